"""What the launch files share. Only they import this module, as it needs `launch`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python import PackageNotFoundError, get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ras_planner.errors import InputError, UnsupportedError

PACKAGE = "ras_planner"

# An empty default leaves the parameter of that name to the parameter files.
COMMON_ARGUMENTS = {
    "namespace": ("", "Namespace of every node"),
    "params_file": ("", "A parameter file, which overrides the preset"),
    "use_sim_time": ("", "true to follow /clock"),
    "rviz": ("false", "true to start RViz"),
}
FLEET_ARGUMENTS = {
    "vehicles": ("", "Vehicle ids, with commas between"),
    "turn_radius": ("", "Least turn radius, in metres"),
    "scenario": ("", "A scenario file: vehicles, limits, zones and targets"),
}


def config_file(name: str) -> Path:
    return Path(get_package_share_directory(PACKAGE), "config", name)


def require_package(name: str, advice: str) -> None:
    """Fail before anything starts: if launch finds out later, it leaves the other nodes running."""
    try:
        get_package_share_directory(name)
    except PackageNotFoundError:
        raise UnsupportedError(f"the package {name} is missing: {advice}") from None


class Arguments:
    """The values of a launch file's arguments, and the nodes that they set up."""

    def __init__(self, values: Mapping[str, str]) -> None:
        self._values = values

    def __getitem__(self, name: str) -> str:
        return self._values.get(name, "")

    def flag(self, name: str) -> bool:
        if self[name].lower() not in ("true", "false", "1", "0", ""):
            raise InputError(f"{name} must be true or false, not {self[name]!r}")
        return self[name].lower() in ("true", "1")

    def number(self, name: str) -> float:
        try:
            return float(self[name])
        except ValueError:
            raise InputError(f"{name} must be a number, not {self[name]!r}") from None

    def ids(self) -> list[str]:
        return [each.strip(" '\"") for each in self["vehicles"].strip("[]").split(",")]

    def fleet(self) -> dict[str, Any]:
        """Return the parameters for those of FLEET_ARGUMENTS that are given."""
        parameters: dict[str, Any] = {}
        if self["vehicles"]:
            parameters["vehicles"] = ParameterValue(self.ids(), value_type=list[str])
        if self["turn_radius"]:
            parameters["turn_radius"] = self.number("turn_radius")
        if self["scenario"]:
            parameters["scenario"] = self["scenario"]
        return parameters

    def node(
        self,
        executable: str,
        name: str,
        parameters: Mapping[str, Any],
        preset: str = "",
        essential: bool = True,
    ) -> Node:
        """Arguments override `params_file`, and that the preset. An essential node ends all."""
        files = [config_file(preset)] if preset else []
        if self["params_file"]:
            files.append(Path(self["params_file"]).expanduser())
            # launch would only warn, and the node would run without its zones.
            if not files[-1].is_file():
                raise InputError(f"params_file {self['params_file']!r} is not a file")
        # Typed, or text such as "no" would be read as YAML's false.
        typed = {
            key: ParameterValue(value, value_type=str) if isinstance(value, str) else value
            for key, value in parameters.items()
        }
        return Node(
            package=PACKAGE,
            executable=executable,
            name=name,
            namespace=self["namespace"],
            parameters=[*files, typed | self._clock()],
            output="screen",
            on_exit=Shutdown(reason=f"{name} has ended") if essential else None,
        )

    def planner(self, preset: str, **parameters: Any) -> list[Node]:
        """Return the planner, and RViz if it is asked for."""
        nodes = [self.node("planner", "ras_planner", self.fleet() | parameters, preset)]
        if self.flag("rviz"):
            require_package("rviz2", "install ros-$ROS_DISTRO-rviz2, or pass rviz:=false")
            nodes.append(
                Node(
                    package="rviz2",
                    executable="rviz2",
                    namespace=self["namespace"],
                    arguments=["-d", str(config_file("planner.rviz"))],
                    parameters=[self._clock()],
                )
            )
        return nodes

    def _clock(self) -> dict[str, bool]:
        return {"use_sim_time": self.flag("use_sim_time")} if self["use_sim_time"] else {}


def describe(
    start: Callable[[Arguments], list[Any]], own: Mapping[str, tuple[str, str]]
) -> LaunchDescription:
    """Declare the common arguments and `own`, each a (default, description); then call `start`."""
    arguments = COMMON_ARGUMENTS | dict(own)

    def started(context: Any) -> list[Any]:
        return start(Arguments({name: context.launch_configurations[name] for name in arguments}))

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=started)])
