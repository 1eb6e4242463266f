"""A Gazebo world made from a scenario, and the ros_gz_bridge configuration that goes with it.

Vehicles are bodies that Gazebo moves at the velocity they are sent: no lift, and so no gravity.
"""

import math
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import yaml

from ras_planner.errors import InputError
from ras_planner.model import Scenario, Vehicle, Zone

SDF_VERSION = "1.9"
FRAME_ID = "map"
PHYSICS_STEP = 0.01
ODOMETRY_RATE = 20
WORLD_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
}

# Vehicles and targets are drawn this many turn radii across, so that they show from afar.
SIZE_IN_RADII = 0.1
GREEN = "0.3 0.45 0.25 1"
WHITE = "1 1 1 1"
YELLOW = "1 0.8 0 1"
RED = "0.8 0.1 0.1 1"


def world_sdf(scenario: Scenario, time_scale: float = 1.0) -> str:
    """Return the world. Odometry is the pose in the world, labelled as the planner's frame."""
    root = Element("sdf", version=SDF_VERSION)
    world = SubElement(root, "world", name="ras_planner")
    _add(world, gravity="0 0 0")
    physics = SubElement(world, "physics", name="default", type="ignored")
    _add(physics, max_step_size=PHYSICS_STEP, real_time_factor=time_scale)
    for library, system in WORLD_SYSTEMS.items():
        _plugin(world, library, system)
    _add(SubElement(world, "light", name="the-sun", type="directional"), direction="-0.4 0.2 -0.9")
    _scenery(world, scenario)
    for index, vehicle in enumerate(scenario.vehicles):
        _vehicle(world, vehicle, scenario.altitude_of(index))
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def bridge_yaml(scenario: Scenario) -> str:
    """Return the `config_file` of `parameter_bridge`: the clock, odometry and commands."""
    links = [("/clock", "/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for name in (vehicle.id for vehicle in scenario.vehicles):
        links += [
            (f"{name}/odom", f"/model/{name}/odometry", "nav_msgs", "Odometry", "GZ_TO_ROS"),
            (f"{name}/cmd_vel", f"/model/{name}/cmd_vel", "geometry_msgs", "Twist", "ROS_TO_GZ"),
        ]
    entries = [
        {
            "ros_topic_name": ros_topic,
            "gz_topic_name": gz_topic,
            "ros_type_name": f"{package}/msg/{kind}",
            "gz_type_name": f"gz.msgs.{kind}",
            "direction": direction,
        }
        for ros_topic, gz_topic, package, kind, direction in links
    ]
    return yaml.safe_dump(entries, sort_keys=False)


def _add(parent: Element, **children: object) -> None:
    for tag, value in children.items():
        SubElement(parent, tag).text = str(value)


def _plugin(parent: Element, library: str, system: str) -> Element:
    filename = f"gz-sim-{library}-system"
    name = f"gz::sim::systems::{system}"
    return SubElement(parent, "plugin", filename=filename, name=name)


def _shape(
    link: Element, kind: str, colour: str, at: tuple[float, float, float], **size: object
) -> Element:
    visual = SubElement(link, "visual", name=f"{kind}-{len(link)}")
    _add(visual, pose="{} {} {} 0 0 0".format(*at))
    _add(SubElement(visual, "material"), ambient=colour, diffuse=colour)
    shape = SubElement(SubElement(visual, "geometry"), kind)
    _add(shape, **size)
    return shape


def _scenery(world: Element, scenario: Scenario) -> None:
    # The hyphen keeps this name apart from every vehicle id.
    model = SubElement(world, "model", name="the-scenery")
    _add(model, static="true")
    link = SubElement(model, "link", name="ground")
    radius = max(vehicle.turn_radius for vehicle in scenario.vehicles)
    places = [(v.x, v.y) for v in scenario.vehicles] + [(t.x, t.y) for t in scenario.targets]
    (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*places, strict=True))
    side = max(east - west, north - south) + 8 * radius  # No turn reaches further out than this.
    middle = ((west + east) / 2, (south + north) / 2, 0.0)
    _shape(link, "plane", GREEN, middle, normal="0 0 1", size=f"{side} {side}")
    for target in scenario.targets:
        _shape(link, "sphere", YELLOW, (target.x, target.y, 0), radius=SIZE_IN_RADII * radius / 2)
    ceiling = max(scenario.altitude_of(index) for index in range(len(scenario.vehicles)))
    for zone in scenario.keep_out:
        _zone(link, zone, max(ceiling, 1.0))


def _zone(link: Element, zone: Zone, height: float) -> None:
    if zone.center is not None:
        _shape(link, "cylinder", RED, (*zone.center, height / 2), radius=zone.radius, length=height)
        return
    outline = _shape(link, "polyline", RED, (0, 0, 0), height=height)
    for x, y in zone.polygon or ():
        _add(outline, point=f"{x} {y}")


def _vehicle(world: Element, vehicle: Vehicle, altitude: float) -> None:
    name = vehicle.id
    if name == "world" or (name.startswith("__") and name.endswith("__")):
        raise InputError(f"vehicle id {name!r} is a reserved name in Gazebo")
    model = SubElement(world, "model", name=name)
    _add(model, pose=f"{vehicle.x} {vehicle.y} {altitude} 0 0 {vehicle.yaw % math.tau}")
    link = SubElement(model, "link", name="base_link")
    _add(SubElement(link, "inertial"), mass=1)
    span = SIZE_IN_RADII * vehicle.turn_radius
    body = (0.8, 0.08, 0.08)
    wing = (0.15, 1.0, 0.02)
    tail = (0.1, 0.35, 0.02)
    for forward, part in ((0.0, body), (0.1, wing), (-0.35, tail)):
        size = " ".join(f"{span * side:g}" for side in part)
        _shape(link, "box", WHITE, (forward * span, 0, 0), size=size)
    _add(_plugin(model, "velocity-control", "VelocityControl"), topic=f"/model/{name}/cmd_vel")
    _add(
        _plugin(model, "odometry-publisher", "OdometryPublisher"),
        odom_topic=f"/model/{name}/odometry",
        odom_frame=FRAME_ID,
        robot_base_frame=f"{name}/base_link",
        odom_publish_frequency=ODOMETRY_RATE,
        dimensions=3,  # With the default of 2 there is no altitude.
    )
