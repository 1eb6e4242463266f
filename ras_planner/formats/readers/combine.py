"""Join a scenario's keys and the operator's files into one scenario."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import MAX_FLAT_RADIUS
from ras_planner.formats.positions import distances
from ras_planner.formats.readers.detect import read_places
from ras_planner.formats.readers.places import Places, ReadOptions
from ras_planner.formats.scenario import Entry, build_scenario
from ras_planner.formats.text import FilePath
from ras_planner.formats.wording import counted
from ras_planner.formats.zones.atlas import Atlas, Selection
from ras_planner.model import Scenario


def combine(
    document: Entry,
    targets: Sequence[FilePath],
    fences: Sequence[FilePath],
    keep_out: Sequence[FilePath],
    options: ReadOptions,
) -> tuple[Scenario, list[str]]:
    """Return the scenario, and lines that say what was read and what was skipped."""
    files = [_read_targets(path, options, document, [*fences, *keep_out]) for path in targets]
    for paths, all_keep_out in ((fences, False), (keep_out, True)):
        for path in paths:
            own = replace(options, keep_out=all_keep_out, has_targets=_among(path, targets))
            files.append(read_zones(path, own))
    all_targets = list(document["targets"])
    for places in files:
        _name(places.targets, all_targets, places)
    scenario = build_scenario(document | {"targets": all_targets})
    selection = Atlas(files).select(scenario)
    return selection.added_to(scenario), file_account(files, selection)


def file_account(files: Sequence[Places], selection: Selection) -> list[str]:
    """Say what was read, skipped and assumed."""
    lines = [line for each in zip(files, selection.read, strict=True) for line in _account(*each)]
    return [*lines, *selection.notes, *(f"Warning: {text}" for text in selection.warnings)]


def _among(path: FilePath, others: Sequence[FilePath]) -> bool:
    return Path(path).resolve() in (Path(other).resolve() for other in others)


def _read_targets(
    path: FilePath, options: ReadOptions, document: Entry, zone_files: Sequence[FilePath]
) -> Places:
    """A zone that the file itself calls a fence or a keep-out is honoured without being asked."""
    places = read_places(path, options)
    stated = [area for area in places.areas if area.role is not None]
    if _among(path, zone_files):
        stated = []
        places.unread = []
    else:
        places.skipped["polygon"] += len(places.areas) - len(stated)
    if not options.survey and (places.skipped["polygon"] or places.skipped["line"]):
        places.notes.append("--survey would cover its polygons and fly along its lines")
    if not places.targets:
        skipped = f" (skipped {_listed(places.skipped)})" if +places.skipped else ""
        hint = "; zones go after --fence or --keep-out" if places.areas else ""
        if options.survey and stated:
            hint = "; its shapes are named as zones: rename any that is to be surveyed"
        raise InputError("; ".join([f"{path}: it holds no targets{skipped}{hint}", *places.notes]))
    places.areas = stated
    if "x" in places.targets[0] and document.get("origin") is None:
        _settle_xy(places, document["vehicles"])
    return places


def _settle_xy(places: Places, vehicles: Sequence[Entry]) -> None:
    """Map programs also call longitude and latitude X and Y. The fleet's place tells which."""
    first = vehicles[0] if vehicles and isinstance(vehicles[0], dict) else {}
    base = first.get("lat"), first.get("lon")
    if not all(isinstance(value, int | float) for value in base):
        return
    degrees = np.array([(target["y"], target["x"]) for target in places.targets])
    in_range = (np.abs(degrees) <= (90, 180)).all()
    if not in_range or np.median(distances(degrees, np.array(base))) > MAX_FLAT_RADIUS:
        raise InputError(
            f"{places.file}: its x and y are not a longitude and a latitude near the vehicles. "
            "Name their coordinate system with --crs (as in EPSG:32614), or say where "
            "x = 0, y = 0 lies with --origin LAT,LON, or pick --lat-column and --lon-column"
        )
    places.notes.append("x and y are taken as longitude and latitude: they lie near the vehicles")
    for target in places.targets:
        target["lat"], target["lon"] = target.pop("y"), target.pop("x")


def read_zones(path: FilePath, options: ReadOptions) -> Places:
    places = read_places(path, replace(options, zones=True, columns={}))
    if not places.areas and not places.unread:
        skipped = f" (skipped {_listed(places.skipped)})" if +places.skipped else ""
        raise InputError(
            f"{path}: it holds no zone: no polygon, closed line or point with a radius{skipped}"
        )
    if not options.has_targets:
        places.skipped["point with no radius"] += len(places.targets)
    places.targets = []
    return places


def _name(entries: Sequence[Entry], known: list[Entry], places: Places) -> None:
    """Give each entry an id of its own, and add it to those known."""
    taken = {str(entry.get("id")) for entry in known if isinstance(entry, dict)}
    given = {entry["id"] for entry in entries}
    copies: Counter[str] = Counter()
    repeated = []
    for number, entry in enumerate(entries, len(known) + 1):
        name = stem = entry["id"] or f"t{number}"
        while name in taken or (name in given and name != entry["id"]):
            copies[stem] += 1
            name = f"{stem} ({copies[stem] + 1})"
        if entry["id"] not in ("", name):
            repeated.append(name)
        entry["id"] = name
        taken.add(name)
    known += entries
    if repeated:
        places.notes.append(f"{counted(len(repeated), 'repeated name')} numbered: {repeated[0]!r}")


def _listed(counts: Counter[str]) -> str:
    return ", ".join(counted(count, kind) for kind, count in (+counts).items())


def _account(places: Places, zones: Counter[str]) -> list[str]:
    found = Counter({"target": len(places.targets)}) + zones
    skipped = [f"skipped {_listed(places.skipped)}"] if +places.skipped else []
    details = [f"  {detail}" for detail in (*places.notes, *skipped)]
    return [f"Read {_listed(found) or 'no zone'} from {places.file}", *details]
