"""A request, and the problem as it stands when planning for it begins."""

import threading
import uuid
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ras_planner import planning
from ras_planner.errors import InfeasibleError, InputError
from ras_planner.flight.limits import after_reserve
from ras_planner.flight.runway import homecoming_warnings
from ras_planner.mission import fleet, ground, layers
from ras_planner.mission.control import MissionControl
from ras_planner.mission.published import Instructions, Published
from ras_planner.mission.replanning.departure import Situation
from ras_planner.mission.replanning.draft import Draft
from ras_planner.mission.replanning.in_flight import Timing, plan_in_flight, without_vehicles
from ras_planner.mission.surveys import zone_marks
from ras_planner.mission.targets import GIVEN_UP, by_id
from ras_planner.model import (
    Code,
    Notice,
    Point,
    Progress,
    Scenario,
    Target,
    Unassigned,
    Vehicle,
)
from ras_planner.planning.heights.binding import lifted_zones
from ras_planner.planning.options import Options, refuse

RETRIES = 4  # When events overtake a plan, it is made again so many times.
# Real seconds, beyond the search, until a vehicle has its new path: those allowed for, and the
# fewest that can be hoped for.
USUAL_LATENCY = 0.4
LEAST_LATENCY = 0.25
LATENCY_PER_TARGET = 1e-4


@dataclass
class PlanRequest:
    """Numbered on arrival. `vehicles` and `targets` are None where the mission is to give them."""

    number: int
    instructions: Instructions
    vehicles: list[Vehicle] | None = None
    targets: list[Target] | None = None
    geo_origin: Point | None = None
    dry_run: bool = False
    automatic: bool = False
    cancel: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[Progress], None] | None = None


class _Interruption(threading.Event):
    """Ends a search when its caller cancels, or when a zone changes under a fleet in the air."""

    def __init__(self, cancel: threading.Event, overtaken: Callable[[], bool]) -> None:
        super().__init__()
        self._cancel = cancel
        self._overtaken = overtaken

    def is_set(self) -> bool:
        return self._cancel.is_set() or self._overtaken()


@dataclass
class Attempt:
    """The problem as it stood when planning began. `situations` is empty unless in flight."""

    request: PlanRequest
    options: Options
    timing: Timing
    retries_left: int
    began: float
    revision: int
    zone_changes: int
    replaces: str  # The id of the plan that was out
    scenario: Scenario
    situations: Mapping[str, Situation]
    layers: dict[str, int]
    left_out: list[str]
    unassigned: list[Unassigned]
    warnings: list[Notice]
    at_rest: Mapping[str, Situation]  # Given where a mission must go on between two flights
    datums: Mapping[str, float]
    again: Collection[str]  # The pieces to cut again

    def solve(self) -> Draft:
        if self.situations:
            return self._in_pieces(self.situations)
        try:
            return self._in_pieces({}) if self.again else self._afresh(self.scenario)
        except InfeasibleError:
            if not self.at_rest:
                raise
            # One vehicle that cannot set off again must not hold up the others.
            return self._in_pieces(self.at_rest)

    def _afresh(self, scenario: Scenario) -> Draft:
        return Draft.of(scenario, planning.plan_with(scenario, self.options))

    def _in_pieces(self, situations: Mapping[str, Situation]) -> Draft:
        cut = planning.pieces_of(self.scenario, self.options, self.again)
        if situations:
            draft = plan_in_flight(cut.scenario, self.options, situations, self.timing)
        else:
            draft = self._afresh(cut.scenario)
        return replace(draft, uncovered=cut.uncovered)

    def record(self, control: MissionControl, draft: Draft, time: float) -> Published:
        """Return the draft as it would be published, with all that the mission has to add."""
        plan = draft.plan
        if control.holdings.by_name:
            warnings = (*plan.warnings, *homecoming_warnings(plan.tours))
            plan = replace(plan, warnings=warnings, unassigned=after_reserve(plan.unassigned))
        assigned = {name for tour in plan.tours for name in tour.targets}
        given = by_id(self.scenario.targets)  # The draft has only the rest of a piece under way.
        frames = {tour.vehicle: control.contacts.own_frame(tour.vehicle) for tour in plan.tours}
        return Published(
            id=uuid.uuid4().hex,
            plan=replace(
                plan,
                warnings=(*self.warnings, *plan.warnings),
                unassigned=(*draft.uncovered, *plan.unassigned, *self.unassigned),
            ),
            targets=[given.get(t.id, t) for t in draft.scenario.targets if t.id in assigned],
            time=time,
            instructions=self.request.instructions,
            live=self.request.vehicles is None,
            left_out=self.left_out,
            revision=self.revision,
            geo_origin=self.scenario.origin,
            own_frames={name: frame for name, frame in frames.items() if frame is not None},
            troubles=draft.troubles,
            start_heights={v.id: v.height for v in self.scenario.vehicles if v.height is not None},
            datums=self.datums,
            lifted=list(lifted_zones(draft.scenario, plan.tours)),
        )


def automatic_request(control: MissionControl) -> PlanRequest:
    published = control.mission.published
    instructions = published.instructions if published else Instructions()
    return PlanRequest(next(control.request_numbers), instructions, automatic=True)


def attempt(control: MissionControl, request: PlanRequest) -> Attempt:
    """Look at the mission, or raise why the request cannot be planned."""
    mission = control.mission
    setup = control.setup
    asked = request.instructions
    warnings = control.standing_warnings()
    in_flight = request.vehicles is None and control.in_flight
    states, silent = ({}, []) if request.vehicles else fleet.states_of(control, in_flight, warnings)
    wind = control.wind_for(asked.wind, request.automatic)
    goes_on = in_flight or (request.automatic and bool(mission.flights))
    overpowered = fleet.overpowered_among(control, states, wind, warnings) if goes_on else []
    states = {name: state for name, state in states.items() if name not in overpowered}
    situations = {
        name: fleet.situation_of(control, name, state, wind) for name, state in states.items()
    }
    between_flights = request.automatic and bool(mission.flights) and not in_flight
    at_rest = situations if between_flights else {}
    between_sorties = any(fleet.is_between_sorties(control, name) for name in states)
    situations = situations if in_flight or between_sorties else {}
    chosen_layers = layers.layers_for(mission, setup.ids)
    vehicles = request.vehicles or [
        fleet.vehicle_of(control, name, state, situations.get(name), chosen_layers[name], wind)
        for name, state in states.items()
    ]
    if request.vehicles is None:
        warnings += layers.shared_layer_warnings(control, vehicles)
    warnings += setup.stranger_warnings(vehicle.id for vehicle in vehicles)
    targets, unassigned = _targets(control, request, silent, overpowered, warnings)
    origin = request.geo_origin or control.contacts.geo_origin
    scenario = setup.scenario(
        vehicles, targets, origin, asked.keep_out, asked.geofence, asked.clearance
    )
    scenario = replace(scenario, wind=wind)
    if request.automatic and goes_on:
        scenario, off_the_terrain = ground.on_the_terrain(scenario)
        unassigned += off_the_terrain
    datums = ground.datums_of(control, scenario, live=request.vehicles is None)
    scenario = ground.at_their_heights(scenario, situations, datums)
    zone_changes = control.zone_changes
    stop = _Interruption(request.cancel, lambda: in_flight and control.zone_changes != zone_changes)
    for_targets = LATENCY_PER_TARGET * len(targets)
    timing = Timing(
        USUAL_LATENCY + for_targets, LEAST_LATENCY + for_targets, control.contacts.clock_rate
    )
    return Attempt(
        request=request,
        options=replace(_options(control, request, scenario, warnings), cancel=stop),
        timing=timing,
        retries_left=RETRIES,
        began=control.contacts.now,
        revision=mission.revision,
        zone_changes=zone_changes,
        replaces=mission.published.id if mission.published else "",
        scenario=scenario,
        situations=situations,
        layers=chosen_layers,
        left_out=silent + overpowered,
        unassigned=unassigned,
        warnings=warnings,
        at_rest=at_rest,
        datums=datums,
        again=[t.id for t in scenario.targets if t.id in mission.targets.to_cut_again],
    )


def zone_marks_for(control: MissionControl, request: PlanRequest) -> set[str]:
    asked = request.instructions
    keep_out, fences = control.setup.zones(request.geo_origin or control.contacts.geo_origin)
    zones = [*keep_out, *fences, *asked.keep_out, *filter(None, [asked.geofence])]
    clearance = max(control.setup.setting("clearance"), asked.clearance)
    return zone_marks(zones, (clearance, control.setup.setting("elevation")))


def _options(
    control: MissionControl, request: PlanRequest, scenario: Scenario, warnings: list[Notice]
) -> Options:
    setting = control.setup.setting
    asked = request.instructions.options
    usual: dict[str, Any] = {name: setting(name) for name in ("algorithm", "objective")}
    usual["time_limit"] = None if "iterations" in asked else setting("time_limit")
    options = Options.named(**usual | dict(asked), progress=request.progress)
    try:
        refuse(scenario, options)
    except InputError as error:
        # Nobody would hear a refusal, and the vehicles would fly on into whatever has changed.
        if not (request.automatic and control.in_flight):
            raise
        options = Options(time_limit=options.time_limit, iterations=options.iterations)
        text = f"planned by {options.algorithm} for {options.objective}, because {error}"
        warnings.append(Notice(Code.UNSUPPORTED, text))
    return options


def _targets(
    control: MissionControl,
    request: PlanRequest,
    silent: list[str],
    overpowered: list[str],
    warnings: list[Notice],
) -> tuple[list[Target], list[Unassigned]]:
    """Return the targets to plan, and those that are left out before planning."""
    targets = control.mission.targets
    carries_on = request.automatic and control.in_flight
    if request.targets is None and (error := control.targets_error):
        if not carries_on:
            raise type(error)(str(error))
        warnings.append(Notice(Code.TARGETS, f"{error}; the targets before it are planned"))
    listed = targets.active if request.automatic else targets.listed
    wanted = request.targets or list(listed.values())
    pending = wanted if request.targets and request.vehicles else targets.pending(wanted)
    if text := _about_skipped(len(wanted), len(pending), bool(request.targets)):
        warnings.append(Notice(Code.TARGETS, text))
    unassigned: list[Unassigned] = []
    if not (request.targets and request.vehicles):
        pending, unassigned = targets.in_pieces(
            pending, control.in_flight, partial(zone_marks_for, control, request)
        )
    if request.automatic and targets.misses:
        unassigned += [Unassigned(t.id, GIVEN_UP) for t in pending if targets.is_given_up(t)]
        pending = [target for target in pending if not targets.is_given_up(target)]
    if request.vehicles is None:
        pending, stranded = without_vehicles(pending, silent, "silent")
        pending, blown_off = without_vehicles(pending, overpowered, "too slow for the wind")
        # Any other unknown name is a mistake, and is refused while there is a caller to hear it.
        named = {name for target in pending for name in target.vehicles or ()}
        known = named if carries_on else named & control.mission.layers.keys()
        pending, unlisted = without_vehicles(pending, known - {*control.setup.ids}, "not listed")
        unassigned += stranded + blown_off + unlisted
    return pending, unassigned


def _about_skipped(wanted: int, pending: int, in_request: bool) -> str:
    if not wanted:
        return "there are no targets: none in the request, and none from the topics"
    if pending < wanted and in_request:
        return f"{wanted - pending:,} of the request's targets are visited, and so skipped"
    return "" if pending else "every target is visited: call ras_planner/reset to fly them again"
