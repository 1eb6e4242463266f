"""From a request to a published plan. It runs on the workers' threads."""

import math
import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from typing import Any

from ras_planner import msg, planning
from ras_planner.errors import CancelledError, InputError, NoOdometryError, PlanningError
from ras_planner.mission.flight import Stretch
from ras_planner.mission.lead_in import plan_with_lead_ins
from ras_planner.mission.locator import VehicleState, coincidence_warnings
from ras_planner.mission.mission import Instructions, Published
from ras_planner.mission.replanning import plan_in_flight, without_targets, without_vehicles
from ras_planner.mission.targets import key
from ras_planner.model import Plan, Point, Progress, Scenario, Target, Unassigned, Vehicle
from ras_planner.planning.options import DEFAULT_TIME_LIMIT, Options, refuse
from ras_planner.ros.common.convert import plan_message
from ras_planner.ros.common.requests import read_contents
from ras_planner.ros.common.runtime import seconds
from ras_planner.ros.planner.outputs import Outputs
from ras_planner.ros.planner.session import Session
from ras_planner.ros.planner.start_up import StartUp

# When targets are visited during planning, plan again this often, and this briefly.
_RETRIES = 2
_RETRY_TIME_LIMIT = 0.2
# Real seconds, beyond the search, until a vehicle has its new path.
_LATENCY = 0.4
_LATENCY_PER_TARGET = 1e-4
_OVERRUN = 1.1  # of the time limit


@dataclass
class Job:
    """One request, numbered on arrival. `vehicles` and `targets` are None if topics give them."""

    number: int
    order: Instructions
    vehicles: list[Vehicle] | None = None
    targets: list[Target] | None = None
    geo_origin: Point | None = None
    dry_run: bool = False
    automatic: bool = False
    cancel: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[Progress], None] | None = None


@dataclass
class _Snapshot:
    """The problem as it stood when planning began."""

    revision: int
    scenario: Scenario
    left_out: list[str]
    stranded: list[Unassigned]
    warnings: list[str]
    airborne: set[str]
    stretches: dict[str, Stretch]

    def on_lead_ins(self, plan: Plan) -> set[str]:
        """Return the targets that the plan has vehicles pass as they would have anyway."""
        return {
            name
            for tour in plan.tours
            if tour.vehicle in self.stretches
            for name in takewhile(self.stretches[tour.vehicle].targets.__contains__, tour.targets)
        }


class WithdrawnError(CancelledError):
    """A cancelled request, with the best plan that it had reached."""

    def __init__(self, plan: msg.Plan | None = None) -> None:
        super().__init__("cancelled: nothing was published")
        self.plan = plan or msg.Plan()


def _latency(options: Options, targets: int) -> float:
    """Return the real seconds that planning and publishing are expected to take."""
    search = options.seconds_for(targets) if options.algorithm.abilities.searches else 0.0
    search = search if math.isfinite(search) else DEFAULT_TIME_LIMIT
    return _OVERRUN * search + _LATENCY + _LATENCY_PER_TARGET * targets


class Dispatcher:
    def __init__(self, session: Session, outputs: Outputs, start_up: StartUp) -> None:
        self._session = session
        self._outputs = outputs
        self._start_up = start_up
        self._published_number = 0

    def read(self, request: Any, number: int) -> Job:
        """Read a PlanTours request or a PlanMission goal."""
        names = ("algorithm", "objective", "time_limit", "iterations", "seed")
        options = {name: getattr(request, name) for name in names if getattr(request, name)}
        given = read_contents(request, self._session.fleet, self._session.geo_origin)
        order = Instructions(options, given.keep_out, given.geofence, given.clearance)
        vehicles = given.vehicles or None
        targets = given.targets or None
        return Job(number, order, vehicles, targets, given.geo_origin, request.dry_run)

    def _options(self, job: Job) -> dict[str, Any]:
        values = self._session.fleet.values
        asked = job.order.options
        return {
            "algorithm": values["algorithm"],
            "objective": values["objective"],
            "time_limit": None if "iterations" in asked else values["time_limit"],
            "iterations": None,
            "seed": 0,
            "progress": job.progress,
            "cancel": job.cancel,
            **asked,
        }

    def _await_start_up(self, job: Job, options: Options) -> None:
        """Wait here for the compile: in `plan`, the vehicles' poses would grow old meanwhile."""
        self._start_up.await_topics(positions=not job.vehicles, targets=not job.targets)
        if not self._start_up.search_ready:
            scenario = self._snapshot(job, options).scenario
            refuse(scenario, options)  # Bad input need not wait.
            if options.algorithm.abilities.searches or scenario.has_zones:
                self._start_up.await_search(job.cancel)

    def run(self, job: Job) -> msg.Plan:
        options = self._options(job)
        self._await_start_up(job, Options.named(**options))
        for retries_left in range(_RETRIES, -1, -1):
            if job.cancel.is_set():
                raise WithdrawnError
            snapshot = self._snapshot(job, Options.named(**options))
            plan = self._solve(snapshot, options)
            if job.dry_run or job.cancel.is_set():
                message = plan_message(plan, self._outputs.header(), "", snapshot.scenario.origin)
                if job.cancel.is_set():
                    raise WithdrawnError(message)
                return message
            if published := self._publish(job, snapshot, plan, insist=not retries_left):
                return published
            limit = min(options["time_limit"] or _RETRY_TIME_LIMIT, _RETRY_TIME_LIMIT)
            options |= {"time_limit": limit, "iterations": None}
        raise AssertionError("the last try always publishes")

    @staticmethod
    def _solve(snapshot: _Snapshot, options: dict[str, Any]) -> Plan:
        search = partial(planning.plan, **options)
        solve = partial(plan_with_lead_ins, solve=search, stretches=snapshot.stretches)
        plan = plan_in_flight(snapshot.scenario, solve, snapshot.airborne)
        return replace(
            plan,
            warnings=(*snapshot.warnings, *plan.warnings),
            unassigned=(*plan.unassigned, *snapshot.stranded),
        )

    def _snapshot(self, job: Job, options: Options) -> _Snapshot:
        session = self._session
        order = job.order
        with session.lock:
            warnings = [text for text in (session.damage, session.save_error) if text]
            states, left_out = ({}, []) if job.vehicles else self._states(warnings)
            vehicles = job.vehicles or [self._vehicle(*each) for each in states.items()]
            warnings += session.fleet.stranger_warnings(vehicle.id for vehicle in vehicles)
            targets = self._targets(job, warnings)
            stretches = self._stretches(states, _latency(options, len(targets)))
            flights = {} if job.vehicles else session.mission.flights
            airborne = {name for name, flight in flights.items() if flight.flown}
            revision = session.mission.revision
            fleet = session.fleet
        targets, stranded = without_vehicles(targets, left_out, "silent")
        origin = job.geo_origin or session.geo_origin
        scenario = fleet.scenario(
            vehicles, targets, origin, order.keep_out, order.geofence, order.clearance
        )
        return _Snapshot(revision, scenario, left_out, stranded, warnings, airborne, stretches)

    def _states(self, warnings: list[str]) -> tuple[dict[str, VehicleState], list[str]]:
        """Return the states of the vehicles that are heard, and the ids of the silent ones."""
        fleet = self._session.fleet
        positions = self._session.positions
        if not fleet.ids:
            raise InputError("vehicles is empty: set the parameter, or put them in the request")
        states = {}
        silent = {}
        faults = []
        for name in fleet.ids:
            try:
                states[name] = positions.state(name)
            except PlanningError as error:
                if self._session.is_lost(name):
                    silent[name] = error
                else:
                    faults.append(error)
        if faults or not states:
            faults = faults or list(silent.values())
            kind = next((type(f) for f in faults if isinstance(f, InputError)), NoOdometryError)
            raise kind("; ".join(map(str, faults)))
        warnings += [f"{error}: it is left out of the plan" for error in silent.values()]
        warnings += coincidence_warnings(states)
        return states, list(silent)

    def _vehicle(self, name: str, state: VehicleState) -> Vehicle:
        fleet = self._session.fleet
        vehicle = fleet.in_its_layer(name, state.pose)
        return self._session.mission.under_way(
            vehicle, state, fleet.values.of(name, "visit_radius")
        )

    def _stretches(self, states: dict[str, VehicleState], latency: float) -> dict[str, Stretch]:
        session = self._session
        time = latency * self._session.clock_rate
        found = {
            name: session.mission.ahead(
                name, state, time, session.fleet.values.of(name, "visit_radius")
            )
            for name, state in states.items()
        }
        return {name: stretch for name, stretch in found.items() if stretch is not None}

    def _targets(self, job: Job, warnings: list[str]) -> list[Target]:
        targets = self._session.mission.targets
        error = self._session.targets_error
        if job.targets is None and error is not None:
            raise type(error)(str(error))
        wanted = job.targets or list((targets.active if job.automatic else targets.listed).values())
        if not wanted:
            warnings.append("there are no targets: none in the request, and none from the topics")
        pending = wanted if job.targets and job.vehicles else targets.pending(wanted)
        skipped = len(wanted) - len(pending)
        if skipped and job.targets:
            warnings.append(f"{skipped:,} of the request's targets are visited, and so skipped")
        elif skipped and not pending:
            warnings.append("every target is visited: call ras_planner/reset to fly them again")
        return pending

    def _overtaken(self, job: Job, snapshot: _Snapshot) -> set[str]:
        """Return the ids of the targets that were visited or removed during planning."""
        targets = self._session.mission.targets
        if job.targets and job.vehicles:
            return set()
        return {
            target.id
            for target in snapshot.scenario.targets
            if targets.is_visited(target) or not (job.targets or targets.holds(key(target)))
        }

    def _publish(self, job: Job, snapshot: _Snapshot, plan: Plan, insist: bool) -> msg.Plan | None:
        """Publish a plan, unless events have overtaken it and there are tries left."""
        session = self._session
        published = self._record(job, snapshot, plan)
        message, paths = self._outputs.render(published)
        with session.lock:
            if job.number < self._published_number:
                message.id = ""
                message.warnings.append("not published: a later request's plan is out already")
                return message
            if gone := self._overtaken(job, snapshot):
                if not insist and not gone <= snapshot.on_lead_ins(plan):
                    return None
                published = replace(published, plan=without_targets(plan, gone))
                message, paths = self._outputs.render(published)
            if not job.automatic:
                session.mission.targets.use_stand_in(job.targets)
            if job.targets and job.vehicles:
                session.mission.targets.unvisit(job.targets)
            session.mission.begin(published, session.positions.latest_states())
            self._published_number = job.number
            session.save()  # First, so that no vehicle flies a plan that a restart would lose.
            self._outputs.publish(message, paths)
            session.progress_due = True
        self._log(published)
        return message

    def _record(self, job: Job, snapshot: _Snapshot, plan: Plan) -> Published:
        positions = self._session.positions
        frames = {tour.vehicle: positions.own_frame(tour.vehicle) for tour in plan.tours}
        assigned = {name for tour in plan.tours for name in tour.targets}
        return Published(
            id=uuid.uuid4().hex,
            plan=plan,
            targets=[target for target in snapshot.scenario.targets if target.id in assigned],
            time=seconds(self._session.node),
            order=job.order,
            live=job.vehicles is None,
            left_out=snapshot.left_out,
            revision=snapshot.revision,
            geo_origin=snapshot.scenario.origin,
            own_frames={name: frame for name, frame in frames.items() if frame is not None},
        )

    def _log(self, published: Published) -> None:
        logger = self._session.node.get_logger()
        plan = published.plan
        logger.info(
            f"plan {published.id} ({plan.algorithm}): {len(published.targets):,} targets, "
            f"{len(plan.unassigned):,} unassigned, {plan.total_length:,.0f} m"
        )
        for warning in plan.warnings:
            logger.warning(warning)
