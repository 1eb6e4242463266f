"""Warnings, and reasons for leaving a target out: text for people, with a code for programs."""

from enum import Enum

import yaml


class Code(str, Enum):
    """docs/reference/python.md says what each means."""

    # Why a target is unassigned
    IN_ZONE = "in_zone"
    NO_PATH = "no_path"
    BEYOND_RANGE = "beyond_range"
    NO_ROOM = "no_room"
    NO_VEHICLE = "no_vehicle"
    MISSED = "missed"
    NOT_PLANNED = "not_planned"
    UNSUPPORTED = "unsupported"
    # Warnings about a plan
    NO_GUARANTEE = "no_guarantee"
    NOT_REFINED = "not_refined"
    CLOSE_PASS = "close_pass"
    OWN_PASSES = "own_passes"
    PARTLY_COVERED = "partly_covered"
    NO_ELEVATION = "no_elevation"
    BINDS_FLEET = "binds_fleet"
    TOO_LOW = "too_low"
    TOO_HIGH = "too_high"
    # Warnings about a mission
    VEHICLE_LEFT_OUT = "vehicle_left_out"
    SHARED_LAYER = "shared_layer"
    COINCIDENT = "coincident"
    UNREAD_ZONES = "unread_zones"
    UNUSED_PARAMETERS = "unused_parameters"
    TARGETS = "targets"
    STATE_FILE = "state_file"
    NOT_PUBLISHED = "not_published"
    # Nothing legal was left to fly
    ENTERS_ZONE = "enters_zone"
    OVER_RANGE = "over_range"
    NO_WAY_HOME = "no_way_home"
    # Text that came with no code, as from a file of an earlier release
    OTHER = "other"

    def __str__(self) -> str:
        return self.value


class Notice(str):
    """It is its text wherever text will do."""

    code: Code

    def __new__(cls, code: Code, text: str) -> "Notice":
        notice = super().__new__(cls, text)
        notice.code = code
        return notice

    def __reduce__(self) -> tuple[type, tuple[Code, str]]:
        return Notice, (self.code, str(self))


def code_of(text: str) -> Code:
    return text.code if isinstance(text, Notice) else Code.OTHER


def read_notice(code: str, text: str) -> Notice:
    """Join a code and a text that were stored or sent apart. A later release may know more."""
    return Notice(next((known for known in Code if known == code), Code.OTHER), text)


# Unlike json, PyYAML does not write a subclass of str as text unless it is told to.
for _dumper in (yaml.representer.SafeRepresenter, yaml.representer.Representer):
    _dumper.add_representer(Notice, lambda dumper, notice: dumper.represent_str(str(notice)))
