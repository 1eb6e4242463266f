"""A scenario's vehicles as simulated aircraft, in the common frame or each in its own."""

from typing import NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.model import Point, Scenario, Wind
from ras_planner.model.scenario import cruise_speed
from ras_planner.sim.aircraft import Aircraft, make_airframe
from ras_planner.sim.motion import CALM, Motion, VerticalRates

_EAST = 90.0


class SimulatedVehicle(NamedTuple):
    """`own_map` ties the aircraft's own frame to the Earth; it is None in the common frame."""

    aircraft: Aircraft
    own_map: Projection | None


def air_velocity(wind: Wind | None) -> Point:
    return CALM if wind is None else wind.velocity


def make_fleet(
    scenario: Scenario, model: str, wind: Point | None = None, geo_origin: Point | None = None
) -> dict[str, SimulatedVehicle]:
    """With a `geo_origin`, each aircraft starts at (0, 0) of its own east-north-up frame.

    `wind` is the air's velocity, where that is not the scenario's.
    """
    wind = wind or air_velocity(scenario.wind)
    fleet = {}
    for index, vehicle in enumerate(scenario.vehicles):
        x = vehicle.x
        y = vehicle.y
        yaw = vehicle.yaw
        own_map = None
        if geo_origin is not None:
            common = Projection(*geo_origin)
            lat, lon = common.to_lat_lon((x, y))[0].tolist()
            x = 0.0
            y = 0.0
            yaw = yaw - common.yaw(lat, lon, _EAST)
            own_map = Projection(lat, lon)
        start = Motion(x, y, scenario.altitude_of(index), yaw, yaw, 0.0)
        speed = cruise_speed(vehicle)
        try:
            airframe = make_airframe(model, start, speed, vehicle.turn_radius, wind)
        except InputError as error:
            raise type(error)(f"vehicle {vehicle.id!r}: {error}") from error
        aircraft = Aircraft(airframe, VerticalRates.of(vehicle))
        fleet[vehicle.id] = SimulatedVehicle(aircraft, own_map)
    return fleet
