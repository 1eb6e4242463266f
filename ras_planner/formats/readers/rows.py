"""Text in rows: a table, or else the fence file of an autopilot."""

import re
from contextlib import suppress

from ras_planner.errors import InputError
from ras_planner.formats.readers import fence_text
from ras_planner.formats.readers.numbers import content_lines
from ras_planner.formats.readers.places import Places
from ras_planner.formats.readers.table import read_table

_CUP_TASKS = re.compile(r"^\W*-+Related Tasks-+", re.MULTILINE | re.IGNORECASE)


def read_rows(text: str, places: Places) -> None:
    zones = places.options.zones
    points = None
    # Without commas, nothing but a fence has this form.
    if zones or "," not in text:
        with suppress(InputError):  # As a table, it has the same fault.
            points = fence_text.fence_points(text)
    is_px4 = not places.options.columns and fence_text.is_px4_fence(text)
    is_mavproxy = points is not None and fence_text.has_return_point(points)
    if (is_px4 or is_mavproxy) and not zones:
        kind = "PX4" if is_px4 else "MAVProxy"
        raise InputError(f"this is a {kind} fence, which holds no targets: give it to --fence")
    if is_px4:
        fence_text.read_px4_fence(text, places)
    elif points and is_mavproxy:
        fence_text.read_mavproxy_fence(points, places)
    elif points and zones:
        read_table(_as_table(text, points), places)
    else:
        table, *tasks = _CUP_TASKS.split(text, 1)
        places.skipped["list of gliding tasks"] += len(tasks)
        read_table(table, places)


def _as_table(text: str, points: list[tuple[float, float]]) -> str:
    """Spell the points plainly, each on its own line still, for the rules on tables' corners."""
    lines = [""] * (text.count("\n") + 1)
    for (number, _), (lat, lon) in zip(content_lines(text), points, strict=True):
        lines[number - 1] = f"{lat:.12f}\t{lon:.12f}"
    return "\n".join(lines)
