"""A plan as it would be published: checked whole, with what is not legal said of it."""

from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ras_planner import planning
from ras_planner.mission.holding import FlightStage
from ras_planner.mission.published import OF_THE_WHOLE_TOUR, Trouble
from ras_planner.mission.replanning.departure import (
    Departure,
    Situation,
    keeping,
)
from ras_planner.mission.replanning.probe import ZoneProbe, range_left
from ras_planner.model import (
    Algorithm,
    Code,
    Notice,
    Objective,
    Plan,
    Scenario,
    Tour,
    Unassigned,
    Vehicle,
)
from ras_planner.model.notices import code_of
from ras_planner.model.target import needs_cutting
from ras_planner.planning.certify import certify
from ras_planner.planning.final_check import Waiver
from ras_planner.planning.options import Options

UNDER_WAY = Notice(Code.NO_GUARANTEE, "no guarantee factor: the tours go on from earlier ones")
STRUCK = Notice(
    Code.TARGETS, "targets were visited or removed during planning: the paths still pass over them"
)


@dataclass(frozen=True)
class Draft:
    """A plan that has passed the final check of `scenario`, as it would be published."""

    scenario: Scenario
    plan: Plan
    lead_ins: Mapping[str, Tour] = field(default_factory=dict)
    waivers: Mapping[str, Waiver] = field(default_factory=dict)
    troubles: Sequence[Trouble] = ()
    search_seconds: float = 0.0  # The most that the search was given
    airborne: Container[str] = ()
    uncovered: Sequence[Unassigned] = ()  # Of lines and areas; the scenario has only their pieces.

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan) -> "Draft":
        """Make the draft of a plan that has cut the scenario's lines and areas for itself."""
        if not any(map(needs_cutting, scenario.targets)):
            return cls(scenario, plan)
        targets = [*(t for t in scenario.targets if len(t.corners) == 1), *plan.pieces]
        names = {target.id for target in targets}
        return cls(
            replace(scenario, targets=targets),
            replace(plan, unassigned=tuple(left for left in plan.unassigned if left.id in names)),
            uncovered=[left for left in plan.unassigned if left.id not in names],
        )

    def without_targets(self, gone: Container[str]) -> "Draft":
        """Strike targets from the plan. The paths stay, and the whole is checked again."""
        targets = [target for target in self.scenario.targets if target.id not in gone]
        scenario = replace(self.scenario, targets=targets)
        made_anew = (
            Code.NO_GUARANTEE,
            Code.CLOSE_PASS,
            Code.SHARED_LAYER,
            Code.TOO_LOW,
            Code.TOO_HIGH,
            Code.NO_ELEVATION,
            Code.BINDS_FLEET,
            Code.OWN_PASSES,
        )
        plan = certify(
            scenario,
            Algorithm(self.plan.algorithm),
            [
                keeping(tour, [name not in gone for name in tour.targets])
                for tour in self.plan.tours
            ],
            unassigned=[left for left in self.plan.unassigned if left.id not in gone],
            warnings=[*(w for w in self.plan.warnings if code_of(w) not in made_anew), STRUCK],
            objective=Objective(self.plan.objective),
            voided=[UNDER_WAY],
            waivers=self.waivers,
            airborne=self.airborne,
            waits={tour.vehicle: tour.departure for tour in self.plan.tours if not tour.sortie},
        )
        plan = replace(plan, planning_time=self.plan.planning_time)
        return replace(self, scenario=scenario, plan=plan)


def checked_draft(
    scenario: Scenario,
    probe: ZoneProbe,
    options: Options,
    departures: Mapping[str, Departure],
    tours: Sequence[Tour],
    unassigned: Sequence[Unassigned],
    grounded: Sequence[Trouble],
    situations: Mapping[str, Situation],
) -> Draft:
    """Say what is not legal, and check all else."""
    present = [tour for tour in tours if tour.sortie == 0]
    airborne = {name for name, each in situations.items() if each.airborne}
    waits = {name: each.wait for name, each in situations.items() if each.wait is not None}
    troubles = list(grounded)
    waivers = {}
    for asked, departure, tour in zip(
        probe.scenario.vehicles, departures.values(), present, strict=True
    ):
        own = (
            _troubles(probe, asked, departure, tour)
            if tour.segments or not departure.homeward
            else []
        )
        # What is left of the tour of one that lands will not be flown.
        lands = situations[asked.id].stage is FlightStage.LANDING
        own = [each for each in own if not (lands and each.notice.code is Code.OVER_RANGE)]
        codes = {trouble.notice.code for trouble in own}
        escape_segments = len(departure.lead_in.segments) if Code.ENTERS_ZONE in codes else 0
        waivers[asked.id] = Waiver(escape_segments, lands or Code.OVER_RANGE in codes)
        troubles += own
    fleet = [each.vehicle for each in departures.values()]
    scenario = replace(scenario, vehicles=in_still_air(scenario, fleet))
    algorithm = planning.prepare_for(scenario, options)
    warnings = [] if algorithm is options.algorithm else [planning.NOT_COMPILED]
    plan = certify(
        scenario,
        algorithm,
        tours,
        unassigned=unassigned,
        warnings=[*(trouble.notice for trouble in troubles), *warnings],
        objective=options.objective,
        voided=[UNDER_WAY],
        waivers=waivers,
        airborne=airborne,
        waits=waits,
    )
    troubles = [*_height_troubles(plan, airborne, troubles), *troubles]
    lead_ins = {name: departure.lead_in for name, departure in departures.items()}
    return Draft(scenario, plan, lead_ins, waivers, troubles, airborne=airborne)


def in_still_air(scenario: Scenario, fleet: Sequence[Vehicle]) -> list[Vehicle]:
    """Undo the widening of turns, for what takes the scenario with its wind."""
    radii = {vehicle.id: vehicle.turn_radius for vehicle in scenario.vehicles}
    return [replace(vehicle, turn_radius=radii[vehicle.id]) for vehicle in fleet]


def _height_troubles(
    plan: Plan, airborne: Collection[str], known: Sequence[Trouble]
) -> list[Trouble]:
    """Return what only the check against the terrain has found."""
    told = {trouble.notice for trouble in known}
    return [
        Trouble(name, Notice(code_of(warning), warning))
        for warning in plan.warnings
        if code_of(warning) in OF_THE_WHOLE_TOUR and warning not in told
        for name in sorted(airborne)
        if f"vehicle {name!r}" in warning
    ]


def _troubles(probe: ZoneProbe, asked: Vehicle, departure: Departure, tour: Tour) -> list[Trouble]:
    name = asked.id
    found = []
    if departure.escapes and (zone := probe.broken_zone(departure.lead_in)):
        length = departure.lead_in.length
        text = (
            f"vehicle {name!r} cannot keep clear of zone {zone.id!r}: it takes the way of least "
            f"harm, and is clear after {length:,.0f} m"
        )
        found.append(Trouble(name, Notice(Code.ENTERS_ZONE, text), until=length))
    if departure.vehicle.end != asked.end:
        x, y = departure.vehicle.end
        why = probe.barred(asked.end)
        cause = f"has its home {why}" if why else "has no way home clear of the zones"
        text = f"vehicle {name!r} {cause}: it is sent to wait at ({x:.0f}, {y:.0f})"
        found.append(Trouble(name, Notice(Code.NO_WAY_HOME, text)))
    if departure.homeward and not probe.in_range(asked, tour):
        text = (
            f"vehicle {name!r} cannot get home: that takes {probe.range_used(asked, tour):,.0f} m, "
            f"and it has {range_left(asked):,.0f} m of its max_range left; {name!r} is sent "
            "straight home all the same"
        )
        found.append(Trouble(name, Notice(Code.OVER_RANGE, text)))
    return found
