"""A mission on disk, so that it outlives its process."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.atomic import write_atomic
from ras_planner.mission.flight import Flight
from ras_planner.mission.locator import VehicleState
from ras_planner.mission.mission import Instructions, Mission, Published
from ras_planner.mission.own_frame import OwnFrame
from ras_planner.mission.targets import by_id
from ras_planner.model import Plan, Point, Pose, Segment, Target, Tour, Unassigned, Zone

FORMAT = 1


class Saved(NamedTuple):
    """`seen` holds the send times of the target messages that the mission already reflects."""

    mission: Mission
    frame_id: str
    geo_origin: Point | None = None
    seen: Sequence[int] = ()


class DamagedStateError(InputError):
    """The file cannot be used. A copy of it has been kept."""


def save(path: Path, saved: Saved) -> None:
    mission = saved.mission
    targets = saved.mission.targets
    state = {
        "frame_id": saved.frame_id,
        "geo_origin": saved.geo_origin,
        "seen": list(saved.seen),
        "revision": mission.revision,
        "targets": list(targets.listed.values()),
        "stand_in": None if targets.stand_in is None else list(targets.stand_in.values()),
        "visits": [[*visit, vehicle] for visit, vehicle in targets.visits.items()],
        "missed": sorted(mission.missed),
        "flights": mission.flights,
        "published": mission.published,
    }
    text = _text(state)
    write_atomic(path, f'{{"format": {FORMAT}, "sha256": "{_digest(text)}", "state": {text}}}\n')


def load(path: Path) -> Saved | None:
    """Return the saved mission, or None if there is no file yet."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return None
    try:
        return _read(json.loads(data))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        copy = path.with_name(f"{path.name}.damaged-{hashlib.sha256(data).hexdigest()[:8]}")
        write_atomic(copy, data)
        raise DamagedStateError(
            f"the state file {path} is damaged ({type(error).__name__}: {error}) and is kept as "
            f"{copy.name}; its targets, visits and homes are not known"
        ) from None


def _text(state: Any) -> str:
    return json.dumps(state, default=_plain, separators=(",", ":"))


def _plain(value: Any) -> Any:
    if isinstance(value, Target):  # As a row: there may be hundreds of thousands.
        return value.id, value.x, value.y, value.yaw, value.priority, value.vehicles
    if hasattr(value, "tolist"):
        return value.tolist()
    return {field.name: getattr(value, field.name) for field in fields(value)}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _read(document: Any) -> Saved:
    if document["format"] != FORMAT:
        raise ValueError(f"its format is {document['format']!r}, and this version reads {FORMAT}")
    state = document["state"]
    # A changed digit would still parse, and aircraft would be sent the plan that it spoils.
    if _digest(_text(state)) != document["sha256"]:
        raise ValueError("its checksum does not match")
    mission = Mission(_targets(state["targets"]))
    if state["stand_in"] is not None:
        mission.targets.stand_in = by_id(_targets(state["stand_in"]))
    mission.targets.visits = {(name, x, y): vehicle for name, x, y, vehicle in state["visits"]}
    mission.missed = {(name, x, y) for name, x, y in state["missed"]}
    mission.revision = state["revision"]
    mission.flights = {name: _flight(entry) for name, entry in state["flights"].items()}
    if state["published"] is not None:
        mission.resume(_published(state["published"]))
    return Saved(mission, state["frame_id"], _point(state["geo_origin"]), state["seen"])


def _point(pair: Any) -> Point | None:
    return None if pair is None else (pair[0], pair[1])


def _targets(entries: Any) -> list[Target]:
    return [
        Target(name, x, y, yaw=yaw, priority=priority, vehicles=vehicles)
        for name, x, y, yaw, priority, vehicles in entries
    ]


def _flight(entry: Any) -> Flight:
    points = {name: _point(entry[name]) for name in ("home", "counted_to")}
    return Flight(**entry | points | {"last": entry["last"] and VehicleState(*entry["last"])})


def _tour(entry: Any) -> Tour:
    parts = {
        "start": Pose(*entry["start"]),
        "targets": tuple(entry["targets"]),
        "segments": tuple(Segment(*segment) for segment in entry["segments"]),
        "arrivals": tuple(entry["arrivals"]),
    }
    return Tour(**entry | parts)


def _plan(entry: Any) -> Plan:
    parts = {
        "tours": tuple(_tour(tour) for tour in entry["tours"]),
        "warnings": tuple(entry["warnings"]),
        "unassigned": tuple(Unassigned(*left) for left in entry["unassigned"]),
    }
    return Plan(**entry | parts)


def _order(entry: Any) -> Instructions:
    zones = {
        "keep_out": [Zone(**zone) for zone in entry["keep_out"]],
        "geofence": entry["geofence"] and Zone(**entry["geofence"]),
    }
    return Instructions(**entry | zones)


def _published(entry: Any) -> Published:
    frames = entry["own_frames"].items()
    parts = {
        "plan": _plan(entry["plan"]),
        "targets": _targets(entry["targets"]),
        "order": _order(entry["order"]),
        "geo_origin": _point(entry["geo_origin"]),
        "own_frames": {name: (OwnFrame(*frame), label) for name, (frame, label) in frames},
    }
    return Published(**entry | parts)
