import math

import pytest

from ras_planner import Scenario, Target, Vehicle, Zone
from ras_planner.errors import InputError, TooLargeError
from ras_planner.model.scenario import MAX_TARGETS

UAV = Vehicle("uav", 0, 0, 0, 10)
SPOT = Target("spot", 1, 1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Vehicle("a", math.nan, 0, 0, 1), "vehicle 'a': x must be a finite number"),
        (lambda: Vehicle("a", 0, 0, "north", 1), "vehicle 'a': yaw must be a number"),
        (lambda: Vehicle("a", 0, 0, 0, 0), "vehicle 'a': turn_radius must be above 0"),
        (lambda: Vehicle("a", 0, 0, 0, True), "turn_radius must be a number"),
        (lambda: Vehicle("a", 0, 0, 0, 1, max_range=-1), "max_range must be 0 or more"),
        (lambda: Vehicle("a", 0, 0, 0, 1, home=(1,)), "home must be a pair"),
        (lambda: Vehicle("../a", 0, 0, 0, 1), "'../a' must be up to 64 letters"),
        (lambda: Vehicle("-a", 0, 0, 0, 1), "must not start with a hyphen"),
        (lambda: Vehicle.from_limits("a", 0, 0, 0, speed=9), "give one of turn_radius"),
        (lambda: Vehicle.from_limits("a", 0, 0, 0, speed=9, max_bank_deg=90), "below 90"),
        (lambda: Target("t", 0, 10**400), "target 't': y must be a finite number"),
        (lambda: Target("t", 1e9, 0), "target 't': x must be between"),
        (lambda: Target("", 0, 0), "target id must be non-empty text"),
        (lambda: Target("t", 0, 0, vehicles="uav"), "vehicles must be a list"),
        (lambda: Target("t", 0, 0, vehicles=[]), "vehicles is empty"),
        (lambda: Zone("z", [(0, 0), (1, 1), (0, 0)]), "at least 3 different corners"),
        (lambda: Zone("z", [(0, 0), (1, 1), (1, 0), (0, 1)]), "zone 'z': polygon is not simple"),
        (lambda: Zone("z", center=(0, 0)), "either polygon, or center with radius"),
        (lambda: Scenario([]), "at least one vehicle"),
        (lambda: Scenario([UAV, UAV]), "vehicle id 'uav' is repeated"),
        (lambda: Scenario([UAV], [SPOT, SPOT]), "target id 'spot' is repeated"),
        (lambda: Scenario([UAV], [(1, 2)]), "targets must hold Targets"),
        (lambda: Scenario([UAV], [Target("t", 0, 0, vehicles=["ghost"])]), "unknown 'ghost'"),
        (lambda: Scenario([UAV], clearance=-1), "clearance must be 0 or more"),
    ],
)
def test_bad_input_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_size_limit_is_stated():
    with pytest.raises(TooLargeError, match="limit is 500,000"):
        Scenario([UAV], [SPOT] * (MAX_TARGETS + 1))


@pytest.mark.parametrize(
    ("limit", "radius"), [({"max_yaw_rate": 0.2}, 100), ({"max_bank_deg": 45}, 40.7886)]
)
def test_a_turn_radius_follows_from_speed_and_a_limit(limit, radius):
    assert Vehicle.from_limits("a", 0, 0, 0, speed=20, **limit).turn_radius == pytest.approx(
        radius, abs=1e-4
    )
