import copy
import json
import pickle
import re
from pathlib import Path

import pytest
import yaml

from ras_planner.model import Code, Notice
from ras_planner.model.notices import read_notice

NOTICE = Notice(Code.NO_ROOM, "no room")


def test_a_notice_is_its_text_to_a_caller():
    assert (NOTICE, f"{NOTICE}", hash(NOTICE)) == ("no room", "no room", hash("no room"))
    for dump in (json.dumps, yaml.safe_dump, yaml.dump):
        assert dump([NOTICE]) == dump(["no room"])


@pytest.mark.parametrize(
    "clone", [copy.deepcopy, lambda notice: pickle.loads(pickle.dumps(notice))]
)
def test_a_copy_keeps_its_code(clone):
    assert (clone(NOTICE), clone(NOTICE).code) == ("no room", "no_room")


def test_a_code_from_a_later_release_keeps_its_text():
    notice = read_notice("not_yet_invented", "text")
    assert (notice, notice.code) == ("text", Code.OTHER)


def test_the_manual_explains_every_code():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "python.md").read_text()
    assert {code.value for code in Code} <= set(re.findall(r"`(\w+)`", page))
