"""YAML, built straight from libyaml's events.

`yaml.safe_load` is several times slower, keeps the last of two equal keys, reads `1e3` as
text, and turns the ids `007`, `no` and `1:30` into 7, False and 90.
"""

import re
from typing import Any

import yaml

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.text import MAX_NESTING

MAX_VALUES = 20_000_000  # With aliases written out, so that a small file cannot pose a huge one.

_NUMBER = re.compile(r"[-+]?(\d[\d_]*(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_WORDS = {
    **dict.fromkeys(("", "~", "null")),
    **{word: float(word.replace(".", "")) for word in (".nan", ".inf", "+.inf", "-.inf")},
}
_TEXT_KEYS = ("id", "vehicles")


def parse_yaml(text: str) -> Any:
    try:
        return _DocumentBuilder(text).document()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        problem = getattr(error, "problem", None) or " ".join(str(error).split())
        raise InputError(f"{where}not valid YAML: {problem}") from None


def _fault(event: Any, message: str, kind: type[InputError] = InputError) -> InputError:
    return kind(f"line {event.start_mark.line + 1}: {message}")


def _scalar(event: Any, keep_text: bool) -> Any:
    word = event.value
    if event.style:
        return word
    if not keep_text and _NUMBER.fullmatch(word):
        return float(word.replace("_", ""))
    return word if keep_text and word not in ("", "~", "null") else _WORDS.get(word.lower(), word)


class _DocumentBuilder:
    def __init__(self, text: str) -> None:
        self._next = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text).get_event
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def document(self) -> Any:
        self._next()
        documents: list[Any] = []
        while isinstance(start := self._next(), yaml.DocumentStartEvent):
            value = self._value(self._next(), 0, False)
            if value is not None:
                if documents:
                    raise _fault(start, "a second YAML document begins; a file holds one")
                documents.append(value)
            self._next()
        return documents[0] if documents else None

    def _value(self, event: Any, depth: int, keep_text: bool) -> Any:
        kind = type(event)
        before = self._count
        self._count += 1
        if kind is yaml.AliasEvent:
            return self._alias(event)
        if event.tag is not None:
            raise _fault(event, f"the YAML tag {event.tag!r} is not supported")
        if kind is yaml.ScalarEvent:
            value = _scalar(event, keep_text)
        elif depth >= MAX_NESTING:
            message = f"nesting is deeper than the limit of {MAX_NESTING} levels"
            raise _fault(event, message, TooLargeError)
        elif kind is yaml.MappingStartEvent:
            value = self._mapping(depth + 1)
        else:
            value = []
            while type(item := self._next()) is not yaml.SequenceEndEvent:
                value.append(self._value(item, depth + 1, keep_text))
        if event.anchor is not None:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise _fault(event, f"the alias *{event.anchor} has no finished anchor before it")
        value, size = self._anchors[event.anchor]
        self._count += size
        if self._count > MAX_VALUES:
            message = f"aliases expand past the limit of {MAX_VALUES:,} values"
            raise _fault(event, message, TooLargeError)
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while type(event := self._next()) is not yaml.MappingEndEvent:
            if type(event) is not yaml.ScalarEvent:
                raise _fault(event, "a key must be a plain word")
            key = event.value
            if key in mapping:
                raise _fault(event, f"key {key!r} is repeated")
            mapping[key] = self._value(self._next(), depth, key in _TEXT_KEYS)
        if "<<" in mapping:
            merged = mapping.pop("<<")
            for defaults in merged if isinstance(merged, list) else [merged]:
                if not isinstance(defaults, dict):
                    raise _fault(event, "<< must merge a mapping")
                mapping = defaults | mapping
        return mapping
