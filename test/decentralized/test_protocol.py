"""The protocol's promises, one failure at a time."""

from dataclasses import replace

import pytest
from support.rounds import Tapped, flown, ids, line_of, mva, run_until, settle

from ras_planner import Target
from ras_planner.decentralized.effects import Outcome
from ras_planner.decentralized.messages import (
    Beacon,
    Failure,
    Handover,
    Parcel,
    Phase,
    Report,
    Request,
    Round,
)
from ras_planner.decentralized.protocol import Agent
from ras_planner.decentralized.rules import Rules
from ras_planner.decentralized.simulation import LinkFaults
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import ErrorCode, InputError

FIVE = line_of(5)
ALL = ids(FIVE.targets)
FOUND = Target("found", 4200, -300)  # In the slab of e


@pytest.fixture
def fleet():
    return Tapped(FIVE, links=LinkFaults(delay=0.02))


@pytest.fixture
def flying(fleet):
    """A fleet that has paths from an earlier round."""
    settle(fleet, fleet.ask("a"))
    return fleet


def reach(fleet, name, phase):
    before = fleet.agents[name].attempt

    def reached():
        attempt = fleet.agents[name].attempt
        return (
            attempt and (attempt is not before or attempt.phase.active) and attempt.phase >= phase
        )

    run_until(fleet, reached)


def split(*side):
    return lambda sender, to, message: (sender in side) != (to in side)


def took_part(answer):
    return "".join(tour.vehicle for tour in answer.tours)


def test_a_round_plans_from_the_positions_frozen_at_its_roll_call(fleet):
    ticket = fleet.ask("c")
    reach(fleet, "a", Phase.CALLED)
    fleet.agents["a"].set_vehicle(replace(FIVE.vehicles[0], x=9000))
    assert settle(fleet, ticket).tours == mva(FIVE).tours


def test_an_agent_builds_its_tree_from_its_own_slab_only(flying):
    first = next(
        m for s, _, m in flying.log if isinstance(m, Parcel) and m.leg is Handover.TREE_RIGHT
    )
    assert sorted(first.tree.targets.ids) == ids(t for t in FIVE.targets if t.x <= 0)


@pytest.mark.parametrize("seed", range(10))
def test_two_starts_at_once_end_in_one_round(seed):
    fleet = Tapped(FIVE, links=LinkFaults(0.2, 0.2, 0.1, seed))
    tickets = fleet.ask("a"), fleet.ask("d")
    first, second = (settle(fleet, ticket) for ticket in tickets)
    assert {first.round} == {second.round} == {path.round for path in fleet.published.values()}
    assert first.tours == second.tours


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("count", "other"), [(2, "b"), (5, "d")])
def test_different_requests_at_once_each_get_what_they_asked_for(count, other, seed):
    fleet = Tapped(line_of(count), links=LinkFaults(0.3, 0.2, 0.1, seed))
    tickets = fleet.ask("a", Request(seed=1)), fleet.ask(other, Request(seed=2))
    assert [settle(fleet, ticket).request.seed for ticket in tickets] == [1, 2]
    assert len({path.round for path in fleet.published.values()}) == 1


def test_a_request_after_new_targets_does_not_join_the_round_under_way(fleet):
    fleet.ask("a")
    fleet.agents["a"].set_own(PackedTargets.of([FOUND], 0))
    assert "found" in settle(fleet, fleet.ask("a")).targets.ids


@pytest.mark.parametrize("victim", "bce")
@pytest.mark.parametrize("phase", [Phase.CALLED, Phase.WORKING, Phase.READY])
def test_a_silent_agent_is_dropped_and_its_slab_is_kept(fleet, victim, phase):
    ticket = fleet.ask("a")
    reach(fleet, victim, phase)
    del fleet.agents[victim]
    answer = settle(fleet, ticket)
    assert flown(fleet) == ALL
    assert answer.warnings == (f"left out of the round: {victim} is silent",)


def test_the_others_finish_a_round_whose_starter_dies(fleet):
    fleet.ask("c")
    reach(fleet, "a", Phase.WORKING)
    del fleet.agents["c"]
    settle(fleet)
    assert flown(fleet) == ALL


def test_a_restarted_agent_rejoins_and_is_handed_the_slab_it_never_heard(fleet):
    ticket = fleet.ask("a")
    reach(fleet, "d", Phase.WORKING)
    fleet.boot("d")
    assert settle(fleet, ticket).tours == mva(FIVE).tours


def test_a_restarted_agent_can_start_a_round_before_it_has_heard_anyone(flying):
    settle(flying, flying.ask("e"))
    flying.boot("b")
    assert settle(flying, flying.ask("b")).tours == mva(FIVE).tours


def test_the_shared_targets_heard_last_are_planned(flying):
    flying.agents["d"].set_shared(PackedTargets.of(FIVE.targets[:3]))
    answer = settle(flying, flying.ask("a"))
    assert flown(flying) == ids(FIVE.targets[:3])
    assert "a, b, c, e held other shared targets than d" in answer.warnings[0]


def test_a_requests_targets_stand_in_for_that_round_only(fleet):
    fleet.agents["b"].set_own(PackedTargets.of([FOUND], 1))
    settle(fleet, fleet.ask("c", targets=PackedTargets.of(FIVE.targets[::2])))
    assert flown(fleet) == ids(FIVE.targets[::2])
    settle(fleet, fleet.ask("c"))
    assert flown(fleet) == ["found", *ALL]


def test_a_dry_run_answers_and_publishes_nothing(fleet):
    assert settle(fleet, fleet.ask("c", Request(dry_run=True))).tours == mva(FIVE).tours
    assert not fleet.published


def test_a_target_outlives_the_owner_of_its_slab(fleet):
    fleet.agents["a"].set_own(PackedTargets.of([FOUND], 0))
    ticket = fleet.ask("a")
    reach(fleet, "e", Phase.READY)
    del fleet.agents["e"]
    settle(fleet, ticket)
    assert flown(fleet) == ["found", *ALL]


def test_a_target_outlives_its_finder_once_it_has_been_handed_on(fleet):
    fleet.agents["b"].set_own(PackedTargets.of([FOUND], 1))
    ticket = fleet.ask("a")
    run_until(
        fleet, lambda: any(s == "c" and is_leg(m, Handover.TARGETS_RIGHT) for s, _, m in fleet.log)
    )
    del fleet.agents["b"]
    settle(fleet, ticket)
    assert flown(fleet) == ["found", *ALL]


def is_leg(message, leg):
    return isinstance(message, Parcel) and message.leg is leg


def test_a_target_that_never_left_its_finder_dies_with_it(fleet):
    fleet.agents["b"].set_own(PackedTargets.of([FOUND], 1))
    del fleet.agents["b"]
    settle(fleet, fleet.ask("a"))
    assert flown(fleet) == ALL


def test_a_finder_can_withdraw_its_target_for_good(fleet):
    for own in ([FOUND], []):
        fleet.agents["b"].set_own(PackedTargets.of(own, 1))
        settle(fleet, fleet.ask("a"))
    del fleet.agents["b"]
    settle(fleet, fleet.ask("a"))
    assert flown(fleet) == ALL


def test_a_dead_finders_target_gives_way_to_a_new_one_of_that_id(fleet):
    fleet.agents["b"].set_own(PackedTargets.of([FOUND], 1))
    settle(fleet, fleet.ask("a"))
    del fleet.agents["b"]
    moved = replace(FOUND, x=-900)
    fleet.agents["a"].set_own(PackedTargets.of([moved], 0))
    rest = [v for v in FIVE.vehicles if v.id != "b"]
    central = mva(replace(FIVE, vehicles=rest, targets=[*FIVE.targets, moved]))
    answer = settle(fleet, fleet.ask("a"))
    assert [t.segments for t in answer.tours] == [t.segments for t in central.tours]


def test_a_target_that_two_vehicles_know_is_flown_once(fleet):
    fleet.agents["a"].set_own(PackedTargets.of([FOUND, FIVE.targets[5]], 0))
    fleet.agents["e"].set_own(PackedTargets.of([FOUND], 4))
    settle(fleet, fleet.ask("c"))
    assert flown(fleet) == ["found", *ALL]


@pytest.mark.parametrize("x", [-900, 4300])
def test_one_id_at_two_places_is_refused_by_name(flying, x):
    before = dict(flying.published)
    flying.agents["a"].set_own(PackedTargets.of([FOUND], 0))
    flying.agents["e"].set_own(PackedTargets.of([replace(FOUND, x=x)], 4))
    answer = settle(flying, flying.ask("c"))
    assert (answer.code, flying.published) == (ErrorCode.INVALID_INPUT, before)
    assert "'found' is repeated" in answer.text


def test_too_few_agents_fail_by_name_and_the_earlier_paths_stay(flying):
    before = dict(flying.published)
    for name in "cde":
        del flying.agents[name]
    answer = settle(flying, flying.ask("a"))
    assert (answer.code, flying.published) == (ErrorCode.ROUND_FAILED, before)
    assert "c is silent; d is silent; e is silent" in answer.text


def test_one_agents_failure_to_build_its_tour_changes_no_path():
    def build(scenario):
        if scenario.vehicles[0].id == "a":
            raise InputError("it is inside a zone")
        return mva(scenario)

    fleet = Tapped(FIVE, build)
    assert settle(fleet, fleet.ask("d")).text == "a: it is inside a zone"
    assert not fleet.published


def test_bad_targets_at_any_agent_fail_the_round(fleet):
    fleet.agents["d"].set_own(Failure(ErrorCode.WRONG_FRAME, "wrong frame"))
    assert settle(fleet, fleet.ask("a")) == Failure(ErrorCode.WRONG_FRAME, "d: wrong frame")


def test_a_round_that_is_stuck_ends_at_its_timeout_and_names_who_is_late(fleet):
    fleet.blocks = lambda sender, to, message: is_leg(message, Handover.TREE_LEFT) and to == "a"
    assert settle(fleet, fleet.ask("a")).text.endswith("no tour came from a")
    assert not fleet.published


def test_under_a_partition_only_the_side_with_the_quorum_plans(flying):
    before = dict(flying.published)
    tickets = flying.ask("a"), flying.ask("e")
    reach(flying, "c", Phase.WORKING)
    flying.blocks = split("a", "b")
    few, most = (settle(flying, ticket) for ticket in tickets)
    assert "c is silent; d is silent; e is silent" in few.text
    assert [flying.published[name] for name in "ab"] == [before[name] for name in "ab"]
    assert (took_part(most), flown(flying, "cde")) == ("cde", ALL)
    flying.blocks = split()
    assert took_part(settle(flying, flying.ask("b"))) == "abcde"


@pytest.mark.parametrize(("quorum", "result"), [(0, Outcome), (3, Failure)])
def test_both_halves_of_an_even_split_plan_unless_the_quorum_forbids_it(quorum, result):
    fleet = Tapped(line_of(4), rules=Rules(tuple("abcd"), quorum=quorum))
    fleet.blocks = split("a", "b")
    tickets = fleet.ask("a"), fleet.ask("d")
    assert [type(settle(fleet, ticket)) for ticket in tickets] == [result, result]


def test_an_error_after_the_word_to_publish_says_who_has_new_paths(flying):
    ticket = flying.ask("a")
    reach(flying, "a", Phase.PUBLISHED)
    flying.blocks = split("a")
    assert settle(flying, ticket).text.endswith("New paths were published by a")


def test_an_agent_that_goes_deaf_does_not_stop_the_others(fleet):
    ticket = fleet.ask("a")
    reach(fleet, "c", Phase.WORKING)
    fleet.blocks = lambda sender, to, message: to == "c"
    assert took_part(settle(fleet, ticket)) == "abde"


def test_replaying_a_whole_old_round_changes_nothing(flying):
    old = list(flying.log)
    settle(flying, flying.ask("b"))
    before = dict(flying.published)
    for _, to, message in old:
        flying.deliver(to, message)
    settle(flying)
    assert flying.published == before


def test_a_late_call_does_not_make_a_restarted_agent_start_a_round(flying):
    call = next(message for _, _, message in flying.log if isinstance(message, Round))
    settle(flying, flying.ask("b"))
    before = dict(flying.published)
    flying.boot("c")
    flying.deliver("c", call)
    settle(flying)
    assert flying.published == before


def test_a_malformed_tree_is_rejected_and_the_true_one_still_counts(fleet):
    def corrupt_once(sender, to, message):
        if not is_leg(message, Handover.TREE_LEFT):
            return False
        fleet.blocks = split()
        fleet.deliver(
            to, replace(message, tree=replace(message.tree, edges=message.tree.edges * 0))
        )
        return True

    fleet.blocks = corrupt_once
    assert settle(fleet, fleet.ask("a")).tours == mva(FIVE).tours


def test_a_report_that_does_not_match_the_tree_is_rejected(fleet):
    def corrupt_once(sender, to, message):
        if not (isinstance(message, Report) and message.tour.targets):
            return False
        fleet.blocks = split()
        fleet.deliver(to, replace(message, tour=replace(message.tour, targets=("other",))))
        return True

    fleet.blocks = corrupt_once
    assert settle(fleet, fleet.ask("a")).tours == mva(FIVE).tours


def test_an_agent_with_no_position_refuses_its_caller_and_is_left_out_by_others(fleet):
    failure = Failure(ErrorCode.NO_ODOMETRY, "/b/odom is silent")
    fleet.agents["b"].set_vehicle(failure)
    assert settle(fleet, fleet.ask("b")) == failure
    answer = settle(fleet, fleet.ask("a"))
    assert answer.warnings == ("left out of the round: b is not ready (/b/odom is silent)",)
    assert flown(fleet) == ALL


def test_an_agent_with_another_roster_is_left_out_by_name(fleet):
    fleet.agents["b"] = Agent("b", Rules(tuple("edcba")), 99)
    fleet.agents["b"].set_vehicle(FIVE.vehicles[1])
    assert "b has another roster" in settle(fleet, fleet.ask("a")).warnings[0]


def test_an_agents_own_stall_is_not_taken_for_the_others_silence(fleet):
    ticket = fleet.ask("a")
    reach(fleet, "c", Phase.WORKING)
    effects = fleet.agents["c"].poll(fleet.now + 60)
    assert all(isinstance(effect.message, Beacon | Parcel) for effect in effects)
    assert ticket not in fleet.answers
