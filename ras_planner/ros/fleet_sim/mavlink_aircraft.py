"""One of the scenario's vehicles under a model of an autopilot, on a socket of its own."""

from collections.abc import Callable
from dataclasses import replace

from ras_planner.errors import InputError
from ras_planner.model import Point, Pose, Wind
from ras_planner.model.scenario import on_sortie
from ras_planner.ros.fleet_sim.settings import SimSettings
from ras_planner.sim.autopilot.flying import make_model, parameters_for
from ras_planner.sim.ground import SampledGround
from ras_planner.sim.motion import Motion
from ras_planner.terrain import terrain_of


class MavlinkAircraft:
    """`settings` returns the node's present ones, some of which change while it runs."""

    def __init__(self, index: int, settings: Callable[[], SimSettings]) -> None:
        # Only here, so that the simulator needs no pymavlink to follow paths.
        from ras_planner.sim.autopilot.mavlink.endpoint import VehicleEndpoint
        from ras_planner.sim.autopilot.mavlink.server import ModelServer

        self._settings = settings
        first = settings()
        values = first.values
        vehicle = first.scenario.vehicles[index]
        self._name = vehicle.id
        self._next_start: Pose | None = None
        if vehicle.turnaround is not None:
            again = on_sortie(
                vehicle, 1, Wind.from_velocity(*first.wind) if any(first.wind) else None
            )
            self._next_start = Pose(again.x, again.y, again.yaw)
        parameters = parameters_for(first.autopilot, vehicle)
        parameters |= values["autopilot_parameters"] or {}
        parameters |= values.given.get(f"{vehicle.id}.autopilot_parameters", {})
        assert first.geo_origin is not None
        terrain = terrain_of(replace(first.scenario, origin=first.geo_origin))
        try:
            if terrain is not None:
                terrain.height_at((vehicle.x, vehicle.y))  # It must have ground to stand on.
            model = make_model(
                first.autopilot,
                first.geo_origin,
                Pose(vehicle.x, vehicle.y, vehicle.yaw),
                parameters=parameters,
                airframe=values["model"],
                wind=first.wind,
                elevation=values["elevation"],
                terrain=None if terrain is None else SampledGround(terrain),
            )
            endpoint = VehicleEndpoint(model, first.system(index))
            self._server = ModelServer(endpoint, first.ports[vehicle.id])
        except InputError as error:
            raise type(error)(f"vehicle {vehicle.id!r}: {error}") from error
        self.url = self._server.url

    @property
    def state(self) -> Motion:
        return self._server.endpoint.model.state

    def set_wind(self, wind: Point) -> None:
        self._server.endpoint.model.plane.wind = complex(*wind)

    def fly(self, seconds: float) -> None:
        values = self._settings().values
        silent = values.of(self._name, "silent") or values.of(self._name, "link_lost")
        self._server.step(seconds, silent=silent)
        self._server.endpoint.forget()
        model = self._server.endpoint.model
        if self._next_start and model.seconds_flown and not (model.armed or model.plane.crashed):
            model.turn_round(self._next_start)
