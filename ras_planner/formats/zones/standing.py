"""Files of zones for a planner that keeps running, and is asked for one plan after another."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import shapely

from ras_planner.formats.readers.combine import file_account, read_zones
from ras_planner.formats.readers.places import ReadOptions
from ras_planner.formats.text import FilePath
from ras_planner.formats.zones.atlas import Atlas, Selection
from ras_planner.formats.zones.horizon import mission_hull
from ras_planner.formats.zones.mending import widened
from ras_planner.model import Notice, Scenario
from ras_planner.model.scenario import MAX_TURN_RADIUS

# Metres by which vehicles and targets may move before other zones are chosen. Without it, every
# replan would bring the autopilots a slightly different set.
SLACK = 1_000.0


class ZoneFiles:
    """`latest` is what was last chosen. `tell` is given each note once."""

    def __init__(
        self,
        fences: Sequence[FilePath],
        keep_out: Sequence[FilePath],
        skip_unread: bool,
        tell: Callable[[str], None],
    ) -> None:
        options = ReadOptions(
            skip_unread_zones=skip_unread, waiver="The parameter skip_unread_zones"
        )
        self._files = [read_zones(path, options) for path in fences]
        self._files += [read_zones(path, replace(options, keep_out=True)) for path in keep_out]
        self._atlas = Atlas(self._files)
        self._tell = tell
        self._told: set[str] = set()
        self._hull = shapely.Polygon()
        self.latest: Selection | None = None

    @property
    def warnings(self) -> list[Notice]:
        return self.latest.warnings if self.latest else self._atlas.waived()

    def added_to(self, scenario: Scenario) -> Scenario:
        """Return the scenario with those of the zones that its flights can reach."""
        places = mission_hull(scenario)
        hull = self._hull if self._hull.covers(places) else widened(places, SLACK)
        fleet = [replace(v, turn_radius=_widest(v.turn_radius)) for v in scenario.vehicles]
        selection = self._atlas.select(replace(scenario, vehicles=fleet, wind=None), hull)
        self._hull = hull
        self.latest = selection
        for line in file_account(self._files, selection):
            if line not in self._told:
                self._told.add(line)
                self._tell(line)
        return selection.added_to(scenario)


def _widest(turn_radius: float) -> float:
    """Return the radius in the strongest wind that can be flown: the wind may rise in flight."""
    return min(4 * turn_radius, MAX_TURN_RADIUS)
