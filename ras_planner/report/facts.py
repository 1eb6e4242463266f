"""What is said of a plan, in the summary, the picture and the page alike."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ras_planner.formats.coverage import Coverage, Owners
from ras_planner.formats.shown import has_sorties, heights_text, wind_of, wind_text
from ras_planner.formats.wording import counted
from ras_planner.model import Algorithm, Objective, Plan, Scenario, Trajectory
from ras_planner.model.result import objective_of
from ras_planner.model.scenario import DEFAULT_SPEED
from ras_planner.report.profiles import side_views
from ras_planner.report.separations import Separations
from ras_planner.report.style import area_text, length_text, time_text
from ras_planner.terrain import terrain_of


class ZoneRow(NamedTuple):
    name: str
    effect: str
    heights: str
    dates: str


def headline(scenario: Scenario, plan: Plan) -> str:
    owner = Owners(scenario.targets)
    flown = {owner(name) for tour in plan.tours for name in tour.targets}
    lacking = {owner(left.id) for left in plan.unassigned}
    share = f"{len(flown - lacking):,} of " if lacking else ""
    in_part = f", and {len(flown & lacking):,} in part," if flown & lacking else ""
    return (
        f"Planned {share}{counted(len(flown | lacking), 'target')}{in_part} for "
        f"{_fleet_text(plan)} in {plan.planning_time:.2f} s "
        f"({plan.algorithm}, objective {plan.objective})"
    )


def scope(scenario: Scenario, plan: Plan) -> str:
    owner = Owners(scenario.targets)
    count = len({owner(target.id) for target in scenario.targets})
    return f"{counted(count, 'target')}, {_fleet_text(plan)}"


def certificate(plan: Plan) -> str:
    """Say what is proven of the objective. Figures are rounded so that they stay true."""
    if not math.isfinite(plan.gap):
        return "no bound above zero is proven"
    if plan.objective == Objective.MAKESPAN:
        bound = f"no plan ends before {time_text(math.floor(plan.makespan_bound))}"
    else:
        least = plan.lower_bound if plan.range_bound is None else plan.range_bound
        less = "is shorter" if plan.range_bound is None else "uses less range"
        shown = 10 if least >= 1000 else 0.1  # The last digit of length_text.
        bound = f"no plan {less} than {length_text(least // shown * shown)}"
    proven = f"at most {math.ceil(plan.gap * 1000) / 10:,.1f}% above the optimum ({bound})"
    return (
        f"{_tours_value(plan)} without take-off and landing, {proven}" if plan.flights else proven
    )


def flown_length(plan: Plan) -> float:
    return math.fsum(path.length for path in plan.paths)


def vehicle_figures(scenario: Scenario, plan: Plan) -> tuple[list[str], list[list[str]]]:
    """Return the headings of a table, and a row for each tour."""
    columns = {}
    if has_sorties(plan.tours):
        columns["Sortie"] = [str(tour.sortie + 1) for tour in plan.tours]
    owner = Owners(scenario.targets)
    columns["Targets"] = [f"{len(set(map(owner, tour.targets))):,}" for tour in plan.tours]
    if plan.pieces:
        columns["Pieces"] = [f"{sum(map(bool, tour.spans)):,}" for tour in plan.tours]
    columns["Flown" if plan.flights else "Length"] = [length_text(p.length) for p in plan.paths]
    if wind_of(plan.tours):
        columns["Range"] = [length_text(Trajectory(path).range_used) for path in plan.paths]
    if any(tour.departure for tour in plan.tours):
        columns["Leaves"] = [time_text(tour.departure) for tour in plan.tours]
    columns["Time"] = [time_text(path.duration) for path in plan.paths]
    columns["Altitude"] = [f"{tour.altitude:g} m" for tour in plan.tours]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def findings(scenario: Scenario, plan: Plan, separations: Separations) -> list[tuple[str, str]]:
    total = length_text(plan.total_length)
    makespan = time_text(plan.makespan)
    found = [("Total", total), ("Makespan", makespan)]
    if plan.flights:
        found = [
            ("Total", f"{total}, without take-off and landing"),
            ("Makespan", f"{makespan}, with take-off and landing"),
            ("Flown", f"{length_text(flown_length(plan))}, with take-off and landing"),
        ]
    found.append(("Certificate", certificate(plan)))
    found += _conditions(scenario, plan)
    if plan.guarantee is not None:
        found.append(("Guarantee", f"total length within {plan.guarantee:.3f} times the optimum"))
    if separations.pairs:
        least = separations.pairs[0]
        who = f"between {least.first} and {least.second} at {time_text(least.time)}"
        found.append(("Separation", f"least is {length_text(least.distance)}, {who}"))
    elif math.isfinite(separations.below):
        found.append(("Separation", f"no pair comes within {length_text(separations.below)}"))
    return found


def coverage_row(coverage: Coverage) -> list[str]:
    """Return a line's or an area's name, its size, the pieces flown, and what they leave."""
    shape = coverage.shape
    size = area_text(shape.area) if coverage.is_area else length_text(shape.length)
    return [coverage.name, size, counted(len(coverage.flown), "piece"), coverage.verdict]


def unassigned_lines(scenario: Scenario, plan: Plan) -> list[str]:
    """Give each reason, once for all the pieces of a target that share it."""
    owner = Owners(scenario.targets)
    names: dict[tuple[str, str], list[str]] = {}
    for left in plan.unassigned:
        names.setdefault((owner(left.id), left.reason), []).append(left.id)
    return [f"{pieces_name(whole, own)}: {reason}" for (whole, reason), own in names.items()]


def zone_rows(scenario: Scenario, lifted: Mapping[str, str]) -> list[ZoneRow]:
    """Return a row for each zone that has heights or dates, with those that bind first."""
    zones = [(scenario.geofence, "geofence")] if scenario.geofence else []
    zones += [(zone, "binds") for zone in scenario.keep_out if zone.id not in lifted]
    zones += [
        (zone, f"lifted, as {lifted[zone.id]}") for zone in scenario.keep_out if zone.id in lifted
    ]
    rows = (ZoneRow(z.id, effect, heights_text(z), z.dates or "") for z, effect in zones)
    return [row for row in rows if row.heights or row.dates]


def zone_count(scenario: Scenario, lifted: Mapping[str, str]) -> str:
    text = f"{len(scenario.keep_out) - len(lifted):,} to keep out of"
    return f"{text}, {len(lifted):,} lifted by floor or ceiling" if lifted else text


def notes(scenario: Scenario, plan: Plan) -> list[str]:
    found = []
    fleet = len(scenario.vehicles)
    idle = fleet - len({tour.vehicle for tour in plan.tours if tour.targets})
    if plan.objective == Objective.TOTAL and 0 < idle < fleet:
        flags = f"--objective {Objective.MAKESPAN}"
        if Objective.MAKESPAN not in Algorithm(plan.algorithm).abilities.objectives:
            flags += f" with --algorithm {Algorithm.REFINE}"
        found.append(
            f"{idle} of {fleet} vehicles {'is' if idle == 1 else 'are'} idle, as least "
            f"total length often needs few. To finish sooner, use {flags}."
        )
    if plan.flights:
        found.append("The vehicles' times and separations run from take-off to landing.")
    if wind_of(plan.tours):
        found.append(
            "Lengths are over the ground. Range is the time in the air times the airspeed."
        )
    if any(zone.dates for zone in scenario.keep_out):
        found.append("A zone holds at all times, whatever its dates.")
    if any(vehicle.speed is None for vehicle in scenario.vehicles):
        found.append(f"Times assume {DEFAULT_SPEED:g} m/s where no speed is given.")
    return found


def _tours_value(plan: Plan) -> str:
    """Return the figure that the certificate is of."""
    value = objective_of(plan.objective, plan.tours)
    if plan.objective == Objective.MAKESPAN:
        return time_text(value)
    return length_text(value) if plan.range_bound is None else f"{length_text(value)} of range"


def _fleet_text(plan: Plan) -> str:
    fleet = counted(len({tour.vehicle for tour in plan.tours}), "vehicle")
    if not has_sorties(plan.tours):
        return fleet
    return f"{fleet} on {counted(sum(bool(tour.segments) for tour in plan.tours), 'sortie')}"


def _conditions(scenario: Scenario, plan: Plan) -> list[tuple[str, str]]:
    found = []
    if wind := wind_of(plan.tours):
        radii = [tour.turn_radius for tour in plan.tours]
        used = length_text(plan.range_used)
        effects = f"turns widen to {_span(radii)}, and the tours use {used} of range"
        found.append(("Wind", f"{wind_text(wind)}: {effects}"))
    if views := side_views(terrain_of(scenario), plan.tours).values():
        ground = np.concatenate([view.ground for view in views])
        above = np.concatenate([view.flight for view in views]) - ground
        text = f"{_span(ground)} AMSL; the tours are {_span(above)} above it"
        found.append(("Ground", f"{text}, {above.mean():,.0f} m on average"))
    return found


def _span(metres: ArrayLike) -> str:
    low, high = (f"{each:,.0f}" for each in (np.min(metres), np.max(metres)))
    return f"{low} m" if low == high else f"{low} to {high} m"


def pieces_name(whole: str, names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{whole} ({len(names):,} pieces)"
