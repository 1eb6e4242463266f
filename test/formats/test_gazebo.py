import shlex
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
import yaml

from ras_planner import Scenario, Target, Vehicle, Zone
from ras_planner.errors import InputError
from ras_planner.formats.examples import example_path
from ras_planner.formats.gazebo import bridge_yaml, world_sdf
from ras_planner.formats.scenario import read_scenario

SCENARIO = Scenario(
    [Vehicle("ground", 500_000.25, 4e6, -1.0, 80), Vehicle("b", 500_300, 4e6, 2.0, 120)],
    [Target("<a> & ::b", 500_900, 4_000_400)],
    keep_out=[
        Zone("mast", center=(500_500, 4_000_500), radius=40),
        Zone("farm", [(500_100, 4_000_700), (500_200, 4_000_700), (500_200, 4_000_800)]),
    ],
)

# libsdformat has no Python binding in Debian. Unknown elements count as errors here.
VALIDATOR = """
#include <iostream>
#include <sdf/Model.hh>
#include <sdf/ParserConfig.hh>
#include <sdf/Root.hh>
#include <sdf/World.hh>
int main(int, char **arguments) {
  sdf::ParserConfig strict;
  strict.SetWarningsPolicy(sdf::EnforcementPolicy::ERR);
  strict.SetUnrecognizedElementsPolicy(sdf::EnforcementPolicy::ERR);
  sdf::Root root;
  const auto errors = root.Load(arguments[1], strict);
  for (const auto &error : errors) std::cerr << error.Message() << "\\n";
  if (!errors.empty()) return 1;
  const auto *world = root.WorldByIndex(0);
  for (unsigned i = 0; i < world->ModelCount(); ++i)
    std::cout << world->ModelByIndex(i)->Name() << "\\n";
}
"""


@pytest.fixture(scope="module")
def validate(tmp_path_factory):
    listed = subprocess.getoutput("pkg-config --list-package-names").split()
    library = next((name for name in listed if name.startswith("sdformat")), None)
    if library is None or not shutil.which("c++"):
        pytest.skip("needs libsdformat: sudo apt-get install libsdformat-dev pkg-config g++")
    folder = tmp_path_factory.mktemp("sdformat")
    (folder / "validate.cc").write_text(VALIDATOR)
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", library], text=True)
    command = ["c++", "-std=c++17", "validate.cc", "-o", "validate", *shlex.split(flags)]
    subprocess.run(command, cwd=folder, check=True)

    def run(text):
        (folder / "world.sdf").write_text(text)
        command = [folder / "validate", folder / "world.sdf"]
        return subprocess.run(command, capture_output=True, text=True, env={"HOME": str(folder)})

    return run


@pytest.mark.parametrize("scenario", [SCENARIO, read_scenario(example_path("figure13"))])
def test_the_world_passes_libsdformat(validate, scenario):
    result = validate(world_sdf(scenario))
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.split()[1:] == [vehicle.id for vehicle in scenario.vehicles]


@pytest.mark.parametrize(("right", "wrong"), [("gravity>", "gravitas>"), ('"b"', '"ground"')])
def test_libsdformat_rejects_a_spoilt_world(validate, right, wrong):
    assert validate(world_sdf(SCENARIO).replace(right, wrong)).returncode == 1


def test_each_vehicle_starts_at_its_pose_in_its_own_layer():
    world = ElementTree.fromstring(world_sdf(SCENARIO))
    pose = [float(part) for part in world.findtext(".//model[@name='b']/pose").split()]
    assert pose == [500_300, 4e6, SCENARIO.altitude_of(1), 0, 0, 2.0]


def test_the_bridge_joins_the_topics_of_the_world_to_those_of_the_nodes():
    world = ElementTree.fromstring(world_sdf(SCENARIO))
    links = {entry["ros_topic_name"]: entry for entry in yaml.safe_load(bridge_yaml(SCENARIO))}
    assert len(links) == 5
    assert links["/clock"]["gz_type_name"] == "gz.msgs.Clock"
    assert links["b/odom"] == {
        "ros_topic_name": "b/odom",
        "gz_topic_name": world.findtext(".//model[@name='b']//odom_topic"),
        "ros_type_name": "nav_msgs/msg/Odometry",
        "gz_type_name": "gz.msgs.Odometry",
        "direction": "GZ_TO_ROS",
    }
    assert links["b/cmd_vel"]["gz_topic_name"] == world.findtext(".//model[@name='b']//topic")
    assert links["b/cmd_vel"]["direction"] == "ROS_TO_GZ"


def test_a_name_that_gazebo_reserves_is_refused():
    with pytest.raises(InputError, match="'world' is a reserved name"):
        world_sdf(Scenario([Vehicle("world", 0, 0, 0, 10)]))
