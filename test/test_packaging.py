"""The set-up scripts, and what pip would install."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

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


def test_missing_build_tools_get_the_command_that_installs_them(tmp_path):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    (tools := tmp_path / "bin").mkdir()
    for name in ("bash", "dirname", "readlink"):
        (tools / name).symlink_to(shutil.which(name))
    (tools / "python3").symlink_to(os.path.realpath(sys.executable))
    result = run(tmp_path / "scripts/run", "true", env={"PATH": str(tools)})
    assert (result.returncode, result.stdout) == (1, "")
    assert "sudo apt-get install build-essential cmake" in result.stderr


def test_the_python_package_carries_every_source_file_and_asset(tmp_path):
    result = run(sys.executable, "setup.py", "build_py", "--build-lib", tmp_path, cwd=ROOT)
    assert result.returncode == 0, result.stderr

    def files(folder):
        paths = (path for path in (folder / "ras_planner").rglob("[!.]*") if path.is_file())
        return {path.relative_to(folder) for path in paths if "__pycache__" not in path.parts}

    assert files(tmp_path) == files(ROOT)
