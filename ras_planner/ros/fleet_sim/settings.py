"""The parameters of `fleet_sim`."""

from functools import cache, partial

from ras_planner.errors import InputError
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_scenario
from ras_planner.model import Point, Scenario, checks
from ras_planner.ros.common.fleet import FLEET_SPECS
from ras_planner.ros.common.parameters import Spec, Values, choice, flag, string
from ras_planner.sim.aircraft import CALM, MODELS

# Any place will do for a scenario that names none.
DEFAULT_GEO_ORIGIN = (47.0, 8.0)

_fixed = partial(Spec, read_only=True)
_topic = FLEET_SPECS["position_topic"].check
_scale = partial(checks.within, low=0, high=1e6)
_rate = partial(checks.within, low=0.01, high=1000)

SPECS = {
    "scenario": _fixed("", string, "A scenario file; empty for the example figure13"),
    "model": _fixed("kinematic", choice(*MODELS), " or ".join(MODELS)),
    "wind": _fixed(list(CALM), checks.point, "[east, north] velocity of the air, in m/s"),
    "control": _fixed("path", choice("path", "twist"), "Follow <id>/path, or obey <id>/cmd_vel"),
    "time_scale": Spec(1.0, _scale, "Simulated seconds in each real one; 0 pauses"),
    "odom_rate": Spec(10.0, _rate, "Odometry messages in each simulated second"),
    "silent": Spec(False, flag, "The vehicle neither reports nor moves", "both"),
    "publish_targets": _fixed(True, flag, "Publish the scenario's targets"),
    "frame_id": FLEET_SPECS["frame_id"],
    "local_frames": _fixed(False, flag, "Each vehicle starts at (0, 0), and publishes a fix"),
    "geo_origin": FLEET_SPECS["geo_origin"],
    "odom_topic": _fixed("{id}/odom", _topic, "Where odometry is published"),
    "fix_topic": _fixed("{id}/fix", _topic, "Where NavSatFix is published, with local_frames"),
    "path_topic": _fixed(None, _topic, "{id}/path, or {id}/local_path with local_frames"),
}


@cache  # A file that changes under a running simulator must not change its fleet.
def _scenario(path: str) -> Scenario:
    return read_scenario(path or example_path("figure13"))


class SimSettings:
    """What the values of SPECS mean. Raises if they contradict each other."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.scenario = _scenario(values["scenario"])
        self.geo_origin: Point | None = None
        if values["local_frames"]:
            self.geo_origin = self.scenario.origin or values["geo_origin"] or DEFAULT_GEO_ORIGIN
        ids = [vehicle.id for vehicle in self.scenario.vehicles]
        for name in values.given:
            if name.endswith(".silent") and name.removesuffix(".silent") not in ids:
                raise InputError(f"parameter {name}: the scenario has no such vehicle")
        for kind in ("odom", "fix", "path"):
            if len({self.topic(name, kind) for name in ids} - {""}) < len(ids):
                raise InputError(f"each vehicle needs a {kind}_topic of its own: put {{id}} in it")

    def topic(self, vehicle: str, kind: str) -> str:
        template = self.values[f"{kind}_topic"]
        if template is None:
            template = "{id}/local_path" if self.geo_origin else "{id}/path"
        return template.replace("{id}", vehicle)
