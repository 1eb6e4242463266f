"""A mission as tables of named rows, so that what has changed can be told row by row."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ras_planner.mission.flight import Flight
from ras_planner.mission.mission import Mission
from ras_planner.mission.published import Published
from ras_planner.mission.state_file.fields import reader, to_plain
from ras_planner.mission.surveys import CutJob
from ras_planner.mission.targets import Key
from ras_planner.model import Point, Target, Wind

Tables = dict[str, dict[Any, Any]]


class Saved(NamedTuple):
    """`seen` holds the send times of the target messages that the mission already reflects."""

    mission: Mission
    frame_id: str
    geo_origin: Point | None = None
    seen: Sequence[int] = ()
    zones: Sequence[str] = ()  # The names of the parameters' zones, so that a lost one is noticed


def tables_of(saved: Saved) -> Tables:
    """Return a copy that later changes to the mission leave as it is."""
    mission = saved.mission
    targets = mission.targets
    return {
        "mission": {
            "frame_id": saved.frame_id,
            "geo_origin": saved.geo_origin,
            "seen": list(saved.seen),
            "zones": list(saved.zones),
            "revision": mission.revision,
            "uses_stand_in": targets.stand_in is not None,
            "published": mission.published,
            "measured_wind": mission.measured_wind,
        },
        "targets": dict(targets.listed),
        "stand_in": dict(targets.stand_in or {}),
        "visits": dict(targets.visits),
        "misses": dict(targets.misses),
        "cuts": dict(targets.cuts),
        "flights": {name: replace(flight) for name, flight in mission.flights.items()},
        "layers": dict(mission.layers),
    }


def row_name(key: str | Key) -> str:
    """Visits and misses go by a target's id and place, which JSON needs as one text."""
    return key if isinstance(key, str) else json.dumps(key)


def plain_rows(rows: dict[Any, Any]) -> dict[str, Any]:
    return {row_name(key): to_plain(row) for key, row in rows.items()}


def saved_from(plain: Tables) -> Saved:
    own = plain["mission"]
    read_targets = reader(dict[str, Target])
    mission = Mission()
    mission.targets.listed = read_targets(plain["targets"])
    mission.targets.stand_in = read_targets(plain["stand_in"]) if own["uses_stand_in"] else None
    for cut in reader(dict[str, CutJob])(plain.get("cuts", {})).values():
        mission.targets.note_cut(cut)
    mission.targets.visits = {_key(name): row for name, row in plain["visits"].items()}
    mission.targets.misses = {_key(name): row for name, row in plain["misses"].items()}
    mission.flights = reader(dict[str, Flight])(plain["flights"])
    mission.layers = dict(plain["layers"])
    mission.revision = own["revision"]
    mission.measured_wind = reader(Wind | None)(own.get("measured_wind"))
    if own["published"] is not None:
        mission.resume(reader(Published)(own["published"]))
    origin = reader(Point | None)(own["geo_origin"])
    return Saved(mission, own["frame_id"], origin, own["seen"], own.get("zones", []))


def _key(name: str) -> Key:
    target, x, y = json.loads(name)
    return target, x, y
