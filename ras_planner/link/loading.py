"""Giving a whole mission or fence to an autopilot, and making sure that it has it."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.mavlink import FRAME_GLOBAL, MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.link.dialect import LinkError, RefusedError, mav
from ras_planner.link.items import has_place
from ras_planner.link.peer import Peer, Procedure
from ras_planner.link.transfer import FENCE, MISSION, NOUNS, ListWrite, download, list_difference

OnProgress = Callable[[str, int, int], None]  # What is being done; how many items, and of how many

STARTS_WITHIN = 50.0  # metres between a vehicle and the start of its mission
_CHECK_TAKES = 1.0  # seconds, until what PX4 reports is about the new mission
_VERDICT_WAIT = 4.0
_NO_VALID_MISSION = (mav.MISSION_STATE_UNKNOWN, mav.MISSION_STATE_NO_MISSION)
_REJECTION = re.compile("mission rejected|no valid mission|geofence violation", re.IGNORECASE)


def _quietly(what: str, done: int, count: int) -> None:
    pass


def stored_list(items: Sequence[Item], kind: str, home: tuple[float, float] | None) -> list[Item]:
    """Return a mission as the autopilot stores it: on ArduPilot, after a row for its home."""
    if not AUTOPILOTS[kind].stores_home:
        return list(items)
    places = (item.position[:2] for item in items if has_place(item))
    place = home or next(places, (0.0, 0.0))
    return [Item(MavCommand.WAYPOINT, position=(*place, 0), frame=FRAME_GLOBAL), *items]


def load_fence(
    peer: Peer, items: Sequence[Item], progress: OnProgress = _quietly
) -> Procedure[None]:
    """Both autopilots keep the old fence until they have all of the new one."""
    write = ListWrite(peer, items, FENCE, on_item=partial(progress, "Sending the fence"))
    began = peer.now
    yield from write.run()
    yield from _verify(write, 0, began, progress)


def load_mission(
    peer: Peer, stored: Sequence[Item], kind: str, progress: OnProgress = _quietly
) -> Procedure[None]:
    """Only for a vehicle on the ground: ArduPilot writes over the mission that it has."""
    write = ListWrite(peer, stored, current=0, on_item=partial(progress, "Sending the mission"))
    began = peer.now
    yield from write.run()
    accepted = peer.now
    # ArduPilot puts its own home in the first row.
    yield from _verify(write, int(AUTOPILOTS[kind].stores_home), began, progress)
    yield from await_feasibility(peer, accepted)


def check_mission(peer: Peer, stored: Sequence[Item], kind: str) -> Procedure[None]:
    """Raise unless the autopilot still holds this mission."""
    read = yield from download(peer, MISSION)
    if how := list_difference(stored, read, int(AUTOPILOTS[kind].stores_home)):
        raise RefusedError(f"the mission on board is no longer the plan's: {how}")


def await_feasibility(peer: Peer, accepted: float) -> Procedure[None]:
    """PX4 checks a mission only after it has acknowledged it. Raise if it then rejects it."""
    telemetry = peer.telemetry
    if telemetry.kind != "px4":
        return

    def verdict() -> int | None:
        current = telemetry.current
        return current.state if current and current.heard_at > accepted + _CHECK_TAKES else None

    def is_rejected() -> bool:
        texts = telemetry.complaints_since(accepted)
        no_mission = telemetry.tells_mission_state and verdict() in _NO_VALID_MISSION
        return no_mission or any(map(_REJECTION.search, texts))

    yield from peer.wait_until(lambda: verdict() is not None or is_rejected(), _VERDICT_WAIT)
    if is_rejected():
        words = yield from peer.own_words(accepted)
        raise RefusedError(f"PX4 stored the mission, but does not find it feasible{words}")
    if not peer.is_heard:
        raise LinkError("the link was lost before PX4 had checked the mission")


def _verify(write: ListWrite, skipped: int, began: float, progress: OnProgress) -> Procedure[None]:
    noun = NOUNS[write.kind]
    read = yield from download(
        write.peer, write.kind, partial(progress, f"Reading the {noun} back")
    )
    if how := list_difference(write.items, read, skipped):
        words = yield from write.peer.own_words(began)
        if write.doubt:
            raise RefusedError(f"the autopilot refused the {noun}: {write.doubt}{words}")
        raise RefusedError(f"the {noun} that was read back is not the one sent: {how}{words}")
