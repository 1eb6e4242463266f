from dataclasses import replace

import pytest
from support.flight import scenario_of

from ras_planner import PlanningError, Zone, plan
from ras_planner.errors import InputError, TooLargeError, UnsupportedError
from ras_planner.model import Algorithm, Segment
from ras_planner.planning.certify import certify

PAIR = scenario_of([(0, 0), (100, 0)], [(10, 0), (90, 5)])
ALONE = replace(PAIR, vehicles=PAIR.vehicles[:1])


def with_first(scenario, field, **changes):
    first, *rest = getattr(scenario, field)
    return replace(scenario, **{field: [replace(first, **changes), *rest]})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "magic"}, "unknown algorithm 'magic': choose from refine, mva"),
        ({"objective": "cheap"}, "unknown objective 'cheap'"),
        ({"time_limit": 0}, "time_limit must be above 0"),
        ({"time_limit": float("nan")}, "time_limit must be a finite number"),
        ({"iterations": 1.5}, "iterations must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        plan(PAIR, **options)


@pytest.mark.parametrize(
    ("scenario", "algorithm", "objective", "message"),
    [
        (PAIR, "sva", "total", "sva plans for one vehicle"),
        (PAIR, "mva", "makespan", "mva cannot honour the objective makespan"),
        (with_first(ALONE, "targets", yaw=1), "sva", "total", "required heading .* 't0'"),
        (with_first(PAIR, "targets", vehicles=["v1"]), "mva", "total", "allowed vehicles .* 't0'"),
        (with_first(PAIR, "vehicles", max_range=5), "mva", "total", "max_range of vehicle 'v0'"),
    ],
)
def test_the_papers_algorithms_refuse_what_they_cannot_honour(
    scenario, algorithm, objective, message
):
    with pytest.raises(UnsupportedError, match=message):
        plan(scenario, algorithm, objective)


def test_sva_states_its_size_limit():
    with pytest.raises(TooLargeError, match="limit for sva is 1,000"):
        plan(scenario_of([(0, 0)], [(i, 0) for i in range(1001)]), "sva")


@pytest.mark.parametrize(
    ("scenario", "change", "message"),
    [
        (PAIR, {"segments": (Segment("S", 9),) * 3}, "misses target 't0'"),
        (PAIR, {"segments": (Segment("S", 10),)}, "misses its home"),
        (PAIR, {"targets": (), "arrivals": ()}, "'t0' is neither planned nor unassigned"),
        (PAIR, {"targets": ("t1",)}, "'t1' is unknown, or planned twice"),
        (PAIR, {"turn_radius": 0.5}, "another turn radius"),
        (with_first(PAIR, "targets", yaw=1), {}, "required heading"),
        (with_first(PAIR, "targets", vehicles=["v1"]), {}, "not allowed"),
        (with_first(PAIR, "vehicles", max_range=5), {}, "past its max_range"),
        (replace(PAIR, keep_out=[Zone("z", center=(5, 0), radius=1)]), {}, "breaks a zone"),
    ],
)
def test_a_faulty_plan_is_withheld(scenario, change, message):
    first, second = plan(PAIR, "mva").tours
    with pytest.raises(PlanningError, match=message):
        certify(scenario, Algorithm.MVA, [replace(first, **change), second])


@pytest.mark.parametrize(
    "scenario",
    [
        replace(PAIR, keep_out=[Zone("remote", center=(5e4, 5e4), radius=10)]),
        replace(PAIR, keep_out=[Zone("between", center=(50, 0), radius=10)]),
        with_first(PAIR, "targets", vehicles=["v0", "v1"]),
        with_first(PAIR, "vehicles", max_range=500),
    ],
)
def test_decentralized_honours_what_mva_does(scenario):
    central, agents = (plan(scenario, algorithm) for algorithm in ("mva", "decentralized"))
    assert (agents.tours, agents.guarantee, agents.warnings) == (central.tours, 6.069, ())


@pytest.mark.parametrize("argument", ["x.yaml", None, {"vehicles": []}])
def test_what_is_not_a_scenario_is_refused_with_advice(argument):
    with pytest.raises(InputError, match=r"takes a Scenario, not .*read_scenario"):
        plan(argument)


@pytest.mark.parametrize("speed", [1e-310, 1e300])
def test_a_speed_that_gives_no_finite_time_is_refused(speed):
    with pytest.raises(InputError, match="speed must be between"):
        with_first(PAIR, "vehicles", speed=speed)
