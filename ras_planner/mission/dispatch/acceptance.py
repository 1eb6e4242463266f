"""Making the mission follow a plan, unless events have overtaken it."""

import math
from dataclasses import replace

from ras_planner.errors import InfeasibleError
from ras_planner.mission import sorties
from ras_planner.mission.control import Level, MissionControl
from ras_planner.mission.dispatch.attempts import (
    LATENCY_PER_TARGET,
    Attempt,
    PlanRequest,
    attempt,
    automatic_request,
    zone_marks_for,
)
from ras_planner.mission.present import present_scenario
from ras_planner.mission.published import Published
from ras_planner.mission.replanning import lateness
from ras_planner.mission.replanning.draft import Draft
from ras_planner.mission.replanning.probe import ZoneProbe
from ras_planner.mission.surveys import cuts_of
from ras_planner.mission.targets import key
from ras_planner.model import (
    Code,
)
from ras_planner.model.notices import code_of

RETRY_TIME_LIMIT = 0.2
DELIVERY = 0.1  # Real seconds from accepting a plan until a vehicle has its path


def accept(
    control: MissionControl, tried: Attempt, draft: Draft, record: Published
) -> Published | Attempt:
    """Make the mission follow a plan and return it; or, if events have overtaken it, try again."""
    request = tried.request
    mission = control.mission
    gone = _overtaken_targets(control, tried)
    cuts = cuts_of(
        tried.scenario.targets,
        draft.plan.pieces,
        draft.uncovered,
        zone_marks_for(control, request) if draft.uncovered else (),
    )
    on_lead_ins = {name for lead_in in draft.lead_ins.values() for name in lead_in.targets}
    late = _is_late(control, tried, draft)
    stale = bool(gone - on_lead_ins) or control.zone_changes != tried.zone_changes
    if (late or stale) and tried.retries_left:
        return _again(control, tried, draft, late)
    if gone:
        gone |= {piece.id for cut in cuts if cut.job.id in gone for piece in cut.pieces}
        record = tried.record(control, draft.without_targets(gone), record.time)
    if not request.automatic:
        mission.targets.use_stand_in(request.targets)
    if request.targets and request.vehicles:
        mission.targets.unvisit(request.targets)
    for cut in (cut for cut in cuts if cut.job.id not in gone):
        mission.targets.note_cut(cut)
    if record.live:
        mission.layers = tried.layers
    mission.targets.to_cut_again = _lost_pieces(mission.published, record)
    mission.revision += bool(mission.targets.to_cut_again)
    mission.begin(record, control.contacts.latest_states())
    # A change of radius has left no time to search. That can be done from the new tour.
    mission.revision += _changes_turns_for_wind(tried, draft)
    if not request.automatic:
        mission.targets.misses.clear()
    control.holdings.note_doubts()
    control.published_number = request.number
    control.progress_due = True
    _log(control, record)
    return record


def next_sortie(control: MissionControl, name: str, time: float) -> PlanRequest | Published:
    """Take a vehicle to be ready. Return the request to plan, or else the plan that now is out."""
    mission = control.mission
    published = mission.published
    if published is None or published.live:
        if name in control.contacts.by_name:
            control.contacts.state(name)  # Its sortie begins where it really stands.
        sorties.renew(mission, control.setup, name)
        control.changed = True
        return automatic_request(control)
    record = sorties.with_next_sortie(published, name, time)
    scenario = present_scenario(record, control.setup, [name])
    if scenario and (zone := ZoneProbe(scenario).broken_zone(record.present_tours[name])):
        raise InfeasibleError(f"the next sortie of {name!r} leads through zone {zone.id!r}", name)
    sorties.renew(mission, control.setup, name)
    mission.begin(record, control.contacts.latest_states())
    control.changed = True
    return record


def _lost_pieces(before: Published | None, after: Published) -> set[str]:
    """Return the pieces that were planned, and can no longer be flown whole.

    They are cut again by the next plan, so that this one is quick.
    """
    planned = {piece.id for piece in before.targets if piece.line} if before else set()
    causes = (Code.IN_ZONE, Code.NO_PATH, Code.BEYOND_RANGE)
    return {
        name for name, why in after.plan.unassigned if name in planned and code_of(why) in causes
    }


def _changes_turns_for_wind(tried: Attempt, draft: Draft) -> bool:
    for name, lead_in in draft.lead_ins.items():
        situation = tried.situations.get(name)
        old = situation.remainder if situation and situation.airborne else None
        in_wind = old and (old.wind or tried.scenario.wind)
        if old and in_wind and not math.isclose(old.turn_radius, lead_in.turn_radius):
            return True
    return False


def _again(control: MissionControl, tried: Attempt, draft: Draft, late: bool) -> Attempt:
    new = attempt(control, tried.request)
    timing = tried.timing._replace(clock_rate=new.timing.clock_rate)
    if late:
        taken = (control.contacts.now - tried.began) / timing.clock_rate - draft.search_seconds
        least = max(1.5 * timing.least, 1.5 * taken + DELIVERY)
        timing = timing._replace(usual=max(timing.usual, least), least=least)
    options = new.options
    if new.situations:
        limit = min(options.time_limit or RETRY_TIME_LIMIT, RETRY_TIME_LIMIT)
        options = replace(options, time_limit=limit)
    return replace(new, options=options, timing=timing, retries_left=tried.retries_left - 1)


def _is_late(control: MissionControl, tried: Attempt, draft: Draft) -> bool:
    mission = control.mission
    if tried.situations and mission.published and mission.published.id != tried.replaces:
        return True
    delivery = tried.timing.clock_rate * (
        DELIVERY + LATENCY_PER_TARGET * len(tried.scenario.targets) / 2
    )
    for tour in draft.plan.tours if tried.situations else ():
        name = tour.vehicle
        state = control.contacts.latest(name)
        was_airborne = tried.situations[name].airborne
        if was_airborne and sorties.awaits_turnaround(mission, control.setup, name):
            return True  # It has landed meanwhile, and must not be sent off before it is ready.
        # An autopilot's link will judge for itself.
        if tour.sortie or state is None or not state.moving or mission.has_autopilot(name):
            continue
        seconds = control.contacts.age(name) + delivery
        before = tried.situations[name]
        if not before.on_tour and control.contacts.by_name[name].evidence.in_doubt:
            return True
        if before.on_tour and before.remainder:
            if lateness.passes_the_fork(
                mission.trackers[name], before.remainder, tour, state.speed * seconds
            ):
                return True
        elif tour.segments and not lateness.is_on_lead_in(
            draft.lead_ins[name], state, state.speed * seconds
        ):
            return True
    return False


def _overtaken_targets(control: MissionControl, tried: Attempt) -> set[str]:
    """Return the ids of the targets that were visited or removed during planning."""
    targets = control.mission.targets
    request = tried.request
    if request.targets and request.vehicles:
        return set()
    return {
        target.id
        for target in tried.scenario.targets
        if targets.is_visited(target) or not (request.targets or targets.holds(key(target)))
    }


def _log(control: MissionControl, published: Published) -> None:
    plan = published.plan
    control.log(
        Level.OK,
        f"plan {published.id} ({plan.algorithm}): {len(published.targets):,} targets, "
        f"{len(plan.unassigned):,} unassigned, {plan.total_length:,.0f} m",
    )
    errors = [trouble.notice for trouble in published.troubles if trouble.is_error]
    for warning in plan.warnings:
        control.log(Level.ERROR if warning in errors else Level.WARN, warning)
