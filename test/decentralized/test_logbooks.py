"""Every agent comes to hold every visit, whatever the links and whoever has died."""

from itertools import pairwise

from support.rounds import Tapped, ids, line_of, run_for, run_until, settle

from ras_planner.decentralized.messages import Checkpoint, LogNews
from ras_planner.decentralized.simulation import LinkFaults
from ras_planner.decentralized.targets import PackedTargets


def write(fleet, name, marks):
    fleet.agents[name].logbooks.write(Checkpoint(name, (1.0, 2.0), 30.0, 4.0, True), marks)


def all_hold(fleet, marks):
    return all(agent.logbooks.visited == set(marks) for agent in fleet.agents.values())


def test_a_long_logbook_crosses_a_lossy_chain_outlives_its_author_and_then_all_is_quiet():
    fleet = Tapped(line_of(6), links=LinkFaults(loss=0.3, duplication=0.1, delay=0.3))
    fleet.connect(pairwise("abcdef"))
    marks = range(1, 3000)
    write(fleet, "a", marks)
    run_until(fleet, lambda: all_hold(fleet, marks))
    fleet.boot("a")
    run_until(fleet, lambda: all_hold(fleet, marks))
    assert fleet.agents["a"].logbooks.last_checkpoint().home == (1.0, 2.0)
    run_for(fleet, 5)
    fleet.log.clear()
    run_for(fleet, 5)
    assert not any(isinstance(message, LogNews) for _, _, message in fleet.log)


def test_a_reset_reaches_an_agent_that_was_away_whose_old_visits_do_not_come_back():
    fleet = Tapped(line_of(3))
    write(fleet, "c", [1])
    run_until(fleet, lambda: all_hold(fleet, [1]))
    fleet.connect([("a", "b")])
    fleet.agents["a"].logbooks.reset()
    write(fleet, "a", [2])
    run_for(fleet, 5)
    fleet.connect(None)
    run_for(fleet, 5)
    assert all_hold(fleet, [2])


def test_a_round_skips_a_visit_that_only_one_member_has_heard_of():
    scenario = line_of(3)
    fleet = Tapped(scenario)
    fleet.blocks = lambda sender, to, message: isinstance(message, LogNews)
    write(fleet, "c", PackedTargets.of(scenario.targets).marks[:1])
    outcome = settle(fleet, fleet.ask("a"))
    planned = sorted(target for tour in outcome.tours for target in tour.targets)
    assert planned == sorted(outcome.targets.ids) == ids(scenario.targets[1:])
