"""Make a model of either autopilot, and fly a whole mission on it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.writers.mission import Item
from ras_planner.model import Point, Pose, Vehicle
from ras_planner.model.scenario import GRAVITY, cruise_speed
from ras_planner.sim.autopilot.arduplane import ArduPlaneModel
from ras_planner.sim.autopilot.base import CRITICAL, AutopilotModel
from ras_planner.sim.autopilot.px4 import Px4Model

AUTOPILOT_MODELS: Mapping[str, type[AutopilotModel]] = {
    "px4": Px4Model,
    "ardupilot": ArduPlaneModel,
}


def make_model(autopilot: str, origin: Point, start: Pose, **options: Any) -> AutopilotModel:
    """`origin` is the latitude and longitude of (0, 0). The options are AutopilotModel's."""
    if autopilot not in AUTOPILOT_MODELS:
        raise InputError(f"autopilot must be {' or '.join(AUTOPILOT_MODELS)}, not {autopilot!r}")
    return AUTOPILOT_MODELS[autopilot](origin, start, **options)


def parameters_for(autopilot: str, vehicle: Vehicle) -> dict[str, float]:
    """Return what gives the model a vehicle's speed and rates, and at least its bank."""
    kind = AUTOPILOT_MODELS[autopilot]
    cruise, least, most, bank, _ = kind.ENVELOPE
    speed = cruise_speed(vehicle)
    scale = speed / kind.DEFAULTS[cruise]
    needed = math.degrees(math.atan(speed * speed / (GRAVITY * vehicle.turn_radius)))
    speeds = {name: kind.DEFAULTS[name] * scale for name in (cruise, least, most)}
    given = zip(kind.RATES, (vehicle.max_climb_rate, vehicle.max_sink_rate), strict=True)
    rates = {name: rate for name, rate in given if rate is not None}
    return speeds | rates | {bank: max(kind.DEFAULTS[bank], needed)}


def fly_mission(model: AutopilotModel, items: Sequence[Item], longest: float = 3600.0) -> None:
    """Fly until it has landed, or for `longest` seconds. A refusal to start raises."""
    model.load(items)
    if not model.start():
        raise InputError("; ".join(said.text for said in model.texts if said.severity <= CRITICAL))
    end = model.time + longest
    while not model.landed and model.time < end:
        model.step(1.0)
