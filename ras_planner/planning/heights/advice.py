"""What to tell the user about floors and ceilings: why a zone holds, and what would lift it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ras_planner.errors import InfeasibleError
from ras_planner.model import Code, Notice, Scenario, Zone
from ras_planner.model.scenario import HIGHEST_GROUND
from ras_planner.planning.heights.binding import (
    VERTICAL_MARGIN,
    heights_outside_fence,
    lifted_zones,
    zones_that_bind_only_some,
)

ZONES_NAMED = 5
_ASK_FOR_ELEVATION = "give the base's height above sea level with --elevation, or --terrain"


def refuse_heights_outside_fence(scenario: Scenario) -> None:
    """One that is in the air already needs its tour all the same, and gets a warning."""
    for vehicle, text in heights_outside_fence(scenario):
        if vehicle.height is None:
            raise InfeasibleError(f"{text}: change altitude, or set ceiling", vehicle.id)


def height_warnings(scenario: Scenario) -> list[Notice]:
    warnings = [text for _, text in heights_outside_fence(scenario)]
    fence = scenario.geofence
    if fence and _cannot_be_placed(fence, scenario):
        text = f"the heights of the geofence {fence.id!r} count from sea level, and are not checked"
        warnings.append(Notice(Code.NO_ELEVATION, f"{text}: {_ASK_FOR_ELEVATION}"))
    return [*warnings, *_what_would_lift(scenario)]


@contextmanager
def saying_what_would_lift(scenario: Scenario) -> Iterator[None]:
    """Add to a refusal what would lift the zones that it names, or else any that may cause it."""
    try:
        yield
    except InfeasibleError as error:
        named = [zone for zone in scenario.keep_out if f"zone {zone.id!r}" in str(error)]
        if named or "zones" in str(error):
            advice = _what_would_lift(replace(scenario, keep_out=named or scenario.keep_out))
            error.args = ("; ".join([str(error), *advice]),)
        raise


def _what_would_lift(scenario: Scenario) -> list[Notice]:
    advice = []
    if zones := _held_for_want_of_elevation(scenario):
        text = (
            f"{_they_hold(zones)} at every height, as a floor or ceiling above sea level cannot be "
            f"placed: to fly under or over, {_ASK_FOR_ELEVATION}"
        )
        advice.append(Notice(Code.NO_ELEVATION, text))
    if partly := zones_that_bind_only_some(scenario):
        names = ", ".join(list(dict.fromkeys(partly.values()))[:ZONES_NAMED])
        text = (
            f"{_they_hold(list(partly))} for the whole fleet, as not all of it ({names}) stays "
            f"{VERTICAL_MARGIN:g} m under or over: change altitude or layer_spacing, or set ceiling"
        )
        advice.append(Notice(Code.BINDS_FLEET, text))
    return advice


def _cannot_be_placed(zone: Zone, scenario: Scenario) -> bool:
    from_the_sea = zone.floor_amsl is not None or zone.ceiling_amsl is not None
    return from_the_sea and scenario.elevation is None and scenario.terrain is None


def _held_for_want_of_elevation(scenario: Scenario) -> list[str]:
    """Return the ids of zones that bind, and that a base at sea level or high up would lift."""
    zones = [zone for zone in scenario.keep_out if _cannot_be_placed(zone, scenario)]
    if not zones:
        return []
    only = replace(scenario, targets=(), keep_out=zones)
    could_lift: set[str] = set()
    for elevation in (0.0, HIGHEST_GROUND):
        could_lift |= lifted_zones(replace(only, elevation=elevation)).keys()
    could_lift -= lifted_zones(only).keys()
    return [zone.id for zone in zones if zone.id in could_lift]


def _they_hold(ids: Sequence[str]) -> str:
    names = ", ".join(map(repr, ids[:ZONES_NAMED]))
    if len(ids) > ZONES_NAMED:
        names += f" and {len(ids) - ZONES_NAMED:,} more"
    return f"zone {names} holds" if len(ids) == 1 else f"zones {names} hold"
