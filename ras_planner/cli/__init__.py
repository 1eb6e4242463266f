"""The `ras-planner` command."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from ras_planner.cli.arguments import parse_arguments
from ras_planner.cli.inputs import load_scenario
from ras_planner.cli.outputs import (
    Result,
    check_outputs,
    check_scenario,
    write_output,
    writes_missions,
)
from ras_planner.cli.progress import plan_with_progress
from ras_planner.errors import CancelledError, InputError, PlanningError
from ras_planner.flight import UnflyableError
from ras_planner.formats.examples import example_files
from ras_planner.formats.wording import printable
from ras_planner.report.separations import measure
from ras_planner.report.summary import summary

PLANNED = 0
BAD_INPUT = 2
SOME_UNASSIGNED = 3
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if arguments.command == "upload":
            from ras_planner.cli.upload import upload  # pymavlink is slow to import.

            return upload(arguments, _say, _complain)
        return _plan(arguments) if arguments.command == "plan" else _examples(arguments.folder)
    except (KeyboardInterrupt, CancelledError):
        print("ras-planner: interrupted", file=sys.stderr)
        return INTERRUPTED
    except PlanningError as error:
        _complain(error)
        return BAD_INPUT


def _plan(arguments: Namespace) -> int:
    check_outputs(arguments)
    scenario, account = load_scenario(arguments)
    check_scenario(arguments, scenario)
    if account:
        _say(*map(printable, account), "")
    try:
        plan = plan_with_progress(scenario, arguments, writes_missions(arguments))
        refusal = None
    except UnflyableError as error:  # The other outputs still keep the search's work.
        plan = error.plan
        refusal = error
    result = Result(scenario, plan, measure(scenario, plan), account, arguments, refusal)
    _say(summary(scenario, plan, result.separations))
    status = SOME_UNASSIGNED if plan.unassigned else PLANNED
    for path in arguments.output:
        try:
            _say(*map(printable, write_output(path, result)))
        except PlanningError as error:  # The other outputs still keep the search's work.
            _complain(error)
            status = BAD_INPUT
    return status


def _examples(folder: Path | None) -> int:
    for source in example_files():
        path = source if folder is None else folder / source.name
        try:
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(source.read_bytes())
            elif path.read_bytes() != source.read_bytes():
                raise InputError(f"{path} exists and differs from the example; it is kept")
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}") from None
        _say(str(path))
    return PLANNED


def _say(*lines: str) -> None:
    try:
        print(*lines, sep="\n", flush=True)
    except BrokenPipeError:  # As after `| head`. The files must still be written.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _complain(error: PlanningError) -> None:
    print(f"ras-planner: error: {printable(str(error))}", file=sys.stderr)
