"""Imports go one way, and each idea has one home."""

import ast
from collections import Counter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "ras_planner"
# A part may import from the layers before its own, and from itself.
LAYERS = [
    {"errors", "garbage"},
    {"model", "extras"},
    {"dubins", "ways", "terrain"},
    {"survey"},
    {"jit", "allocation"},
    {"airspace", "decentralized"},
    {"search"},
    {"planning"},
    {"flight"},
    {"formats"},
    {"report", "sim", "mission", "__init__"},
    {"link"},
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


def test_no_class_name_means_two_things():
    trees = (ast.parse(source.read_text()) for source in SOURCES)
    classes = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    counts = Counter(node.name for node in classes)
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_final_check_shares_no_geometry_with_what_makes_plans():
    plain_data = {"Pose", "Scenario", "Target", "Tour", "Unassigned", "Vehicle", "Wind", "Zone"}
    plain_data |= {"on_sortie", "DEFAULT_CLIMB_RATE", "DEFAULT_SINK_RATE"}
    for source in (PACKAGE / "planning" / "final_check").glob("*.py"):
        for name in (name for name in imports(source) if name[0] == "ras_planner"):
            own = name[1:3] == ["planning", "final_check"] or name[1] == "terrain"
            assert own or (name[1] == "model" and name[-1] in plain_data), (
                f"{source} imports {name}"
            )


def test_the_check_of_whole_flights_shares_no_geometry_with_what_plans_them():
    for name in (name for name in imports(PACKAGE / "flight/check.py") if name[0] == "ras_planner"):
        plain_data = name[1] == "model" and "Trajectory" not in name
        assert plain_data or name[1:3] == ["planning", "final_check"], f"it imports {name}"


def test_algorithms_are_named_in_one_place():
    for source in SOURCES:
        constants = (
            n.value for n in ast.walk(ast.parse(source.read_text())) if type(n) is ast.Constant
        )
        named = [value for value in constants if value in ("refine", "mva", "sva", "decentralized")]
        assert not named or source == PACKAGE / "model" / "algorithms.py", f"{source} has {named}"
