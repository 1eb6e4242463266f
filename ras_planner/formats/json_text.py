"""JSON, read strictly: no repeated key and no deep nesting."""

import json
import re
import reprlib
from collections import Counter
from typing import Any

import numpy as np

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.text import MAX_NESTING

_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')


def parse_json(text: str) -> Any:
    too_deep = TooLargeError(f"nesting is deeper than the limit of {MAX_NESTING} levels")
    try:
        document = json.loads(text, object_pairs_hook=_mapping)
    except json.JSONDecodeError as error:
        mark = text[error.pos : error.pos + 2]
        fault = f"it allows no {mark} comment; remove that" if mark in ("//", "/*") else error.msg
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {fault}"
        ) from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None
    if _depth(text) > MAX_NESTING:
        raise too_deep
    return document


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"key {key!r} is repeated in {reprlib.repr(mapping)}")
    return mapping


def _depth(valid_json: str) -> int:
    brackets = re.sub(r"[^\[\]{}]+", "", _STRING.sub("", valid_json))
    opens = np.isin(np.frombuffer(brackets.encode(), np.uint8), list(b"[{"))
    return int(np.cumsum(np.where(opens, 1, -1)).max(initial=0))
