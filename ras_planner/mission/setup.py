"""What a mission needs to be told of its fleet. A node reads this from its parameters."""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

from ras_planner.model import Notice, Point, Pose, Scenario, Target, Vehicle, Wind, Zone


class FleetSetup(Protocol):
    ids: list[str]

    @property
    def forecast(self) -> Wind | None:
        """The wind of the settings."""

    def setting(self, name: str, vehicle: str | None = None) -> Any:
        """Return one of the planner's parameters: the fleet's, or else that for a vehicle."""

    def limit(self, name: str, key: str) -> Any:
        """Return a vehicle's `speed`, `max_range`, `turnaround` or `home`, or None."""

    def vehicle(self, name: str, pose: Pose) -> Vehicle:
        """Make a vehicle at a pose. It has an altitude only if it is given one of its own."""

    def zones(self, geo_origin: Point | None) -> tuple[list[Zone], list[Zone]]:
        """Return the keep-out zones and the fences."""

    def scenario(
        self,
        vehicles: Sequence[Vehicle],
        targets: Sequence[Target],
        geo_origin: Point | None,
        keep_out: Sequence[Zone] = (),
        geofence: Zone | None = None,
        clearance: float = 0.0,
    ) -> Scenario:
        """Make a scenario that keeps the fleet's zones as well as those passed. It has no wind."""

    def stranger_warnings(self, others: Iterable[str] = ()) -> list[Notice]:
        """Warn of settings for vehicles that are neither listed nor among `others`."""
