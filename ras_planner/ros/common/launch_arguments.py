"""From a launch file's arguments to its nodes' parameters. This needs no `launch`."""

import difflib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.ros.common.parameters import Spec, find_spec, flag, from_text, meant_by

Table = Mapping[str, Spec]

# `launch` itself reads these.
_LAUNCH_OWN = (
    "launch-prefix",
    "launch-prefix-filter",
    "emulate_tty",
    "sigterm_timeout",
    "sigkill_timeout",
)
_FLAG_DIGITS = {"0": "false", "1": "true"}


class Argument(NamedTuple):
    """One that a launch file declares. An empty default leaves a parameter to the files."""

    default: str
    description: str


COMMON_ARGUMENTS = {
    "namespace": Argument("", "Namespace of every node"),
    "params_file": Argument("", "A parameter file, which overrides the preset"),
    "use_sim_time": Argument("", "true to follow /clock"),
    "rviz": Argument("false", "true to start RViz"),
}
FLEET_ARGUMENTS = {
    "vehicles": Argument("", "Vehicle ids, with commas between"),
    "turn_radius": Argument("", "Least turn radius, in metres"),
    "scenario": Argument("", "A scenario file: vehicles, limits, zones and targets"),
}


class Arguments:
    """The values of a launch file's arguments.

    `visible` holds every launch configuration, an including file's too, and `passed` names those
    that were given to this file. A declared argument counts wherever it was set. Any other counts
    only if it was passed, as an including file's `altitude` or `model` may mean something else.
    """

    def __init__(
        self,
        declared: Collection[str],
        tables: Collection[Table],
        visible: Mapping[str, Any],
        passed: Collection[str],
    ) -> None:
        self.warnings: list[str] = []
        self._values: dict[str, str] = {}
        for name, value in visible.items():
            is_parameter = any(find_spec(table, name) for table in tables)
            if name in declared or (is_parameter and name in passed):
                self._values[name] = value
            elif is_parameter:
                self.warnings.append(
                    f"ignoring {name!r}, which was set outside this launch file: to set the "
                    "parameter of that name, pass it as an argument of the include"
                )
            elif name in passed and name not in _LAUNCH_OWN:
                self._reject(name, declared, tables)

    def _reject(self, name: str, declared: Collection[str], tables: Collection[Table]) -> None:
        """Refuse a slip, as a node does: a misspelt zone must not be flown through."""
        for table in tables:
            if meant := meant_by(table, name):
                raise InputError(f"unknown argument {name!r}: did you mean {meant!r}?")
        known = [*declared, *(key for table in tables for key in table)]
        close = difflib.get_close_matches(name, known, 1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        self.warnings.append(
            f"ignoring the unknown argument {name!r}: {hint}--show-args lists those that it takes"
        )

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

    def params_file(self) -> Path | None:
        if not self["params_file"]:
            return None
        file = Path(self["params_file"]).expanduser()
        if not file.is_file():  # launch would only warn, and the node would run without its zones.
            raise InputError(f"params_file {self['params_file']!r} is not a file")
        return file

    def clock(self) -> dict[str, bool]:
        return {"use_sim_time": self.flag("use_sim_time")} if self["use_sim_time"] else {}

    def parameters(self, table: Table) -> dict[str, Any]:
        """Return the checked parameters for the node that has this table."""
        found: dict[str, Any] = self.clock()
        for name, text in self._values.items():
            if text and (spec := find_spec(table, name)):
                found[name] = self._parameter(name, spec)
        return found

    def _parameter(self, name: str, spec: Spec) -> Any:
        text = self[name]
        value: Any
        if name == "vehicles":
            value = self.ids()
        elif spec.check is flag:
            value = from_text(spec, _FLAG_DIGITS.get(text, text), name)
        elif text in ("''", '""') and isinstance(spec.default, str):
            value = ""  # `ros2 launch` refuses an argument with nothing after its :=
        else:
            value = from_text(spec, text, name)
        spec.check(value, f"argument {name}")
        return value


def described(tables: Collection[Table]) -> dict[str, str]:
    """Return each parameter's name, as it is typed, and its description."""
    found: dict[str, str] = {}
    for table in tables:
        for name, spec in table.items():
            typed = f"<id>.{name}" if spec.scope == "vehicle" else name.replace("*", "<name>")
            notes = [spec.description]
            if spec.scope == "both":
                notes.append(f"<id>.{name} is one vehicle's")
            if spec.default not in (None, ""):
                notes.append(f"{spec.default} unless a file sets it")
            found.setdefault(typed, "; ".join(notes))
    return found
