"""The installed launch files and presets, and the launch files' arguments."""

import ast
import importlib.util
from pathlib import Path

import pytest
from ament_index_python import get_package_share_directory
from released.stored import changes, load

import ras_planner

STORED = load("launch.yaml")
SHARE = Path(get_package_share_directory("ras_planner"))
PACKAGES = Path(ras_planner.__file__).parents[1]

# A folder named launch imports as an empty package, so a plain import would prove nothing.
_launch = importlib.util.find_spec("launch")
needs_launch = pytest.mark.skipif(
    _launch is None or _launch.origin is None,
    reason="launch is not installed: it comes with a ROS 2 distribution, not with the wheels",
)


def syntax_of(source):
    return list(ast.walk(ast.parse(source.read_text())))


def imported_by(source):
    """Return the package's own files that a file imports."""
    modules = []
    for node in syntax_of(source):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            modules += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    paths = [PACKAGES.joinpath(*name.split(".")) for name in modules]
    files = [file for path in paths for file in (path.with_suffix(".py"), path / "__init__.py")]
    return {file for file in files if file.is_file()}


def texts_near(launch_file):
    """Return the strings in a launch file, in what it imports, and in what that imports."""
    sources = {launch_file} | imported_by(launch_file)
    sources = sources.union(*map(imported_by, sources))
    nodes = (node for source in sources for node in syntax_of(source))
    return {node.value for node in nodes if isinstance(node, ast.Constant)}


def arguments_of(launch_file):
    from launch.launch_description_sources import get_launch_description_from_python_launch_file
    from launch.utilities import perform_substitutions

    from launch import LaunchContext

    found = {}
    description = get_launch_description_from_python_launch_file(str(launch_file))
    for argument in description.get_launch_arguments():
        found[argument.name] = {}
        if argument.default_value is not None:
            default = perform_substitutions(LaunchContext(), argument.default_value)
            # Where a bundled file lies depends on the installation.
            found[argument.name]["default"] = Path(default).name if "/" in default else default
    return found


def test_the_presets_are_installed():
    assert changes(STORED["config"], {path.name for path in (SHARE / "config").iterdir()}) == []


@pytest.mark.parametrize("name", STORED["launch"])
def test_a_launch_file_is_installed_and_its_source_names_its_arguments(name):
    """This needs no `launch`, and so cannot tell that the arguments are declared."""
    launch_file = SHARE / "launch" / name
    assert "generate_launch_description" in launch_file.read_text()
    assert changes(list(STORED["launch"][name]), texts_near(launch_file)) == []


@needs_launch
@pytest.mark.parametrize("name", STORED["launch"])
def test_a_launch_file_declares_its_arguments_with_their_defaults(name):
    found = arguments_of(SHARE / "launch" / name)
    assert changes(STORED["launch"][name], found) == []
    assert [argument for argument in found if "default" not in found[argument]] == []
