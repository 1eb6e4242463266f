"""Planning without being asked, when the plan no longer fits the mission."""

from collections.abc import Hashable
from functools import partial

from ras_planner.errors import NoOdometryError
from ras_planner.mission.mission import Instructions
from ras_planner.mission.replanning import Attendance, ReplanPolicy
from ras_planner.ros.common.runtime import refusal, seconds
from ras_planner.ros.planner.dispatcher import Dispatcher, Job
from ras_planner.ros.planner.session import Session
from ras_planner.ros.planner.workers import Workers


class AutoReplan:
    def __init__(self, session: Session, dispatcher: Dispatcher, workers: Workers) -> None:
        self._session = session
        self._dispatcher = dispatcher
        self._workers = workers
        self._policy = ReplanPolicy()
        self._attendance = Attendance()
        self._last_plan = ""

    async def check(self) -> None:
        """Plan if a plan is due. Its timer does not call it again until it has returned."""
        session = self._session
        with session.lock:
            situation = self._due()
            published = session.mission.published
        if situation is None:
            return
        order = published.order if published else Instructions()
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
        session = self._session
        now = seconds(self._session.node)
        mission = session.mission
        values = session.fleet.values
        published = session.mission.published
        if published is not None and published.id != self._last_plan:
            self._last_plan = published.id
            session.replan_error = ""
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
