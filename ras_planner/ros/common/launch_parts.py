"""What the launch files share. Only they import this module, as it needs `launch`."""

import atexit
import inspect
import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ament_index_python import PackageNotFoundError, get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch.launch_description import LaunchDescription
from launch.logging import get_logger
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ras_planner.errors import UnsupportedError
from ras_planner.ros.common.launch_arguments import (
    COMMON_ARGUMENTS,
    Argument,
    Arguments,
    Table,
    described,
)
from ras_planner.ros.common.rviz_layout import paths_layout
from ras_planner.ros.planner.settings import SPECS as PLANNER_SPECS

PACKAGE = "ras_planner"


class Executable(NamedTuple):
    """One of the package's programs, and the table of its parameters."""

    name: str
    table: Table


PLANNER = Executable("planner", PLANNER_SPECS)


def config_file(name: str) -> Path:
    return Path(get_package_share_directory(PACKAGE), "config", name)


def require_package(name: str, advice: str) -> None:
    """Fail before anything starts: if launch finds out later, it leaves the other nodes running."""
    try:
        get_package_share_directory(name)
    except PackageNotFoundError:
        raise UnsupportedError(f"the package {name} is missing: {advice}") from None


def temporary_folder() -> Path:
    """Make a folder that lasts as long as the launch."""
    folder = tempfile.mkdtemp(prefix="ras_planner-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def node(
    given: Arguments,
    executable: Executable,
    name: str,
    presets: Sequence[str] = (),
    essential: bool = True,
    **fixed: Any,
) -> Node:
    """Arguments override `params_file`, and that the presets. An essential node ends all."""
    files = [config_file(preset) for preset in presets]
    if params_file := given.params_file():
        files.append(params_file)
    parameters = given.parameters(executable.table) | fixed
    return Node(
        package=PACKAGE,
        executable=executable.name,
        name=name,
        namespace=given["namespace"],
        parameters=[*files, {key: _typed(value) for key, value in parameters.items()}],
        output="screen",
        on_exit=Shutdown(reason=f"{name} has ended") if essential else None,
    )


def _typed(value: Any) -> Any:
    """State the type of text, or launch would read "no" as YAML's false."""
    if isinstance(value, str):
        return ParameterValue(value, value_type=str)
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return ParameterValue(value, value_type=list[str])
    return value


def planner(given: Arguments, *presets: str, **fixed: Any) -> list[Node]:
    """Return the planner, and RViz if it is asked for."""
    nodes = [node(given, PLANNER, "ras_planner", presets, **fixed)]
    if given.flag("rviz"):
        nodes.append(_rviz(given, config_file("planner.rviz")))
    return nodes


def rviz_for_paths(given: Arguments, ids: Sequence[str]) -> list[Node]:
    """Return RViz with these vehicles' paths, if it is asked for."""
    if not given.flag("rviz"):
        return []
    layout = temporary_folder() / "paths.rviz"
    layout.write_text(paths_layout(config_file("planner.rviz").read_text(), ids))
    return [_rviz(given, layout)]


def _rviz(given: Arguments, layout: Path) -> Node:
    require_package("rviz2", "install ros-$ROS_DISTRO-rviz2, or pass rviz:=false")
    frame = ["-f", given["frame_id"]] if given["frame_id"] else []
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=given["namespace"],
        arguments=["-d", str(layout), *frame],
        parameters=[given.clock()],
    )


def _passed(context: Any) -> list[str]:
    """Return the names of the arguments on the command line, or in the include, of this file.

    launch pools them with an including file's own, and keeps no record of which are which. But it
    visits a file from within the action that includes it, so that action is on the call stack.
    """
    frame = inspect.currentframe()
    while frame is not None:
        include = frame.f_locals.get("entity")
        if isinstance(include, IncludeLaunchDescription):
            return [
                perform_substitutions(context, normalize_to_list_of_substitutions(name))
                for name, _ in include.launch_arguments
            ]
        frame = frame.f_back
    return list(context.launch_configurations)


def describe(
    start: Callable[[Arguments], list[Any]],
    own: Mapping[str, Argument],
    executables: Sequence[Executable] = (PLANNER,),
) -> LaunchDescription:
    """Take the common arguments, `own`, and every parameter of the executables; call `start`."""
    arguments = COMMON_ARGUMENTS | dict(own)
    tables = [executable.table for executable in executables]

    def started(context: Any) -> list[Any]:
        given = Arguments(arguments, tables, context.launch_configurations, _passed(context))
        for warning in given.warnings:
            get_logger(PACKAGE).warning(warning)
        return start(given)

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    # For --show-args only. The group's scope keeps their empty values from an including file.
    listed = [
        DeclareLaunchArgument(name, default_value="", description=text)
        for name, text in described(tables).items()
        if name not in arguments
    ]
    return LaunchDescription([*declared, GroupAction(listed), OpaqueFunction(function=started)])
