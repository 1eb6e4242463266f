import pytest

from ras_planner import Target
from ras_planner.errors import InputError
from ras_planner.mission.targets import TargetSet, key

A, B = Target("a", 1, 1), Target("b", 2, 2)


@pytest.fixture
def targets():
    targets = TargetSet([A, B])
    targets.visits[key(A)] = "uav"
    return targets


def test_the_same_set_again_is_no_change(targets):
    assert not targets.replace([B, A])


def test_a_visit_outlives_a_new_set_unless_its_target_moves(targets):
    targets.replace([A])
    assert targets.is_visited(A)
    targets.replace([Target("a", 1, 5)])
    assert not targets.visits


def test_visits_of_poses_follow_their_positions(targets):
    shifted = [Target("a", 9, 9), Target("b", 1, 1)]
    targets.replace(shifted, anonymous=True)
    assert targets.pending(shifted) == shifted[:1]


def test_removing_and_adding_a_target_asks_for_another_visit(targets):
    targets.update([A], ["a"])
    assert targets.pending([A]) == [A]


def test_an_id_in_use_is_refused_and_nothing_is_removed(targets):
    with pytest.raises(InputError, match="'a' is repeated"):
        targets.update([A], ["b"])
    assert list(targets.listed) == ["a", "b"]


def test_a_requests_targets_stand_in_without_losing_the_listed_ones(targets):
    targets.use_stand_in([Target("c", 3, 3)])
    targets.update([Target("d", 4, 4)], [])
    assert list(targets.active) == ["c", "d"]
    targets.use_stand_in(None)
    assert [target.id for target in targets.pending(targets.active.values())] == ["b", "d"]
