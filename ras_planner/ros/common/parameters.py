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

Check = Callable[[Any, str], Any]
T = TypeVar("T")

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")
_NOT_SET: tuple[Any, ...] = (None, [], "null")  # `ros2 param dump` writes null, read as text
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
        self._specs = specs
        self.given = {
            name: spec_for(specs, name).check(value, f"parameter {name}")
            for name, value in given.items()
            if value not in _NOT_SET
        }

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name, self._specs[name].default)

    def of(self, vehicle: str, name: str) -> Any:
        return self.given.get(f"{vehicle}.{name}", self[name])


def _find(specs: Mapping[str, Spec], name: str) -> Spec | None:
    if name in specs and specs[name].scope != "vehicle":
        return specs[name]
    own = specs.get(name.partition(".")[2])
    if own is not None and own.scope != "fleet":
        return own
    return next(
        (spec for key, spec in specs.items() if "*" in key and fnmatchcase(name, key)), None
    )


def _meant(specs: Mapping[str, Spec], name: str) -> str | None:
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
    spec = _find(specs, name)
    if spec is None:
        meant = _meant(specs, name)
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
        self.current = build(Values(specs, self._given))
        self._accepted = self._given, self.current
        fleet = [
            name for name, spec in specs.items() if spec.scope != "vehicle" and "*" not in name
        ]
        for name in dict.fromkeys([*fleet, *self._given]):
            spec = spec_for(specs, name)
            descriptor = ParameterDescriptor(
                description=spec.description, read_only=spec.read_only, dynamic_typing=True
            )
            node.declare_parameter(name, spec.default, descriptor)
        node.add_on_set_parameters_callback(self._check)
        node.add_post_set_parameters_callback(self._apply)

    def _overrides(self) -> dict[str, Any]:
        given = {}
        # rclpy has no public way to list them short of declaring each with a fixed type.
        for name, parameter in self._node._parameter_overrides.items():
            if name.startswith(_ROS_OWN):
                continue
            if _find(self._specs, name) or _meant(self._specs, name):
                given[name] = _plain(parameter)
            else:  # One file under /** often serves several nodes.
                self._node.get_logger().warning(f"ignoring the unknown parameter {name!r}")
        return given

    def _check(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = {p.name: _plain(p) for p in parameters if not p.name.startswith(_ROS_OWN)}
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
