"""Bring the local environment in .env/ up to date, and print the script that activates it.

Each step records a fingerprint of its inputs and runs again only when they change. Runs on the
system's Python, so it uses the standard library alone.
"""

from __future__ import annotations

import fcntl
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
ENV = ROOT / ".env"
PYTHONS = ("python3", "python3.12", "python3.11", "python3.13", "python3.10")
WHEELS_EXIST = "import sys; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 13))"
HAS_HEADERS = (
    "import os, sys, sysconfig; "
    "sys.exit(not os.path.exists(sysconfig.get_path('include') + '/Python.h'))"
)
INCLUDE_FOLDERS = (
    "import numpy, sysconfig; print(numpy.get_include()); print(sysconfig.get_path('include'))"
)
COMPILE = "from ras_planner.planning import prepare; prepare(print)"
INTERFACES = ("msg/*", "srv/*", "action/*")
KERNELS = [
    f"ras_planner/{part}.py"
    for part in (
        "jit",
        "ways",
        "model/cost",
        "model/geometry",
        "dubins/words",
        "search/**/*",
        "airspace/*",
    )
]
# Not a link: numba keeps a cache for each path by which a file is imported.
REDIRECT = """import importlib.util, sys
spec = importlib.util.spec_from_file_location(__name__, {!r})
sys.modules[__name__] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[__name__])
"""
LOG_LINES_SHOWN = 40


class SetupError(Exception):
    """A step failed; the message says what to do."""


class Wheels(NamedTuple):
    """A ROS release as wheels: its folder in .env/, and its file in requirements/."""

    folder: str
    requirements: str


WHEELS = {"kilted": Wheels("wheels", "ros"), "jazzy": Wheels("wheels-jazzy", "ros-jazzy")}


def say(text: str) -> None:
    print(f"[ras_planner] {text}", file=sys.stderr, flush=True)


def files(*patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in ROOT.glob(pattern) if path.is_file())


def contents(*patterns: str) -> list[tuple[str, bytes]]:
    return [(path.name, path.read_bytes()) for path in files(*patterns)]


def step(stamp: Path, inputs: object, action: Callable[[], None]) -> None:
    fingerprint = hashlib.sha256(repr(inputs).encode()).hexdigest()
    if not stamp.exists() or stamp.read_text() != fingerprint:
        stamp.unlink(missing_ok=True)
        action()
        stamp.parent.mkdir(parents=True, exist_ok=True)
        stamp.write_text(fingerprint)


def succeeds(python: str, code: str) -> bool:
    found = shutil.which(python)
    return bool(found) and not subprocess.run([python, "-c", code], capture_output=True).returncode


def sourced_distribution() -> str | None:
    name = os.environ.get("ROS_DISTRO")
    prefixes = [Path(p) for p in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if p]
    found = any((p / "share/rclpy").is_dir() and ENV not in p.parents for p in prefixes)
    return name if name and found else None


def chosen_wheels(distribution: str | None) -> Wheels:
    """Return the wheels that RAS_PLANNER_ROS names. They cannot be mixed with a distribution."""
    name = os.environ.get("RAS_PLANNER_ROS")
    if not name:
        return WHEELS["kilted"]
    if name not in WHEELS:
        raise SetupError(f"RAS_PLANNER_ROS must be {' or '.join(WHEELS)}, not {name!r}.")
    if distribution and distribution != name:
        raise SetupError(
            f"RAS_PLANNER_ROS is {name}, but ROS {distribution} is sourced. "
            "Unset it, or use a shell in which no ROS is sourced."
        )
    return WHEELS[name]


def require_build_tools() -> None:
    needs = [
        ("a C compiler", os.environ.get("CC") or "cc", "build-essential"),
        ("a C++ compiler", os.environ.get("CXX") or "c++", "build-essential"),
        ("make", "make", "build-essential"),
        ("CMake", "cmake", "cmake"),
    ]
    missing = {what: package for what, tool, package in needs if not shutil.which(tool.split()[0])}
    if missing:
        raise SetupError(
            f"Building the ROS interfaces needs {' and '.join(missing)}. Install with: "
            f"sudo apt-get install {' '.join(sorted(set(missing.values())))}"
        )


class Environment:
    """A virtual environment and a colcon build, on a sourced distribution or on ROS wheels."""

    def __init__(self, distribution: str | None, wheels: Wheels) -> None:
        self.distribution = distribution
        self.wheels = wheels
        self.folder = ENV / (distribution or wheels.folder)
        self.venv = (self.folder / "venv").resolve()
        self.python = str(self.venv / "bin" / "python")
        self.build = self.folder / "build"
        self.install = self.folder / "install"
        self.activate = self.folder / "activate.sh"

    def update(self, dev: bool) -> None:
        if not Path(self.python).exists():
            shutil.rmtree(self.venv, ignore_errors=True)
        step(self.venv / "created.stamp", self.venv, self.create_venv)
        libraries = contents(
            *(f"requirements/{name}.txt" for name in ("runtime", "extras", "pins"))
        )
        libraries += contents(f"requirements/{self.wheels.requirements}.txt")
        step(self.venv / "libraries.stamp", libraries, self.install_libraries)
        if dev:
            step(self.venv / "tools.stamp", contents("requirements/dev.txt"), self.install_tools)
        # CMake's cache holds absolute paths into the checkout and the libraries.
        step(self.build / "clean.stamp", (ROOT, self.venv, libraries), self.clean)
        built = contents("CMakeLists.txt", "package.xml", "cmake/*", "scripts/*.py", *INTERFACES)
        linked = files("launch/*", "config/**/*", "ras_planner/examples/*")
        step(self.install / "built.stamp", (built, linked), self.colcon_build)
        kernels = [(path, path.stat().st_mtime) for path in files(*KERNELS)]  # As numba tells.
        step(self.install / "compiled.stamp", kernels, self.compile_search)

    def create_venv(self) -> None:
        require_build_tools()
        python = self.base_python()
        for module, package in (("import ensurepip", "python3-venv"), (HAS_HEADERS, "python3-dev")):
            if not succeeds(python, module):
                raise SetupError(f"Python is incomplete. Install: sudo apt-get install {package}")
        shared = ["--system-site-packages"] if self.distribution else []
        self.run(
            "Creating a virtual environment", [python, "-m", "venv", "--clear", *shared, self.venv]
        )
        self.clean()

    def base_python(self) -> str:
        if self.distribution:
            candidates, test = ("python3", "/usr/bin/python3"), "import rclpy"
            problem = f"No python3 here can import the rclpy of ROS {self.distribution}."
        else:
            candidates, test = PYTHONS, WHEELS_EXIST
            problem = "The ROS wheels need Python 3.10 to 3.13. Install one, or source ROS 2."
        for python in candidates:
            if succeeds(python, test):
                return python
        raise SetupError(problem)

    def install_libraries(self) -> None:
        if self.distribution:
            self.pip("Installing the libraries that are missing", "runtime", "extras")
        else:
            what = "Installing ROS 2 and the libraries (a few minutes, once)"
            self.pip(what, "runtime", "extras", self.wheels.requirements)
            self.mend_wheels()

    def install_tools(self) -> None:
        self.pip("Installing the test and benchmark tools", "dev")

    def pip(self, what: str, *names: str) -> None:
        command = [self.python, "-m", "pip", "install", "--disable-pip-version-check"]
        command += [] if self.distribution else ["-c", "requirements/pins.txt"]
        self.run(what, command + [f"-rrequirements/{name}.txt" for name in names])

    def mend_wheels(self) -> None:
        """Replace the include folders of the wheels' build host with this machine's."""
        found = subprocess.check_output([self.python, "-c", INCLUDE_FOLDERS], text=True)
        numpy, python = found.splitlines()
        foreign = re.compile(r'/opt/python/cp3\d+-cp3\d+/[^;"]*')
        for path in self.venv.glob("share/*/cmake/*.cmake"):
            text = path.read_text()
            if foreign.search(text):
                path.write_text(foreign.sub(lambda m: numpy if "numpy" in m[0] else python, text))

    def clean(self) -> None:
        for folder in (self.build, self.install):
            shutil.rmtree(folder, ignore_errors=True)

    def colcon_build(self) -> None:
        require_build_tools()
        if self.distribution and not succeeds(self.python, "import colcon_ros"):
            raise SetupError(
                "colcon is missing. Install: sudo apt-get install python3-colcon-common-extensions"
            )
        command = [self.python, "-m", "colcon", "--log-base", os.devnull, "build"]
        command += ["--paths", ROOT, "--build-base", self.build, "--install-base", self.install]
        command += ["--merge-install", "--symlink-install", "--cmake-force-configure"]
        command += ["--cmake-args", f"-DPython3_EXECUTABLE={self.python}", "-DBUILD_TESTING=OFF"]
        underlay = {"PATH": self.venv / "bin"}
        if not self.distribution:
            underlay |= {"AMENT_PREFIX_PATH": self.venv, "CMAKE_PREFIX_PATH": self.venv}
        exports = "".join(prepend(name, folder) for name, folder in underlay.items())
        self.run("Building with colcon", ["bash", "-c", exports + 'exec "$@"', "-", *command])
        self.write_activation(exports)

    def write_activation(self, underlay: str) -> None:
        # The package is imported from the checkout, so that an edit needs no build.
        source = self.install / "editable"
        (source / "ras_planner").mkdir(parents=True, exist_ok=True)
        package = str(ROOT / "ras_planner" / "__init__.py")
        (source / "ras_planner" / "__init__.py").write_text(REDIRECT.format(package))
        generated = next(self.install.glob("**/ras_planner/msg/__init__.py")).parents[2]
        overlay = [
            ("AMENT_PREFIX_PATH", self.install),
            ("CMAKE_PREFIX_PATH", self.install),
            ("LD_LIBRARY_PATH", self.install / "lib"),
            ("PATH", self.install / "bin"),
            ("PATH", self.install / "lib" / "ras_planner"),
            ("PYTHONPATH", generated),
            ("PYTHONPATH", source),
        ]
        self.activate.write_text(
            f"export VIRTUAL_ENV={shlex.quote(str(self.venv))}\n"
            + underlay
            + "".join(prepend(name, folder) for name, folder in overlay)
        )

    def compile_search(self) -> None:
        command = ["bash", "-c", 'source "$0" && exec python -uc "$1"', self.activate, COMPILE]
        if subprocess.run(command, stdout=sys.stderr, cwd=ENV).returncode:
            say("The search could not be compiled ahead of time; its first use will try again.")

    def run(self, what: str, command: list) -> None:
        say(what)
        log = self.folder / "setup.log"
        with log.open("w") as output:
            failed = subprocess.run(command, stdout=output, stderr=output, cwd=ROOT).returncode
        if failed:
            tail = "\n".join(log.read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:])
            raise SetupError(f"That failed. The end of {log}:\n{tail}")


def prepend(name: str, folder: Path) -> str:
    return f'export {name}={shlex.quote(str(folder))}"${{{name}:+:${name}}}"\n'


def main() -> int:
    distribution = sourced_distribution()
    try:
        environment = Environment(distribution, chosen_wheels(distribution))
        environment.folder.mkdir(parents=True, exist_ok=True)
        (ENV / "COLCON_IGNORE").touch()
        with (environment.folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # Several nodes are often started at once.
            environment.update(dev="--dev" in sys.argv)
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130
    print(environment.activate)
    return 0


if __name__ == "__main__":
    sys.exit(main())
