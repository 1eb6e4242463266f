"""One airfield with a zone, for tests of the link."""

from dataclasses import replace

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import mission_files
from ras_planner.mission.holding import FlightStage
from support.autopilot import ORIGIN
from support.links.world import LinkedWorld, linked_setup

SITE = Scenario(
    [Vehicle("a", 0, 0, 0, 80, speed=20)],
    [Target("t1", 1500, 0), Target("t2", 2500, 1200), Target("t3", 600, 1800)],
    keep_out=[Zone("hill", [(900, 500), (1400, 500), (1400, 1000), (900, 1000)])],
    geofence=Zone("fence", center=(1000, 800), radius=3500),
    clearance=25,
    origin=ORIGIN,
)
EXTRA = Target("extra", -700, 1200)


def mission_file(folder, name, autopilot, scenario=SITE):
    result = plan(scenario, iterations=20)
    files, _ = mission_files(folder / name, scenario, result, AUTOPILOTS[autopilot], "land")
    for path, text in files.items():
        path.write_text(text)
    return folder / name


def world_at(stage, autopilot, starts=True, **changes):
    """Return a world whose vehicle has just reached a stage, and that vehicle."""
    world = LinkedWorld(linked_setup(replace(SITE, **changes)), autopilot, starts=starts)
    vehicle = world.fleet["a"]

    def is_there():
        return world.is_settled() and vehicle.link.holding().stage is FlightStage(stage)

    assert world.run(1000, is_there), vehicle.log
    return world, vehicle


def visited(world):
    return sorted(name for name, *_ in world.mission.targets.visits)


def said(vehicle):
    return "\n".join(text for _, _, text in vehicle.log)
