"""The fields and constants of the installed messages, services and action."""

import importlib
import re
from pathlib import Path

import pytest
from ament_index_python import get_package_share_directory
from released.stored import changes, load

STORED = load("interfaces.yaml")
PARTS = {
    "msg": ["message"],
    "srv": ["request", "response"],
    "action": ["goal", "result", "feedback"],
}


def definition_of(name):
    """Return the lines of each part, without comments and spacing."""
    kind = name.partition("/")[0]
    text = Path(get_package_share_directory("ras_planner"), f"{name}.{kind}").read_text()
    bare = re.sub(r" *= *", "=", re.sub(r"#.*", "", text))
    return {
        part: {" ".join(line.split()) for line in lines.splitlines() if line.strip()}
        for part, lines in zip(PARTS[kind], bare.split("---"), strict=True)
    }


@pytest.mark.parametrize("name", STORED)
def test_an_interface_is_generated_and_keeps_its_fields_and_constants(name):
    kind, _, title = name.partition("/")
    assert hasattr(importlib.import_module(f"ras_planner.{kind}"), title)
    assert changes(STORED[name], definition_of(name)) == []
