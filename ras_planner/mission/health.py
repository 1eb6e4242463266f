"""How a mission stands: each vehicle's state and health, and why targets are left out."""

from collections.abc import Mapping
from typing import NamedTuple

from ras_planner.errors import PlanningError
from ras_planner.mission.alarms import Alarm
from ras_planner.mission.control import Level, MissionControl
from ras_planner.mission.targets import GIVEN_UP, MISSED_ONCE, TargetSet, key
from ras_planner.model import Code, Notice, Target, Unassigned
from ras_planner.model.notices import code_of

COMPLAINT_SHOWN = 10.0  # seconds

_ALARM_LEVELS = {
    Alarm.ZONE_AHEAD: Level.ERROR,
    Alarm.SHORT_OF_RANGE: Level.ERROR,
    Alarm.OFF_TOUR: Level.WARN,
    Alarm.RANGE_SPENT: Level.ERROR,
    Alarm.RANGE_PASSED: Level.WARN,
    Alarm.ADRIFT: Level.WARN,
    Alarm.STALLED: Level.WARN,
    Alarm.TIGHT_TURNS: Level.WARN,
    Alarm.SWINGS_WIDE: Level.WARN,
    Alarm.SWINGS_AMONG_ZONES: Level.ERROR,
    Alarm.OVERPOWERED: Level.ERROR,
}


class Health(NamedTuple):
    level: Level
    text: str


class Standing(NamedTuple):
    """`left_out` gives the reason for each pending target that nobody is going to visit."""

    pending: list[str]
    left_out: list[Unassigned]
    complete: bool  # Every target is visited, and nobody is flying.
    ended: bool  # The same, but for the targets that are left out


def vehicle_state(control: MissionControl, name: str) -> str:
    """Return "waiting", "silent", "idle", "flying", "turnaround" or "home"."""
    if name in control.contacts.by_name:
        if control.is_lost(name):
            return "silent"
        if control.contacts.latest(name) is None:
            return "waiting"
    activity = control.mission.activity(name)
    if activity != "flying" and control.mission.sorties_left(name):
        return "turnaround"
    return "idle" if activity == "home" and _is_in_refuge(control, name) else activity


def vehicle_health(control: MissionControl, name: str) -> Health:
    state = vehicle_state(control, name)
    found = []
    try:
        control.state(name)
    except PlanningError as error:
        found.append(Health(Level.ERROR if state == "silent" else Level.WARN, str(error)))
    for trouble in control.alarms.troubles(name):
        found.append(Health(Level.ERROR if trouble.is_error else Level.WARN, trouble.notice))
    for alarm, text in control.alarms.raised.get(name, {}).items():
        if alarm in _ALARM_LEVELS:
            found.append(Health(_ALARM_LEVELS[alarm], f"vehicle {name!r}: {text}"))
    evidence = control.contacts.by_name[name].evidence
    if control.contacts.now - evidence.complained_at < COMPLAINT_SHOWN:
        found.append(Health(Level.WARN, f"vehicle {name!r}: {evidence.complaint}"))
    if not found:
        return Health(Level.OK, state)
    return Health(max(each.level for each in found), "; ".join(each.text for each in found))


def standing(control: MissionControl) -> Standing:
    mission = control.mission
    published = mission.published
    pending = mission.targets.pending(mission.targets.active.values())
    if published is None:
        return Standing([target.id for target in pending], [], complete=False, ended=False)
    absent = {name: why for name in mission.trackers if (why := _why_absent(control, name))}
    heard = [name for name in mission.trackers if name not in absent]
    held = {mission.job_of(target) for name in heard for target in mission.remaining(name)}
    reasons = dict(published.plan.unassigned)
    for name, why in absent.items():
        reason = Notice(Code.NO_VEHICLE, f"it is on the tour of {name}, which is {why}")
        reasons.update(dict.fromkeys(mission.remaining(name), reason))
    reasons = _reasons_for_pieces(mission.targets, reasons) | reasons
    left_out = []
    for target in (target for target in pending if target.id not in held):
        if why := reasons.get(target.id) or _why_missed(mission.targets, target):
            left_out.append(Unassigned(target.id, why))
        elif control.replan_error:
            reason = Notice(Code.NOT_PLANNED, f"the plan for it failed: {control.replan_error}")
            left_out.append(Unassigned(target.id, reason))
    # After a restart, a vehicle that has not been heard yet may well be flying.
    flying = any(mission.activity(name) == "flying" for name in heard)
    flying |= any(_may_be_flying_unheard(control, name) for name in absent)
    complete = not (flying or pending or any(_is_in_refuge(control, name) for name in heard))
    ended = (
        not flying and len(left_out) == len(pending) and not (pending and control.expects_a_plan)
    )
    return Standing([target.id for target in pending], left_out, complete, ended)


def _reasons_for_pieces(targets: TargetSet, reasons: Mapping[str, str]) -> dict[str, str]:
    """Say why each line or area is unfinished, where every piece that is left has a reason."""
    found: dict[str, str] = {}
    for name, cut in targets.cuts.items():
        left = targets.pending(cut.pieces)
        whys = [reasons.get(piece.id) or _why_missed(targets, piece) for piece in left]
        if left and all(whys):
            text = f"{len(left):,} of its {len(cut.pieces):,} pieces are not flown, as {left[0].id}"
            found[name] = Notice(code_of(whys[0]), f"{text}: {whys[0]}")
        elif cut.uncovered and not left:
            why = cut.uncovered[0].reason
            text = f"{len(cut.uncovered):,} parts of it are left, such as this one: {why}"
            found[name] = Notice(code_of(why), text) if len(cut.uncovered) > 1 else why
    return found


def _why_missed(targets: TargetSet, target: Target) -> str:
    if key(target) not in targets.misses:
        return ""
    return GIVEN_UP if targets.is_given_up(target) else MISSED_ONCE


def _is_in_refuge(control: MissionControl, name: str) -> bool:
    return any(each.notice.code is Code.NO_WAY_HOME for each in control.alarms.troubles(name))


def _may_be_flying_unheard(control: MissionControl, name: str) -> bool:
    """A silent vehicle that still has its tour is given the time to finish it."""
    contact = control.contacts.by_name.get(name)
    if contact is None or control.mission.activity(name) != "flying":
        return False
    tracker = control.mission.trackers[name]
    unheard_for = control.contacts.now - (contact.heard_at or 0.0)
    return unheard_for < tracker.seconds_left(control.mission.wind)


def _why_absent(control: MissionControl, name: str) -> str:
    published = control.mission.published
    if published and published.live and name not in control.setup.ids:
        return "not listed"
    return "silent" if vehicle_state(control, name) == "silent" else ""
