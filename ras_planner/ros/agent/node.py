"""The vehicle_agent node: it joins the decentralized protocol to DDS, a clock and a thread."""

import secrets
import time
from collections.abc import Callable
from concurrent.futures import Future as Work
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from typing import Any

from geometry_msgs.msg import PoseArray
from nav_msgs.msg import Path
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from ras_planner import msg
from ras_planner.decentralized.effects import Answer, Outcome, Send
from ras_planner.decentralized.messages import Failure, Request
from ras_planner.decentralized.protocol import Agent
from ras_planner.decentralized.targets import SHARED, PackedTargets
from ras_planner.errors import ErrorCode, PlanningError
from ras_planner.mission.onboard.companion import Companion
from ras_planner.mission.onboard.tasks import Follow, Solve, Task
from ras_planner.mission.published import Published
from ras_planner.model import Scenario
from ras_planner.ros.agent.links import AgentTopics
from ras_planner.ros.agent.plans import WarmUp, solve, whole_plan
from ras_planner.ros.agent.settings import SPECS, AgentSettings
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import plan_message
from ras_planner.ros.common.fleet_parameters import MISSION_SPECS
from ras_planner.ros.common.parameters import Parameters, Values
from ras_planner.ros.common.paths import empty_path, tour_paths
from ras_planner.ros.common.positions import Positions
from ras_planner.ros.common.requests import read_target_set
from ras_planner.ros.common.runtime import log_at, refusal, run_node, steady_timer
from ras_planner.ros.common.target_topics import TargetTopics
from ras_planner.srv import PlanTours

# Seconds to wait for a first position and targets: a client can find a node before they do.
_START_UP_GRACE = 4.0
_TICK = 0.1
_NO_CAUSE_FOR_A_PLAN = {*MISSION_SPECS, "algorithm", "objective", "time_limit"}


class VehicleAgent(Node):
    def __init__(self) -> None:
        super().__init__("vehicle_agent", allow_undeclared_parameters=True)
        self._file: Scenario | None = None
        self._values = Parameters(self, SPECS, self._build_settings, self._reconfigure)
        name = self._settings.name
        fleet = self._fleet = self._settings.fleet
        rules = self._settings.rules
        self._agent = Agent(name, rules, secrets.randbits(32))
        self._positions = Positions(self, fleet.geo_origin)
        self._positions.follow(fleet, only=name)
        self._companion = Companion(self._agent, fleet, self._positions, partial(log_at, self))
        self._has_targets = bool(fleet.file and fleet.file.targets)
        if fleet.file and fleet.file.targets:
            listed = self._try(PackedTargets.of, fleet.file.targets, SHARED, rules.roster)
            self._companion.set_shared(listed, initial=True)
        TargetTopics(self, self._hear_shared)
        TargetTopics(self, self._hear_own, [(f"{name}/targets", msg.TargetArray)])
        self._path = self.create_publisher(Path, f"{name}/path", qos.LATCHED)
        self._local_path = self.create_publisher(Path, f"{name}/local_path", qos.LATCHED)
        self._links = AgentTopics(self, name, rules.roster, self._agent.receive, self._poll)
        self._tickets = count()
        self._answers: dict[int, Future] = {}
        self._held: list[tuple[int, Request, PackedTargets | None]] = []
        self._sent_before: tuple[int, int] | None = None
        self._worker = ThreadPoolExecutor(2)  # An answer need not wait for the next tour.
        self._working: dict[Work, Callable[[Any], None]] = {}
        self._work_done = self.create_guard_condition(self._collect)
        self._warm_up = WarmUp(self._log)
        self._grace_ends = time.monotonic() + _START_UP_GRACE
        self._starting = steady_timer(self, rules.beat / 2, self._offer)
        self.create_service(Trigger, f"{name}/reset", self._reset, qos_profile=qos.SERVICE)
        steady_timer(self, min(rules.beat / 2, _TICK), self._poll)

    def destroy_node(self) -> None:
        self._companion.cancel()
        self._worker.shutdown(cancel_futures=True)
        super().destroy_node()

    @property
    def _settings(self) -> AgentSettings:
        return self._values.current

    def _build_settings(self, values: Values) -> AgentSettings:
        settings = AgentSettings(values, self._file)
        self._file = settings.fleet.file
        return settings

    def _reconfigure(self) -> None:
        name = self._settings.name
        before, fleet = self._fleet, self._settings.fleet
        self._fleet = fleet
        old, new = before.sources[name], fleet.sources[name]
        if old != new:
            self._companion.flight.mission.move_origin(name, old.origin, new.origin)
        self._positions.follow(fleet, only=name)
        changed = fleet.differs_from(before) - _NO_CAUSE_FOR_A_PLAN
        self._companion.reconfigure(fleet, calls_for_plan=bool(changed))

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        members = [self._agent.member, *(beacon.member for beacon in self._agent.heard.values())]
        flying = sorted(each.vehicle.id for each in members if each and each.airborne)
        self._agent.logbooks.reset()
        self._poll()
        response.success = True
        response.message = "visits, homes and distances are forgotten; the other agents follow"
        if flying:
            response.message += (
                f"; {', '.join(flying)}: in the air, where the next plan will put any home that "
                "is not set"
            )
        return response

    def _log(self, text: str) -> None:
        self.get_logger().info(text)

    def _offer(self) -> None:
        """Offer the service once it can give a prompt and true answer, or waiting is no use."""
        informed = self._has_targets and self._positions.latest(self._agent.name) is not None
        loaded = self._warm_up.done.is_set() or self._warm_up.compiling
        if not loaded or not (informed or time.monotonic() > self._grace_ends):
            return
        self._starting.cancel()
        serve: Any = self._serve  # rclpy awaits a coroutine, though its annotations allow none.
        service = self.create_service(
            PlanTours,
            f"{self._agent.name}/plan",
            serve,
            qos_profile=qos.SERVICE,
            callback_group=ReentrantCallbackGroup(),
        )
        self._log(f"ready: {service.service_name} starts a round")

    async def _serve(
        self, request: PlanTours.Request, response: PlanTours.Response
    ) -> PlanTours.Response:
        began = time.monotonic()
        result = self._try(
            self._settings.read, request, self._companion.flight.wind_for(None, automatic=False)
        )
        if not isinstance(result, Failure):
            ticket = next(self._tickets)
            answer = self._answers[ticket] = Future()
            self._held.append((ticket, result[0], result[1]))
            self._poll()
            result = await answer
        if isinstance(result, Failure):
            response.error_code = int(result.code)
            response.error_msg = result.text
        else:
            response.plan = result
            response.plan.planning_time = time.monotonic() - began
        return response

    def _hear_shared(self, topic: str, message: Any) -> None:
        targets = self._read_targets(topic, message, SHARED)
        self._companion.set_shared(targets, anonymous=isinstance(message, PoseArray))

    def _hear_own(self, topic: str, message: Any) -> None:
        finder = self._agent.rules.index[self._agent.name]
        self._companion.set_own(self._read_targets(topic, message, finder))

    def _read_targets(self, topic: str, message: Any, finder: int) -> PackedTargets | Failure:
        fleet = self._settings.fleet
        self._has_targets = True
        try:
            targets = read_target_set(message, fleet.frame_id, fleet.geo_origin)
            return PackedTargets.of(targets, finder, roster=fleet.ids)
        except PlanningError as error:
            self.get_logger().warning(f"on {topic}, {error}")
            return Failure(error.code, f"on {topic}, {error}")

    def _poll(self) -> None:
        agent = self._agent
        # A round would time out while the search is compiled, so its request waits here.
        held = self._held
        self._held = []
        for call in held:
            if self._warm_up.holds_up(call[1]):
                self._held.append(call)
            else:
                agent.ask(*call)
        sent_before = self._links.messages, self._links.bytes
        self._companion.may_start_rounds = self._warm_up.done.is_set()
        for task in self._companion.poll(time.monotonic()):
            self._carry_out(task)
        self._log_traffic(sent_before)

    def _log_traffic(self, before_poll: tuple[int, int]) -> None:
        if self._agent.active_round is not None:
            self._sent_before = self._sent_before or before_poll
        elif self._sent_before is not None:
            (messages, size) = self._sent_before
            self._sent_before = None
            self._log(
                f"round over: sent {self._links.messages - messages} messages, "
                f"{self._links.bytes - size} bytes"
            )

    def _carry_out(self, effect: Task) -> None:
        if isinstance(effect, Send):
            self._links.send(*effect)
        elif isinstance(effect, Solve):
            solved = partial(self._companion.solved, effect)
            self._in_background(partial(solve, effect, self._warm_up), solved)
        elif isinstance(effect, Follow):
            self._publish(effect.published)
        elif isinstance(effect, Answer):
            answer = partial(self._answer, effect.tickets)
            if isinstance(effect.result, Failure):
                answer(effect.result)
            else:
                self._in_background(partial(self._plan_message, effect.result), answer)
        else:
            self.get_logger().warning(effect.text)

    def _answer(self, tickets: tuple[int, ...], result: msg.Plan | Failure) -> None:
        for ticket in tickets:
            self._answers.pop(ticket).set_result(result)

    def _plan_message(self, outcome: Outcome) -> msg.Plan:
        plan_id = "" if outcome.request.dry_run else str(outcome.round)
        plan = whole_plan(self._settings, outcome)
        return plan_message(plan, self._header(), plan_id, self._settings.fleet.geo_origin)

    def _publish(self, published: Published | None) -> None:
        header = self._header()
        name = self._agent.name
        tour = published.present_tours[name] if published else None
        common, own = tour_paths(published, name, header) if published else [empty_path(header)] * 2
        self._path.publish(common)
        self._local_path.publish(own)
        if tour is None:
            self.get_logger().warning(
                "withdrew the path: the vehicle is silent, and the others have planned without it"
            )
        else:
            self._log(f"path: published {len(tour.targets)} targets, {tour.length:,.0f} m")

    def _header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self._settings.fleet.frame_id)

    def _try(self, action: Callable, *arguments: Any) -> Any:
        """Return what the action returns, or else a Failure: no request may end the node."""
        try:
            return action(*arguments)
        except Exception as error:
            code, text = refusal(self, error)
            return Failure(ErrorCode(code), text)

    def _in_background(self, action: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Run a long action while beacons go on, and hand its result over on the node's thread."""
        work = self._worker.submit(self._try, action)
        self._working[work] = then
        work.add_done_callback(lambda _: self._work_done.trigger())

    def _collect(self) -> None:
        for work in [work for work in self._working if work.done()]:
            self._working.pop(work)(work.result())
        self._poll()


def main() -> int:
    return run_node(VehicleAgent)
