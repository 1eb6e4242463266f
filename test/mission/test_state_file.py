from dataclasses import replace
from pathlib import Path

import pytest
from support.mission import fly, started, state_at

from ras_planner import Target, Zone
from ras_planner.mission.mission import Instructions
from ras_planner.mission.state_file import DamagedStateError, Saved, load, save
from ras_planner.mission.telemetry.own_frame import OwnFrame


@pytest.fixture
def saved(tmp_path):
    mission, tour = started()
    fly(mission, tour, 0, 1300)
    mission.targets.update([Target('é"\n', 5, 6, yaw=1, priority=2, vehicles=["a"])], [])
    fence = Zone("fence", [(0, 0), (9, 0), (0, 9)], holes=[[(1, 1), (2, 1), (1, 2)]])
    order = Instructions({"seed": 3}, [Zone("mast", center=(1, 2), radius=3)], fence, 4.0)
    frames = {"a": (OwnFrame(1, 2, 3, 4), "odom")}
    mission.resume(replace(mission.published, order=order, own_frames=frames, left_out=["c"]))
    save(tmp_path / "state", Saved(mission, "map", (47.0, 8.0), [12]))
    return tmp_path / "state", mission, tour


def test_everything_comes_back(saved):
    path, mission, _ = saved
    again, *rest = load(path)
    assert rest == ["map", (47, 8), [12]]
    assert vars(again.targets) == vars(mission.targets)
    assert (again.flights, again.published) == (mission.flights, mission.published)


def test_targets_passed_while_the_planner_was_down_are_visited(saved):
    path, _, tour = saved
    assert load(path).mission.observe("a", state_at(tour, 2800)) == ["t2"]


def test_a_stored_file_of_format_1_opens_whole(saved, tmp_path):
    """Users have files like this one. Never write it anew: migrate it."""
    stored = tmp_path / "stored"
    stored.write_bytes(Path(__file__).with_name("state_format_1.json").read_bytes())
    (mission, *rest), (_, expected, tour) = load(stored), saved
    assert rest == ["map", (47, 8), [12]]
    assert vars(mission.targets) == vars(expected.targets)
    assert mission.published.instructions == expected.published.instructions
    assert mission.flights["a"].flown == pytest.approx(expected.flights["a"].flown)
    assert mission.published.plan.tours[0].length == pytest.approx(tour.length)


def test_no_file_is_no_mission(tmp_path):
    assert load(tmp_path / "none") is None


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[:-40],
        lambda data: b"[]",
        lambda data: b"\xff\x00\xfe",
        lambda data: data.replace(b'"format": 1', b'"format": 2'),
        lambda data: data.replace(b"1200.0", b"1900.0"),
    ],
    ids=["empty", "cut short", "other JSON", "binary", "newer format", "one digit"],
)
def test_a_damaged_file_is_reported_and_a_copy_kept(saved, spoil):
    path = saved[0]
    path.write_bytes(data := spoil(path.read_bytes()))
    with pytest.raises(DamagedStateError, match="is damaged"):
        load(path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [data, data]
