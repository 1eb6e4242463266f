"""Dataclasses and named tuples as JSON's mappings, by their own fields: a new one cannot be lost.

A field at its default is left out, and one that is missing takes its default.
"""

import collections.abc
import dataclasses
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any

from ras_planner.model import Notice, Segment
from ras_planner.model.notices import read_notice

_REQUIRED = object()


def to_plain(value: Any) -> Any:
    if isinstance(value, Notice):
        return {"code": value.code.value, "text": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    kind: Any = type(value)
    if defaults := _defaults(kind):
        given = ((name, getattr(value, name)) for name in defaults)
        return {name: to_plain(field) for name, field in given if field != defaults[name]}
    if isinstance(value, collections.abc.Mapping):
        return {name: to_plain(each) for name, each in value.items()}
    return value.tolist() if hasattr(value, "tolist") else [to_plain(each) for each in value]


@cache
def reader(kind: Any) -> Callable[[Any], Any]:
    """Return the function that makes a value of this type from what `to_plain` gave."""
    origin = typing.get_origin(kind)
    parts = typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        (present,) = (part for part in parts if part is not type(None))
        return lambda plain: None if plain is None else reader(present)(plain)
    if origin is tuple and parts[-1] is not Ellipsis:
        return lambda plain: tuple(reader(p)(each) for p, each in zip(parts, plain, strict=True))
    if origin in (tuple, list, collections.abc.Sequence):
        make = tuple if origin is tuple else list
        return lambda plain: make(map(reader(parts[0]), plain))
    if origin in (dict, collections.abc.Mapping):
        return lambda plain: {name: reader(parts[1])(each) for name, each in plain.items()}
    if kind in (str, Notice):
        return lambda plain: plain if isinstance(plain, str) else read_notice(**plain)
    if kind is Segment:
        return lambda plain: Segment(*plain)
    if _defaults(kind):
        hints = typing.get_type_hints(kind)
        return lambda plain: kind(**{n: reader(hints[n])(each) for n, each in plain.items()})
    return lambda plain: plain


@cache
def _defaults(kind: Any) -> dict[str, Any]:
    """Return a class's fields. A segment stays a pair, as a tour may have a million."""
    if dataclasses.is_dataclass(kind):
        fields = dataclasses.fields(kind)
        return {
            f.name: _REQUIRED if f.default is dataclasses.MISSING else f.default for f in fields
        }
    if hasattr(kind, "_fields") and kind is not Segment:
        return {name: kind._field_defaults.get(name, _REQUIRED) for name in kind._fields}
    return {}
