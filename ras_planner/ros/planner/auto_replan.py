"""Planning without being asked, when the plan no longer fits the mission."""

from collections.abc import Hashable
from functools import partial

from ras_planner.errors import NoOdometryError
from ras_planner.mission.mission import Order
from ras_planner.mission.replanning import Attendance, ReplanPolicy
from ras_planner.ros.planner.dispatcher import Dispatcher, Job
from ras_planner.ros.planner.session import Session
from ras_planner.ros.planner.workers import Workers
from ras_planner.ros.runtime import refusal, seconds


class AutoReplan:
    def __init__(self, session: Session, dispatcher: Dispatcher, workers: Workers) -> None:
        self._session, self._dispatcher, self._workers = session, dispatcher, workers
        self._policy, self._attendance = ReplanPolicy(), Attendance()
        self._last_plan = ""

    async def check(self) -> None:
        """Plan if a plan is due. Its timer does not call it again until it has returned."""
        session = self._session
        with session.lock:
            situation, published = self._due(), session.mission.published
        if situation is None:
            return
        order = published.order if published else Order()
        job = Job(next(session.job_numbers), order, automatic=True)
        try:
            await self._workers.run("automatic", partial(self._dispatcher.run, job))
            session.replan_error = ""
        except Exception as error:
            _, session.replan_error = refusal(session.node, error, session.replan_error)
            if not isinstance(error, NoOdometryError):
                self._policy.refused(situation)
        self._policy.planned(seconds(session.node))

    def _due(self) -> Hashable:
        """Return the situation to plan for, or None."""
        session, now = self._session, seconds(self._session.node)
        mission, values, published = (
            session.mission,
            session.fleet.values,
            session.mission.published,
        )
        if published is not None and published.id != self._last_plan:
            self._last_plan, session.replan_error = published.id, ""
            self._policy.planned(now)
        left_out = frozenset(published.left_out if published else ())
        silent = {name: session.positions.silent(name) for name in session.fleet.ids}
        absent = self._attendance.absent(now, silent, left_out, values["silence_timeout"])
        # Until the restored or first vehicles have been heard or timed out, nothing is known.
        unsettled = any(session.positions.latest(n) is None for n in silent if not silent[n])
        wanted = published.live if published else bool(mission.targets.active)
        if not values["auto_replan"] or not wanted or unsettled or session.plans_requested:
            return None
        situation = (mission.revision, absent)
        planned_for = (published.revision, left_out) if published else None
        due = self._policy.due(now, situation, planned_for, values["replan_interval"])
        return situation if due else None
