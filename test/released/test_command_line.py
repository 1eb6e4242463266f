"""The flags, defaults, outputs and exit statuses of `ras-planner`."""

import json
import os
import re
import signal
import subprocess
from contextlib import suppress

import pytest
from released.command import TIMEOUT, ras_planner
from released.stored import FOLDER, changes, load
from support.ros import wait_until

STORED = load("command_line.yaml")
SITE = "name,lat,lon\nnorth,47.01,8.0\nsouth,46.99,8.001\neast,47.0,8.015\nwest,47.001,7.985\n"
FLEET = ["--vehicles", "2", "--base", "47,8", "--turn-radius", "100"]


def flags_in_help():
    """Return each flag's choices, and its default where that is a number or a choice."""
    found = {}
    for entry in re.split(r"\n  (?=-)", ras_planner("plan", "--help").stdout)[1:]:
        usage, _, meaning = entry.split("\n\n")[0].partition("  ")
        described = {}
        if listed := re.search(r"\{(.*?)\}", usage):
            described["choices"] = set(listed[1].split(","))
        default = re.search(r"default:? (\w+)\)?$", meaning)
        if default and (default[1].isdigit() or default[1] in described.get("choices", ())):
            described["default"] = default[1]
        found |= dict.fromkeys(re.findall(r"--[\w-]+", usage), described)
    return found


def plan_site(folder, *flags):
    folder.mkdir(exist_ok=True)
    (folder / "site.csv").write_text(SITE)
    result = ras_planner("plan", "--targets", "site.csv", *FLEET, *flags, cwd=folder)
    assert result.returncode == 0, result.stderr


def test_the_flags_keep_their_choices_and_stated_defaults():
    assert changes(STORED["flags"], flags_in_help()) == []


def test_leaving_a_flag_out_is_the_same_as_giving_its_default(tmp_path):
    defaults = [
        f"{flag}={described['default']}"
        for flag, described in STORED["flags"].items()
        if "default" in described
    ]
    written = []
    for name, flags in (("bare", []), ("stated", [*defaults, "--objective=total"])):
        folder = tmp_path / name
        plan_site(folder, *flags, "--iterations=200", "--output=plan.json", "--output=m.plan")
        files = {path.name: json.loads(path.read_text()) for path in folder.glob("*.[jp]*")}
        del files["plan.json"]["planning_time"]
        written.append(files)
    assert written[0] == written[1]
    assert len(written[0]) > 1


def test_each_extension_writes_its_files(tmp_path):
    plan_site(tmp_path, "--algorithm=mva", *(f"--output={name}" for name in STORED["outputs"]))
    written = {path.name for path in tmp_path.iterdir() if path.stat().st_size}
    assert changes(STORED["written"], written) == []


def test_the_examples_are_copied_and_can_be_named(tmp_path):
    assert ras_planner("examples", tmp_path).returncode == 0
    assert changes(STORED["examples"], {path.name for path in tmp_path.iterdir()}) == []
    assert ras_planner("plan", "--example", "figure13", "--algorithm", "mva").returncode == 0


@pytest.mark.parametrize(
    "arguments",
    [
        ["missing.yaml"],
        ["--no-such-flag"],
        [FOLDER / "plans/metres.yaml", "--algorithm", "sva"],
    ],
    ids=["no file", "unknown flag", "unsupported"],
)
def test_bad_input_exits_2(arguments, tmp_path):
    result = ras_planner("plan", *arguments, cwd=tmp_path)
    assert result.returncode == 2
    assert "error" in result.stderr


def test_an_interrupt_before_there_is_a_plan_exits_130(tmp_path):
    os.mkfifo(pipe := tmp_path / "scenario.yaml")

    def opened_by_the_command():
        with suppress(OSError):
            return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)

    def heed_interrupts():  # A shell makes its background jobs ignore them.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(["ras-planner", "plan", pipe], preexec_fn=heed_interrupts) as process:
        try:
            writer = wait_until(opened_by_the_command, "the scenario to be opened")
            process.send_signal(signal.SIGINT)
            os.close(writer)
            assert process.wait(TIMEOUT) == 130
        finally:
            process.kill()
