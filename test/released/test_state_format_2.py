"""states/format_2.json and its journal, as a planner left them when it was killed in mid-flight."""

import shutil
from contextlib import closing

import pytest
from released.stored import FOLDER

from ras_planner import Target, Zone
from ras_planner.mission.state_file import StateFile


def test_it_opens_whole_and_is_then_kept_in_the_present_format(tmp_path):
    for name in ("format_2.json", "format_2.json.journal"):
        shutil.copy(FOLDER / "states" / name, tmp_path)
    for _ in range(2):
        with closing(StateFile(tmp_path / "format_2.json")) as file:
            saved = file.load()
            file.save(saved)
        mission = saved.mission
        published = mission.published
        assert published.id == "a10c904d169b40af920605b56cdb70c1"
        assert [tour.length for tour in published.plan.tours] == pytest.approx([3286.478, 4335.438])
        assert published.instructions.keep_out == [Zone("mast", center=(-900, 900), radius=50)]
        assert published.instructions.clearance == 12
        assert mission.targets.visits == {("t1", 400, 0): "a"}
        late = Target("late", 100, 900, priority=2, vehicles=["a", "b"])
        assert mission.targets.listed["late"] == late
        assert (mission.remaining("a"), mission.remaining("b")) == (["t2"], ["t3", "t4"])
        assert (mission.flights["b"].home, mission.layers) == ((0, 2000), {"a": 0, "b": 1})
        assert mission.flights["a"].flown == pytest.approx(553.991)
