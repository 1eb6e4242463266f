"""The names, signatures and habits of the `ras_planner` package."""

import copy
import dataclasses
import inspect
import json
import math
import operator
import pickle
import threading

import pytest
from released.stored import changes, load

import ras_planner
from ras_planner import Plan, PlanningError, Scenario, Target, Tour, Vehicle, Zone, plan

STORED = load("python_api.yaml")


def as_json(value):
    return json.loads(json.dumps(value))


def parameters_of(name):
    subject = operator.attrgetter(name)(ras_planner)
    parameters = inspect.signature(subject).parameters.values()
    return [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]


def signature_of(name):
    found = {}
    for position, parameter in enumerate(parameters_of(name)):
        if parameter.kind is parameter.POSITIONAL_ONLY:
            continue
        found[parameter.name] = {}
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            found[parameter.name]["position"] = position
        if parameter.default is not parameter.empty:
            found[parameter.name]["default"] = json.loads(
                json.dumps(parameter.default, default=repr)
            )
    return found


def fields_of(name):
    return {field.name for field in dataclasses.fields(getattr(ras_planner, name))}


@pytest.fixture(scope="module")
def scenario():
    """Its plan has a warning, as the vehicles share a layer, and an unassigned target."""
    return Scenario(
        [Vehicle("a", 0, 0, 0, 100, speed=25), Vehicle("b", 0, 10, 0, 100, speed=25)],
        [Target("north", 100, 900), Target("south", 200, -800), Target("barred", 2000, 0)],
        keep_out=[Zone("mast", center=(2000, 0), radius=50)],
        layer_spacing=0,
    )


@pytest.fixture(scope="module")
def result(scenario):
    return plan(scenario, "mva")


def test_the_names_are_exported():
    assert changes(STORED["names"], set(ras_planner.__all__)) == []
    assert [name for name in STORED["names"] if not hasattr(ras_planner, name)] == []


@pytest.mark.parametrize("name", STORED["signatures"])
def test_parameters_keep_their_names_positions_and_defaults(name):
    assert changes(STORED["signatures"][name], signature_of(name)) == []


@pytest.mark.parametrize("name", STORED["signatures"])
def test_a_new_parameter_is_optional(name):
    required = {each.name for each in parameters_of(name) if each.default is each.empty}
    assert required <= STORED["signatures"][name].keys()


@pytest.mark.parametrize("name", STORED["fields"])
def test_dataclasses_keep_their_fields(name):
    assert changes(STORED["fields"][name], fields_of(name)) == []


def test_dataclasses_are_frozen_and_hashable(scenario, result):
    members = [scenario.vehicles[0], scenario.targets[0], scenario.keep_out[0], result.tours[0]]
    for value in (scenario, result, *members):
        assert hash(value) == hash(dataclasses.replace(value))
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(value, dataclasses.fields(value)[0].name, None)


def test_from_limits_passes_the_options_of_a_vehicle_on():
    options = {"speed": 20, "max_range": 9000, "home": (5, 6), "altitude": 70}
    vehicle = Vehicle.from_limits("a", 1, 2, 0.5, max_yaw_rate=0.25, **options)
    assert vehicle == Vehicle("a", 1, 2, 0.5, 80, **options)


def test_the_properties_follow_from_the_segments(result):
    lengths = [math.fsum(each.length for each in tour.segments) for tour in result.tours]
    assert [tour.length for tour in result.tours] == pytest.approx(lengths)
    assert [tour.duration * tour.speed for tour in result.tours] == pytest.approx(lengths)
    assert result.total_length == pytest.approx(sum(lengths))
    assert result.makespan == pytest.approx(max(tour.duration for tour in result.tours))
    assert result.gap == pytest.approx(result.total_length / result.lower_bound - 1)


def test_warnings_are_text():
    crowded = [Target("t1", 500, 0), Target("t2", 510, 0)]
    warnings = plan(Scenario([Vehicle("a", 0, 0, 0, 100)], crowded), "mva").warnings
    assert isinstance(warnings, tuple)
    assert warnings
    assert all(isinstance(warning, str) for warning in warnings)
    assert as_json(warnings) == [f"{warning}" for warning in warnings]


def test_the_algorithm_the_objective_and_a_segments_type_are_text(result):
    straight = next(each.type for each in result.tours[0].segments if each.type == "S")
    for value, text in ((result.algorithm, "mva"), (result.objective, "total"), (straight, "S")):
        assert isinstance(value, str)
        assert value in {text}
        assert [str(value), f"{value}", "%s" % value] == [text] * 3  # noqa: UP031
        assert json.dumps(value) == json.dumps(text)


def test_unassigned_segments_and_starts_unpack(result):
    (left_out,) = result.unassigned
    name, reason = left_out
    assert (name, reason) == (left_out.id, left_out.reason) == left_out
    assert name == "barred"
    assert "mast" in reason
    tour = result.tours[1]
    kind, length = tour.segments[0]
    assert (kind, length) == (tour.segments[0].type, tour.segments[0].length)
    x, y, yaw = tour.start
    assert (x, y, yaw) == (tour.start.x, tour.start.y, tour.start.yaw) == (0, 10, 0)


@pytest.mark.parametrize("kind", [Tour, Plan])
def test_results_can_be_built_from_positional_arguments(kind, result):
    original = result if kind is Plan else result.tours[0]
    values = {name: getattr(original, name) for name in STORED["signatures"][kind.__name__]}
    built = kind(*values.values())
    assert {name: getattr(built, name) for name in values} == values


def test_results_can_be_replaced_and_their_properties_follow(result):
    tour = result.tours[0]
    slow = dataclasses.replace(tour, speed=tour.speed / 2)
    assert slow.duration == pytest.approx(2 * tour.duration)
    assert dataclasses.replace(tour, targets=(), segments=(), arrivals=()).length == 0
    edited = dataclasses.replace(result, tours=(slow,), algorithm="mine", warnings=("edited",))
    assert (edited.algorithm, edited.warnings) == ("mine", ("edited",))
    assert (edited.total_length, edited.makespan) == (slow.length, slow.duration)


def test_plans_and_scenarios_survive_pickle_and_deepcopy(scenario, result):
    for value in (scenario, result):
        assert pickle.loads(pickle.dumps(value)) == value
        assert copy.deepcopy(value) == value


def test_asdict_gives_the_same_json(result):
    assert changes(STORED["asdict"], as_json(dataclasses.asdict(result))) == []


def test_a_search_reports_progress_and_can_be_cancelled(scenario):
    reports, cancel = [], threading.Event()

    def report(progress):
        reports.append(progress)
        cancel.set()

    found = plan(scenario, time_limit=60, progress=report, cancel=cancel)
    elapsed, total_length, makespan = first = reports[0]
    assert (elapsed, total_length, makespan) == (first.elapsed, first.total_length, first.makespan)
    assert found.algorithm == "refine"
    assert found.planning_time < 60


def test_refusals_are_planning_errors_with_the_services_codes(scenario):
    with pytest.raises(PlanningError, match="turn_radius") as invalid:
        Vehicle("a", 0, 0, 0, -1)
    with pytest.raises(PlanningError, match="sva") as unsupported:
        plan(scenario, "sva")
    with pytest.raises(PlanningError, match="home") as infeasible:
        plan(Scenario([Vehicle("a", 0, 0, 0, 100, home=(900, 0), max_range=10)]), "mva")
    assert [each.value.code for each in (invalid, unsupported, infeasible)] == [1, 2, 4]
    assert isinstance(invalid.value, ValueError)
