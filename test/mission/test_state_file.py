from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from support.mission import fly, started, state_at

from ras_planner import Target, Zone
from ras_planner.errors import InputError
from ras_planner.mission.mission import Mission
from ras_planner.mission.published import Instructions
from ras_planner.mission.state_file import DamagedStateError, NewerStateError, Saved, StateFile
from ras_planner.mission.telemetry.own_frame import OwnFrame


def load(path):
    with closing(StateFile(path)) as file:
        return file.load()


def save(path, saved):
    with closing(StateFile(path)) as file:
        file.save(saved)


@pytest.fixture
def saved(tmp_path):
    mission, tour = started()
    fly(mission, tour, 0, 1300)
    mission.targets.update([Target('é"\n', 5, 6, yaw=1, priority=2, vehicles=["a"])], [])
    fence = Zone("fence", [(0, 0), (9, 0), (0, 9)], holes=[[(1, 1), (2, 1), (1, 2)]])
    order = Instructions({"seed": 3}, [Zone("mast", center=(1, 2), radius=3)], fence, 4.0)
    frames = {"a": (OwnFrame(1, 2, 3, 4), "odom")}
    mission.resume(
        replace(mission.published, instructions=order, own_frames=frames, left_out=["c"])
    )
    save(tmp_path / "state", Saved(mission, "map", (47.0, 8.0), [12]))
    return tmp_path / "state", mission, tour


def test_everything_comes_back(saved):
    path, mission, _ = saved
    again, *rest = load(path)
    assert rest == ["map", (47, 8), [12], []]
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
    assert rest == ["map", (47, 8), [12], []]
    assert vars(mission.targets) == vars(expected.targets)
    assert mission.published.instructions == expected.published.instructions
    assert mission.flights["a"].flown == pytest.approx(expected.flights["a"].flown, abs=10)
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
        lambda data: data.replace(b'"format": 3', b'"format": "two"'),
        lambda data: data.replace(b"1200.0", b"1900.0"),
    ],
    ids=["empty", "cut short", "other JSON", "binary", "no format", "one digit"],
)
def test_a_damaged_file_is_reported_and_a_copy_kept(saved, spoil):
    path = saved[0]
    path.write_bytes(data := spoil(path.read_bytes()))
    with pytest.raises(DamagedStateError, match="is damaged"):
        load(path)
    assert [file.read_bytes() for file in (path, *path.parent.glob("*.damaged-*"))] == [data, data]


def test_a_file_of_a_later_release_is_refused_and_left_alone(saved):
    path = saved[0]
    path.write_bytes(data := path.read_bytes().replace(b'"format": 3', b'"format": 4'))
    with pytest.raises(NewerStateError, match="has format 4"):
        load(path)
    assert path.read_bytes() == data
    assert not list(path.parent.glob("*.damaged-*"))


def test_a_second_planner_is_kept_out_even_by_another_name(saved):
    path = saved[0]
    path.with_name("alias").symlink_to(path)
    with closing(StateFile(path)), pytest.raises(InputError, match="in use by another planner"):
        StateFile(path.with_name("alias"))
    assert load(path)


def test_a_large_mission_writes_only_what_has_changed(tmp_path):
    def stored():
        return {file.name: file.read_bytes() for file in tmp_path.iterdir()}

    mission = Mission([Target(f"t{index}", index, 0) for index in range(20_000)])
    with closing(StateFile(tmp_path / "state")) as file:
        file.save(Saved(mission, "map"))
        before = stored()
        file.save(Saved(mission, "map"))
        assert stored() == before
        mission.targets.update([Target("new", 5, 5)], ["t7"])
        file.save(Saved(mission, "map"))
    assert stored()["state"] == before["state"]
    assert len(stored()["state.journal"]) < 300
    assert load(tmp_path / "state").mission.targets.listed == mission.targets.listed


def test_a_change_that_was_cut_off_midway_is_dropped_and_those_before_it_kept(tmp_path):
    mission = Mission()
    with closing(StateFile(tmp_path / "state")) as file:
        for name in ("a", "b", "c"):
            mission.targets.update([Target(name, 0, 0)], [])
            file.save(Saved(mission, "map"))
    journal = tmp_path / "state.journal"
    journal.write_bytes(journal.read_bytes()[:-9])
    assert list(load(tmp_path / "state").mission.targets.listed) == ["a", "b"]
