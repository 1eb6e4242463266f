"""A target's radius and the settings of its passes, from cells or a feature's attributes."""

from functools import lru_cache

from ras_planner.formats.readers.attributes import is_given
from ras_planner.formats.readers.roles import Tags
from ras_planner.formats.target_settings import KEYS_OF
from ras_planner.formats.units import ANGLE, LENGTH, parse_quantity, split_unit

_SPELLINGS = {
    **dict.fromkeys(("radius", "targetradius", "footprint", "footprintradius"), "radius"),
    "spacing": "spacing",
    "directiondeg": "direction_deg",
    "runin": "run_in",
    "triggerdistance": "trigger_distance",
}


def job_keys(tags: Tags, kind: str) -> dict[str, float]:
    """Return the scenario's keys that the tags give a "point", a "line" or an "area"."""
    keys = {}
    for heading, value in tags.items():
        key, unit = job_key(heading)
        if key in KEYS_OF[kind] and is_given(value):
            measure = ANGLE if key == "direction_deg" else LENGTH
            keys[key] = parse_quantity(value, heading, measure, unit)
    return keys


@lru_cache(maxsize=4096)
def job_key(heading: str) -> tuple[str, str]:
    """Return the key that a heading stands for, or else "", and the heading's unit."""
    words, unit = split_unit(heading)
    # The "in" of "run_in_m" is taken for that of "radius in m".
    name = "runin" if unit and words == ["run"] else "".join(words)
    return _SPELLINGS.get(name, ""), unit
