"""Decide which of the areas from files are the geofence, and which are to be kept out of."""

from collections.abc import Container
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ras_planner.formats.readers.roles import Role, is_sensitive, is_work_area
from ras_planner.formats.wording import counted
from ras_planner.formats.zones.chart import Chart, Drawn
from ras_planner.model import Scenario

_SEVERAL = 3  # Fewer targets in an area do not show that it was drawn round them.


class Roles(NamedTuple):
    """Indices into a chart's areas. Those in neither list take no part."""

    fences: list[int]
    keep_out: list[int]
    worked_in: list[int]
    notes: list[str]


def settle_roles(
    chart: Chart, scenario: Scenario, near: NDArray[np.bool_], earlier: Container[int]
) -> Roles:
    """`near` says which areas might hold a vehicle's home or a target.

    Those found `earlier` to be areas to work in stay so when their targets have been visited.
    """
    homes = np.array([vehicle.end for vehicle in scenario.vehicles])
    targets = np.array([(target.x, target.y) for target in scenario.targets]).reshape(-1, 2)
    areas = chart.areas

    def held(index: int, points: NDArray[np.float64]) -> int:
        return int(holds(chart.draw(index), points).sum()) if near[index] else 0

    stated = [i for i, area in enumerate(areas) if area.role is Role.GEOFENCE]
    unstated = [i for i, area in enumerate(areas) if area.role is None]
    work = {i for i in unstated if near[i] and is_work_area(areas[i].name, areas[i].tags)}
    plain = [i for i in unstated if near[i] and not is_sensitive(areas[i].name, areas[i].tags)]
    round_home = [i for i in plain if held(i, homes)]
    most = [i for i in plain if held(i, targets) > len(targets) / 2]

    fences = [i for i in stated if held(i, homes)] or stated
    notes = []
    if elsewhere := len(stated) - len(fences):
        notes.append(f"Left out {counted(elsewhere, 'geofence')} with no vehicle inside")
    taken = [i for i in round_home if i not in work]
    if not (fences or taken or scenario.geofence):
        taken = round_home or most
    for index in taken:
        reason = "a vehicle" if index in round_home else "most targets"
        notes.append(
            f"Took {areas[index].name!r} as a geofence: it has no role, and holds {reason}"
        )

    worked_in = [
        i
        for i in unstated
        if i not in taken
        and (
            i in earlier
            or (i in work and (i in round_home or held(i, targets)))
            or (i in most and held(i, targets) >= _SEVERAL)
        )
    ]
    for index in worked_in:
        notes.append(
            f"Took {areas[index].name!r} as an area to work in, and no zone; "
            "to keep out of it, name it no-fly"
        )
    used = {*stated, *taken, *worked_in}
    if others := len(unstated) - len(taken) - len(worked_in):
        notes.append(f"Took {counted(others, 'area')} with no role, and no vehicle, as keep-out")
    return Roles(fences + taken, [i for i in range(len(areas)) if i not in used], worked_in, notes)


def holds(drawn: Drawn, points: NDArray[np.float64]) -> NDArray[np.bool_]:
    shapely.prepare(drawn.shape)
    if drawn.radius:
        return np.hypot(*(points - shapely.get_coordinates(drawn.shape)).T) <= drawn.radius
    return shapely.intersects_xy(drawn.shape, *points.T)
