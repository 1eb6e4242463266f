"""A piece of airspace: one to keep out of, or the geofence."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from ras_planner.errors import InputError
from ras_planner.model import checks
from ras_planner.model.fields import Point, clean, clean_optional, require_simple, ring, rings

HEIGHT_LIMITS = ("floor", "ceiling", "floor_amsl", "ceiling_amsl")


@dataclass(frozen=True, slots=True)
class Zone:
    """An area: a `polygon` with optional `holes`, or a circle with `center` and `radius`.

    It reaches from `floor` to `ceiling` above the ground. `floor_amsl` and `ceiling_amsl` give
    either above sea level instead. `dates` is only shown: the zone holds at all times.
    """

    id: str
    polygon: Sequence[Point] | None = None
    _: KW_ONLY
    holes: Sequence[Sequence[Point]] = ()
    center: Point | None = None
    radius: float | None = None
    floor: float | None = None
    ceiling: float | None = None
    floor_amsl: float | None = None
    ceiling_amsl: float | None = None
    dates: str | None = None

    def __post_init__(self) -> None:
        label = f"zone {checks.text(self.id, 'a zone id')!r}: "
        clean(self, label, rings, "holes")
        circle = self.center is not None and self.radius is not None
        if circle and self.polygon is None and not self.holes:
            clean(self, label, checks.point, "center")
            clean(self, label, checks.positive, "radius")
            checks.coordinate(self.radius, label + "radius")
        elif self.polygon is not None and self.center is None and self.radius is None:
            clean(self, label, ring, "polygon")
            require_simple(self.polygon, self.holes, label + "polygon")
        else:
            raise InputError(f"{label}give either polygon, or center with radius")
        clean_optional(self, label, checks.text, "dates")
        self._check_heights(label)

    def _check_heights(self, label: str) -> None:
        clean_optional(self, label, checks.coordinate, *HEIGHT_LIMITS)
        for limit in ("floor", "ceiling"):
            if getattr(self, limit) is not None and getattr(self, f"{limit}_amsl") is not None:
                raise InputError(f"{label}give {limit} or {limit}_amsl, but not both")
        for floor, ceiling in ((self.floor, self.ceiling), (self.floor_amsl, self.ceiling_amsl)):
            if floor is not None and ceiling is not None and floor > ceiling:
                raise InputError(
                    f"{label}its floor of {floor:g} m is above its ceiling of {ceiling:g} m"
                )
