"""Format 1, which held rows of values in a fixed order, as the tables of today's format."""

from collections.abc import Sequence
from typing import Any

from ras_planner.mission.state_file.tables import Tables, row_name

_TARGET = ("id", "x", "y", "yaw", "priority", "vehicles")
_STATE = ("time", "x", "y", "z", "yaw", "speed")
_POSE = ("x", "y", "yaw")
_FRAME = ("x", "y", "z", "yaw")


def migrate(state: dict[str, Any]) -> Tables:
    published = state["published"] and _published(state["published"])
    own = {name: state[name] for name in ("frame_id", "geo_origin", "seen", "revision")}
    return {
        "mission": own | {"uses_stand_in": state["stand_in"] is not None, "published": published},
        "targets": {row[0]: _named(_TARGET, row) for row in state["targets"]},
        "stand_in": {row[0]: _named(_TARGET, row) for row in state["stand_in"] or ()},
        "visits": {row_name((name, x, y)): vehicle for name, x, y, vehicle in state["visits"]},
        "misses": {row_name((name, x, y)): 1 for name, x, y in state["missed"]},
        "flights": {
            name: flight | {"last": flight["last"] and _named(_STATE, flight["last"])}
            for name, flight in state["flights"].items()
        },
        "layers": {},  # They followed the order of the vehicles, as they do where none is known.
    }


def _named(names: Sequence[str], row: Sequence[Any]) -> dict[str, Any]:
    return dict(zip(names, row, strict=True))


def _published(old: dict[str, Any]) -> dict[str, Any]:
    plan = old["plan"]
    new = {name: value for name, value in old.items() if name != "order"}
    return new | {
        "instructions": old["order"],
        "targets": [_named(_TARGET, row) for row in old["targets"]],
        "own_frames": {
            name: [_named(_FRAME, frame), label]
            for name, (frame, label) in old["own_frames"].items()
        },
        "plan": plan
        | {
            "tours": [tour | {"start": _named(_POSE, tour["start"])} for tour in plan["tours"]],
            "unassigned": [_named(("id", "reason"), row) for row in plan["unassigned"]],
        },
    }
