"""A node's parameters from a table: described, checked at start-up and on every change."""

import difflib
import reprlib
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from ras_planner.errors import InputError, PlanningError
from ras_planner.formats.yaml_text import parse_yaml

Check = Callable[[Any, str], Any]
T = TypeVar("T")

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")
# `ros2 param dump` writes null. A parameter file reads that as "null", `ros2 param load` as "None".
_NOT_SET: tuple[Any, ...] = (None, [], "null", "None")
_FLAG_WORDS = {"true": True, "false": False}
_MISSPELT = 0.85  # How like a known name an unknown one must be, to be taken for a slip


class Spec(NamedTuple):
    """One parameter. A `*` in its name stands for any id.

    The scope "both" is a fleet default that `<id>.<name>` overrides; "vehicle" has no default.
    """

    default: Any
    check: Check
    description: str
    scope: Literal["fleet", "both", "vehicle"] = "fleet"
    read_only: bool = False


class Values:
    """Checked values. `given` holds those that the user has set."""

    def __init__(self, specs: Mapping[str, Spec], given: Mapping[str, Any]) -> None:
        self._defaults = {name: spec.default for name, spec in specs.items()}
        self.given = {
            name: _checked(spec_for(specs, name), value, name)
            for name, value in given.items()
            if value not in _NOT_SET
        }

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name, self._defaults[name])

    def fill_in(self, defaults: Mapping[str, Any]) -> None:
        """Replace defaults, as a scenario file does. The node then shows these as its values."""
        self._defaults.update(defaults)

    def of(self, vehicle: str, name: str) -> Any:
        return self.given.get(f"{vehicle}.{name}", self[name])


def from_text(spec: Spec, text: str, name: str) -> Any:
    """Return what a text stands for: itself where the parameter takes text, or else its YAML.

    ROS has no type for a list that mixes integers and decimals, and hands it over as text.
    """
    try:
        spec.check(text, f"parameter {name}")
    except InputError as refusal:
        try:
            value = _FLAG_WORDS.get(text.lower(), parse_yaml(text))
        except InputError as error:
            if not text.startswith("["):
                raise refusal from None
            raise InputError(f"parameter {name}: cannot read {text!r}: {error}") from None
        if value is None or isinstance(value, str):
            raise
        return value
    return text


def _checked(spec: Spec, value: Any, name: str) -> Any:
    if isinstance(value, str):
        value = from_text(spec, value, name)
    return spec.check(value, f"parameter {name}")


def find_spec(specs: Mapping[str, Spec], name: str) -> Spec | None:
    if name in specs and specs[name].scope != "vehicle":
        return specs[name]
    own = specs.get(name.partition(".")[2])
    if own is not None and own.scope != "fleet":
        return own
    return next(
        (spec for key, spec in specs.items() if "*" in key and fnmatchcase(name, key)), None
    )


def meant_by(specs: Mapping[str, Spec], name: str) -> str | None:
    """Return the parameter that an unknown name was probably meant to be."""
    parts = name.split(".")
    if name in specs:
        return f"<id>.{name}"
    families = [key for key in specs if "." in key]
    related = [key.replace("*", parts[min(1, len(parts) - 1)]) for key in families]
    if difflib.get_close_matches(parts[0], [key.split(".")[0] for key in families], 1, _MISSPELT):
        return difflib.get_close_matches(name, related, 1, 0)[0]
    plain = [k for k, spec in specs.items() if len(parts) == 1 or spec.scope != "fleet"]
    close = difflib.get_close_matches(parts[-1], plain, 1, _MISSPELT)
    return ".".join([*parts[:-1], close[0]]) if close else None


def spec_for(specs: Mapping[str, Spec], name: str) -> Spec:
    spec = find_spec(specs, name)
    if spec is None:
        meant = meant_by(specs, name)
        hint = f": did you mean {meant!r}?" if meant else ""
        raise InputError(f"unknown parameter {name!r}{hint}")
    return spec


class Parameters(Generic[T]):
    """Keeps `current`, which is what `build` makes of the values; `build` raises to refuse them.

    Make the node with `allow_undeclared_parameters=True`, since ids are not known beforehand.
    """

    def __init__(
        self,
        node: Node,
        specs: Mapping[str, Spec],
        build: Callable[[Values], T],
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        self._node = node
        self._specs = specs
        self._build = build
        self._on_change = on_change
        self._given = self._overrides()
        values = Values(specs, self._given)
        self.current = build(values)
        self._accepted = self._given, self.current
        fleet = [
            name for name, spec in specs.items() if spec.scope != "vehicle" and "*" not in name
        ]
        for name in dict.fromkeys([*fleet, *self._given]):
            spec = spec_for(specs, name)
            descriptor = ParameterDescriptor(
                description=spec.description, read_only=spec.read_only, dynamic_typing=True
            )
            if name in values.given:
                node.declare_parameter(name, None, descriptor)
            else:
                default = values[name] if name in specs else None
                node.declare_parameter(name, default, descriptor, ignore_override=True)
        node.add_pre_set_parameters_callback(self._without_repeats)
        node.add_on_set_parameters_callback(self._check)
        node.add_post_set_parameters_callback(self._apply)

    def _overrides(self) -> dict[str, Any]:
        given = {}
        # rclpy has no public way to list them short of declaring each with a fixed type.
        for name, parameter in self._node._parameter_overrides.items():
            if name.startswith(_ROS_OWN):
                continue
            if find_spec(self._specs, name) or meant_by(self._specs, name):
                given[name] = _plain(parameter)
            else:  # One file under /** often serves several nodes.
                self._node.get_logger().warning(f"ignoring the unknown parameter {name!r}")
        return given

    def _without_repeats(self, parameters: list[Parameter]) -> list[Parameter]:
        """Drop what is set to the value that it has, so that even read-only ones load a dump."""
        changes = [parameter for parameter in parameters if not self._repeats(parameter)]
        # rclpy fails a request with nothing left in it.
        return changes or [self._node.get_parameter("use_sim_time")]

    def _repeats(self, parameter: Parameter) -> bool:
        if not self._node.has_parameter(parameter.name):
            return False
        new = _plain(parameter)
        old = _plain(self._node.get_parameter(parameter.name))
        if new in _NOT_SET:
            return old in _NOT_SET
        if isinstance(old, float) and new == str(old):  # `ros2 param load` takes 1e-05 for text.
            return True
        return new == old and isinstance(new, bool) == isinstance(old, bool)

    def _check(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = {p.name: _plain(p) for p in parameters if not p.name.startswith(_ROS_OWN)}
        if not changes:
            self._accepted = self._given, self.current
            return SetParametersResult(successful=True)
        try:
            for name in changes:
                if spec_for(self._specs, name).read_only:
                    raise InputError(f"parameter {name} can be set only at start-up")
            given = self._given | changes
            self._accepted = given, self._build(Values(self._specs, given))
        except PlanningError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _apply(self, _: list[Parameter]) -> None:
        self._given, self.current = self._accepted
        self._on_change()


def _plain(parameter: Parameter) -> Any:
    value = parameter.value
    return list(value) if hasattr(value, "__iter__") and not isinstance(value, str) else value


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {reprlib.repr(value)}")
    return value


def string(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {reprlib.repr(value)}")
    return value


def choice(*options: str) -> Check:
    def check(value: Any, name: str) -> str:
        if value not in options:
            listed = ", ".join(options)
            raise InputError(f"{name} must be one of {listed}, not {reprlib.repr(value)}")
        return value

    return check
