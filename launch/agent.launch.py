"""One vehicle_agent, as on a vehicle's own computer."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

ARGUMENTS = {
    "vehicles": "Every vehicle's id, with commas between, in the same order for every agent",
    "turn_radius": "Metres",
    "scenario": "A scenario file that gives the roster, limits, zones and first targets",
    "params_file": "A parameter file; the other arguments override it",
    "namespace": "The namespace of the whole fleet",
    "use_sim_time": "true to follow /clock",
}


def start_agent(context):
    given = context.launch_configurations
    name = given["vehicle_id"]
    # Typed, or an id such as "no" would be read as YAML's false.
    parameters = {"vehicle_id": ParameterValue(name, value_type=str)}
    if given["vehicles"]:
        ids = [each.strip(" '\"") for each in given["vehicles"].strip("[]").split(",")]
        parameters["vehicles"] = ParameterValue(ids, value_type=list[str])
    if given["turn_radius"]:
        parameters["turn_radius"] = float(given["turn_radius"])
    if given["scenario"]:
        parameters["scenario"] = ParameterValue(given["scenario"], value_type=str)
    if given["use_sim_time"]:
        parameters["use_sim_time"] = given["use_sim_time"].lower() in ("true", "1")
    files = [given["params_file"]] if given["params_file"] else []
    for file in files:
        open(file).close()  # launch would only warn, and the agent would fly without its zones.
    return [
        Node(
            package="ras_planner",
            executable="vehicle_agent",
            name=f"{name}_agent",
            namespace=given["namespace"],
            parameters=[*files, parameters],
            output="screen",
        )
    ]


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("vehicle_id", description="The id of this vehicle"),
            *(
                DeclareLaunchArgument(name, default_value="", description=text)
                for name, text in ARGUMENTS.items()
            ),
            OpaqueFunction(function=start_agent),
        ]
    )
