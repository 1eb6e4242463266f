"""The set-up scripts, and what pip would install."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from ament_index_python import get_package_prefix

from ras_planner import jit, msg

ROOT = Path(__file__).parents[1]
IMPORT = "import os, ras_planner.msg, ras_planner.srv, ras_planner.action; print(os.getcwd())"


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


@pytest.mark.parametrize("at_root", [True, False])
def test_run_finds_the_interfaces_in_the_callers_folder_and_prints_nothing(at_root, tmp_path):
    folder = (ROOT if at_root else tmp_path).resolve()
    assert run(ROOT / "scripts/run", "python", "-c", IMPORT, cwd=folder).stdout == f"{folder}\n"


def test_run_imports_the_package_by_one_path_so_that_it_is_compiled_once(tmp_path):
    code = "import ras_planner.errors as module; print(module.__file__)"
    found = run(ROOT / "scripts/run", "python", "-c", code, cwd=tmp_path).stdout
    assert found == f"{ROOT.resolve() / 'ras_planner' / 'errors.py'}\n"


def test_run_becomes_its_command():
    command = [ROOT / "scripts/run", "sh", "-c", "cat; echo $$; exit 7"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.communicate(b"input ")[0] == b"input %d\n" % process.pid
    assert process.returncode == 7


@pytest.fixture
def run_without_build_tools(tmp_path):
    """Runs a copy of the scripts in `tmp_path`, where they stop before installing anything."""
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    (tools := tmp_path / "bin").mkdir()
    for name in ("bash", "dirname", "readlink"):
        (tools / name).symlink_to(shutil.which(name))
    (tools / "python3").symlink_to(os.path.realpath(sys.executable))

    def complaint(**variables):
        result = run(tmp_path / "scripts/run", "true", env={"PATH": str(tools), **variables})
        assert (result.returncode, result.stdout) == (1, "")
        return result.stderr

    return complaint


def test_missing_build_tools_get_the_command_that_installs_them(run_without_build_tools):
    assert "sudo apt-get install build-essential cmake" in run_without_build_tools()


@pytest.mark.parametrize(
    ("choice", "folder"), [("", "wheels"), ("kilted", "wheels"), ("jazzy", "wheels-jazzy")]
)
def test_each_release_of_the_wheels_has_a_folder(run_without_build_tools, tmp_path, choice, folder):
    run_without_build_tools(RAS_PLANNER_ROS=choice)
    assert [path.name for path in (tmp_path / ".env").iterdir() if path.is_dir()] == [folder]


def test_an_unknown_release_is_refused_with_the_choices(run_without_build_tools, tmp_path):
    complaint = run_without_build_tools(RAS_PLANNER_ROS="humble")
    assert complaint == "[ras_planner] RAS_PLANNER_ROS must be kilted or jazzy, not 'humble'.\n"
    assert not (tmp_path / ".env").exists()


def test_wheels_are_not_mixed_with_another_sourced_distribution(run_without_build_tools):
    sourced = {"ROS_DISTRO": "kilted", "AMENT_PREFIX_PATH": get_package_prefix("rclpy")}
    complaint = run_without_build_tools(RAS_PLANNER_ROS="jazzy", **sourced)
    assert "RAS_PLANNER_ROS is jazzy, but ROS kilted is sourced" in complaint


def test_the_manifest_and_the_python_package_declare_the_licence():
    assert ElementTree.parse(ROOT / "package.xml").findtext("license") == "Apache-2.0"
    assert run(sys.executable, "setup.py", "--license", cwd=ROOT).stdout == "Apache-2.0\n"


def test_rosdep_is_not_asked_for_numba():
    keys = [element.text for element in ElementTree.parse(ROOT / "package.xml").getroot()]
    assert "python3-numpy" in keys
    assert "python3-numba" not in keys


def test_the_colcon_install_is_marked_as_typed():
    generated = Path(msg.__file__).parents[1]
    assert generated.is_relative_to(get_package_prefix("ras_planner"))
    assert (generated / "py.typed").is_file()


def test_the_python_package_carries_every_source_file_and_asset(tmp_path):
    result = run(sys.executable, "setup.py", "build_py", "--build-lib", tmp_path, cwd=ROOT)
    assert result.returncode == 0, result.stderr

    def files(folder):
        paths = (path for path in (folder / "ras_planner").rglob("[!.]*") if path.is_file())
        return {path.relative_to(folder) for path in paths if "__pycache__" not in path.parts}

    assert files(tmp_path) == files(ROOT)
    assert Path("ras_planner/py.typed") in files(tmp_path)


def test_the_set_up_watches_the_same_sources_as_the_compiler():
    environment = runpy.run_path(str(ROOT / "scripts/environment.py"))
    assert environment["KERNELS"] == [f"ras_planner/{part}.py" for part in jit.SOURCES]
