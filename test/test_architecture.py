"""Imports go one way."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "ras_planner"
# A part may import from the layers before its own, and from itself.
LAYERS = [
    {"errors"},
    {"model"},
    {"dubins"},
    {"jit", "allocation"},
    {"airspace", "decentralized"},
    {"search"},
    {"planning"},
    {"formats"},
    {"report", "sim", "mission", "__init__"},
    {"ros", "cli", "msg", "srv", "action"},
    {"__main__"},
]
LAYER = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
SOURCES = sorted(PACKAGE.rglob("*.py"))


def imports(source):
    for node in ast.walk(ast.parse(source.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{source} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("part", sorted({s.relative_to(PACKAGE).parts[0] for s in SOURCES}))
def test_a_part_imports_only_from_earlier_layers_and_only_ros_imports_ros(part):
    own = Path(part).stem
    for source in (s for s in SOURCES if s.relative_to(PACKAGE).parts[0] == part):
        for top, other, *_ in ([*name, ""] for name in imports(source)):
            generated = top == "ras_planner" and other in ("msg", "srv", "action")
            if generated or top == "rclpy" or top.endswith(("_msgs", "_srvs", "_interfaces")):
                assert own == "ros", f"{source} imports {top}"
            elif top == "ras_planner" and other != own:
                assert LAYER.get(other, LAYER["__init__"]) < LAYER[own], f"{source} imports {other}"
