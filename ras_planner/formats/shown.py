"""What every view of a plan says alike, be it a map file, the report or RViz."""

from collections.abc import Sequence

from ras_planner.model import Tour, Wind, Zone


def has_sorties(tours: Sequence[Tour]) -> bool:
    return any(tour.sortie for tour in tours)


def tour_names(tours: Sequence[Tour]) -> list[str]:
    """Name each tour after its vehicle, and its sortie, from 1, if there are several."""
    again = {tour.vehicle for tour in tours if tour.sortie}
    return [
        f"{tour.vehicle}, sortie {tour.sortie + 1}" if tour.vehicle in again else tour.vehicle
        for tour in tours
    ]


def wind_of(tours: Sequence[Tour]) -> Wind | None:
    """Return the wind that the tours are timed in, unless it is calm."""
    return next((tour.wind for tour in tours if tour.wind and tour.wind.speed), None)


def wind_text(wind: Wind) -> str:
    return f"{round(wind.speed, 1):g} m/s from {round(wind.from_deg) % 360}°"


def heights_text(zone: Zone) -> str:
    """Return such as "300 m AGL to 900 m AMSL", or nothing for a zone with no limit."""
    floor = _height_text(zone.floor, zone.floor_amsl)
    ceiling = _height_text(zone.ceiling, zone.ceiling_amsl)
    if zone.floor == 0 or not floor:
        return f"ground to {ceiling}" if ceiling else ""
    return f"{floor} to {ceiling}" if ceiling else f"above {floor}"


def _height_text(above_ground: float | None, above_sea: float | None) -> str:
    if above_ground is not None:
        return f"{above_ground:,.0f} m AGL"
    return "" if above_sea is None else f"{above_sea:,.0f} m AMSL"


def zone_caption(zone: Zone, lifted: bool) -> list[str]:
    """Return the lines that stand under a zone's name."""
    heights = heights_text(zone)
    return [line for line in (f"lifted: {heights}" if lifted else heights, zone.dates) if line]
