"""The manual's links lead somewhere, its examples work, and its reference pages are complete."""

import dataclasses
import inspect
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import ras_planner
from ras_planner.cli.arguments import parse_arguments

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
REFERENCE = DOCS / "reference"
MANUAL = sorted(DOCS.rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
CODE_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FLAG = re.compile(r"--[a-z][\w-]*")

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return CODE_BLOCK.sub("", page.read_text())


def examples(page, language):
    return [code for kind, code in CODE_BLOCK.findall(page.read_text()) if kind == language]


def links(page):
    """Return the file and the anchor of each link and picture."""
    targets = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose(page))
    parts = [target.partition("#") for target in targets]
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in parts]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def quoted_words(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]*)`", text))))


def sections(page, *headings):
    parts = re.split(r"^## (.*)", prose(page), flags=re.MULTILINE)
    by_heading = dict(zip(parts[1::2], parts[2::2], strict=True))
    return "".join(by_heading[heading] for heading in headings)


@every_page
def test_links_lead_to_files_and_headings(page):
    broken = [
        f"{file}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    assert set(MANUAL) - {file for file, _ in links(index)} == {index}


def test_every_picture_is_shown():
    shown = {file for page in PAGES for file, _ in links(page)}
    assert set((DOCS / "images").iterdir()) - shown == set()


def test_every_command_is_accepted():
    scripts = [code.replace("\\\n", " ") for page in PAGES for code in examples(page, "sh")]
    commands = re.findall(r"^ras-planner ([^&\n]*)", "".join(scripts), re.MULTILINE)
    parsed = [parse_arguments(shlex.split(command, comments=True)) for command in commands]
    assert {arguments.command for arguments in parsed} == {"plan", "upload", "examples"}


def test_the_python_example_plans_both_targets():
    (code,) = examples(REFERENCE / "python.md", "python")
    names = {}
    exec(code, names)
    assert sorted(name for tour in names["result"].tours for name in tour.targets) == ["t1", "t2"]


def test_the_example_scenario_is_read(tmp_path):
    (text,) = examples(REFERENCE / "formats.md", "yaml")
    (tmp_path / "scenario.yaml").write_text(text)
    scenario = ras_planner.read_scenario(tmp_path / "scenario.yaml")
    assert [zone.id for zone in scenario.keep_out] == ["mast"]


@pytest.mark.parametrize("command", ["plan", "upload"])
def test_the_reference_has_exactly_the_flags_of(command, capsys):
    with pytest.raises(SystemExit):
        parse_arguments([command, "--help"])
    flags = set(FLAG.findall(capsys.readouterr().out)) - {"--help"}
    assert set(FLAG.findall(sections(REFERENCE / "cli.md", command))) == flags


@pytest.mark.parametrize("name", ras_planner.__all__)
def test_the_reference_has_each_public_name_with_its_fields(name):
    public = getattr(ras_planner, name)
    names = {name}
    if dataclasses.is_dataclass(public) or inspect.isfunction(public):
        names |= set(inspect.signature(public).parameters)
    assert names - quoted_words(prose(REFERENCE / "python.md")) == set()


@pytest.mark.parametrize(
    ("module", "headings"),
    [
        ("planner.settings", ["planner", "Fleet parameters"]),
        ("agent.settings", ["vehicle_agent", "Fleet parameters"]),
        ("autopilot_link.settings", ["autopilot_link"]),
        ("fleet_sim.settings", ["fleet_sim"]),
        ("path_follower.node", ["path_follower", "Fleet parameters"]),
    ],
)
def test_the_reference_has_each_parameter_of(module, headings):
    pytest.importorskip("ras_planner.srv", reason="the nodes need a ROS build")
    specs = import_module(f"ras_planner.ros.{module}").SPECS
    names = {name.rpartition(".")[2] for name in specs}
    assert names - quoted_words(sections(REFERENCE / "ros.md", *headings)) == set()


def test_the_reference_has_each_topic_service_and_launch_file():
    source = "".join(file.read_text() for file in (ROOT / "ras_planner/ros").rglob("*.py"))
    shared = re.findall(r'"((?:ras_planner|autopilot_link|agents)/\w+)"', source)
    of_a_vehicle = re.findall(r'"\{(?:id|[\w.]*name)\}(/[\w/]+)"', source)
    names = {*shared, *(f"<id>{name}" for name in of_a_vehicle)}
    names |= {file.name for file in (ROOT / "launch").glob("*.launch.py")}
    assert {"ras_planner/plan", "<id>/path", "demo.launch.py"} <= names
    text = prose(REFERENCE / "ros.md")
    assert {name for name in names if f"`{name}`" not in text} == set()
