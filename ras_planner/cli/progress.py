"""Planning as a person at a terminal sees it: progress, and Ctrl-C to stop early."""

import logging
import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ras_planner.model import Plan, Progress, Scenario
from ras_planner.planning import plan_with
from ras_planner.planning.options import Options
from ras_planner.report.style import length_text, time_text

QUIET_SECONDS = 2.0  # A run with the default limit shows no progress.
_LOG_SECONDS = 5.0  # Between lines, where they cannot overwrite one another.
CLEAR_LINE = "\r\x1b[K"


def plan_with_progress(scenario: Scenario, arguments: Namespace, whole_flights: bool) -> Plan:
    display = _Display()
    with _notices(), _cancel_on_interrupt() as cancel:
        options = Options.named(
            arguments.algorithm,
            arguments.objective,
            time_limit=arguments.time_limit,
            iterations=arguments.iterations,
            seed=arguments.seed,
            progress=display.show,
            cancel=cancel,
        )
        try:
            if whole_flights:
                from ras_planner.flight.fleet import plan_flights  # shapely is slow to import.

                result = plan_flights(scenario, options, lands=arguments.ending == "land")
            else:
                result = plan_with(scenario, options)
        finally:
            display.clear()
    if cancel.is_set():
        print("Interrupted: this is the best plan so far.", file=sys.stderr)
    return result


class _Display:
    def __init__(self) -> None:
        self._in_place = sys.stderr.isatty()
        self._due = QUIET_SECONDS
        self._shown = False

    def show(self, progress: Progress) -> None:
        if progress.elapsed < self._due:
            return
        line = (
            f"{progress.elapsed:.0f} s: best total {length_text(progress.total_length)}, "
            f"makespan {time_text(progress.makespan)} (Ctrl-C stops here)"
        )
        self._shown = True
        if self._in_place:
            print(CLEAR_LINE + line, end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)
            self._due = progress.elapsed + _LOG_SECONDS

    def clear(self) -> None:
        if self._shown and self._in_place:
            print(CLEAR_LINE, end="", file=sys.stderr, flush=True)


@contextmanager
def _notices() -> Iterator[None]:
    """Show what the library logs, such as the start of a compile."""
    logger = logging.getLogger("ras_planner")
    handler = logging.StreamHandler(sys.stderr)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _cancel_on_interrupt() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into an event. A second one stops the program."""
    cancel = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield cancel
        return

    def interrupt(*_: object) -> None:
        cancel.set()
        # A compile cannot stop early. Unlike print, this is safe in the middle of another print.
        os.write(2, b"\nStopping; Ctrl-C again quits with no plan.\n")
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, previous)
