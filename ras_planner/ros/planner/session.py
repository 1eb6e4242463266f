"""What the parts of the planner node share: its parameters, the mission, and the state file."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rclpy.node import Node

from ras_planner.errors import InputError, PlanningError
from ras_planner.mission.control import Level, MissionControl
from ras_planner.mission.mission import Mission
from ras_planner.mission.state_file import DamagedStateError, Saved, StateFile
from ras_planner.model import Code, Notice, Point, Scenario, Zone
from ras_planner.ros.common.fleet import Fleet
from ras_planner.ros.common.parameters import Parameters, Values
from ras_planner.ros.common.positions import Positions, message_type
from ras_planner.ros.common.runtime import log_at
from ras_planner.ros.planner.settings import OWN_SPECS, SPECS
from ras_planner.ros.planner.zone_files import read_zone_files

if TYPE_CHECKING:
    from ras_planner.formats.zones.standing import ZoneFiles


class Session:
    """Hold `lock` to touch the mission."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.damage = ""
        self.save_error = ""
        self.lost_zones = ""
        self.last_refusal = ""
        self._is_running = False
        self.reported: dict[str, dict[str, float]] = {}
        self._scenario_file: Scenario | None = None
        self._zone_files: ZoneFiles | None = None
        self._state_file: StateFile | None = None
        self._parameters = Parameters(node, SPECS, self._build, self._reconfigure)
        self.fleet = self._parameters.current
        first_targets = self.fleet.file.targets if self.fleet.file else ()
        saved = self._restore() or Saved(Mission(first_targets), self.fleet.frame_id)
        self.mission = saved.mission
        self.seen = saved.seen
        self.positions = Positions(node, self.fleet.geo_origin or saved.geo_origin)
        self.control = MissionControl(self.mission, self.positions, self.fleet, self._log)
        self.control.standing_warnings = self._standing_warnings
        self.lock = self.control.lock
        self.positions.follow(self.fleet)
        self._earlier_zones = saved.zones
        self._note_lost_zones()
        if not self.damage and not self.save():
            raise InputError(self.save_error)
        self._is_running = True

    @property
    def geo_origin(self) -> Point | None:
        return self.positions.geo_origin

    @property
    def errors(self) -> list[str]:
        """What is wrong with the stored mission."""
        return [text for text in (self.damage, self.save_error, self.lost_zones) if text]

    def file_zones(self) -> tuple[list[Zone], list[Zone]]:
        """Return the keep-out zones and the fence that the latest plan took from files."""
        latest = self._zone_files and self._zone_files.latest
        if not latest:
            return [], []
        return latest.keep_out, [latest.geofence] if latest.geofence else []

    def save(self, whole: bool = False) -> bool:
        """Write the state file, if there is one. A full disk must not stop the mission."""
        if self._state_file is None:
            return True
        with self.lock:
            saved = Saved(
                self.mission, self.fleet.frame_id, self.geo_origin, self.seen, self._zone_names()
            )
            try:
                self._state_file.save(saved, whole)
            except OSError as error:
                failure = f"cannot write state_file {self._state_file.path}: {error.strerror}"
                if failure != self.save_error:
                    self._log(Level.ERROR, failure)
                self.save_error = failure
                return False
            self.save_error = ""
            return True

    def close(self) -> None:
        # The lock is never released: a worker that is still planning must not publish any more.
        self.lock.acquire()
        if self.mission.flights or not self.damage:
            self.save(whole=True)

    def _log(self, level: Level, text: str) -> None:
        log_at(self.node, level, text)

    def _standing_warnings(self) -> list[Notice]:
        unread = self._zone_files.warnings if self._zone_files else []
        return [*(Notice(Code.STATE_FILE, text) for text in self.errors), *unread]

    def _zone_names(self) -> list[str]:
        try:
            keep_out, fences = self.fleet.zones(self.geo_origin)
        except PlanningError:  # They are in degrees, and no fix has placed the frame yet.
            return list(self._earlier_zones)
        return [zone.id for zone in (*keep_out, *fences)]

    def _note_lost_zones(self) -> None:
        """Zones that were set while running are not stored, so a restart loses them."""
        lost = sorted({*self._earlier_zones} - {*self._zone_names()})
        self._earlier_zones = lost
        self.lost_zones = ""
        if lost:
            self.lost_zones = (
                f"before the restart, the mission also had the zones {lost}: set them again, or "
                "call ras_planner/reset"
            )
            self._log(Level.ERROR, self.lost_zones)

    def _build(self, values: Values) -> Fleet:
        fleet = Fleet(values, self._scenario_file)
        for source in fleet.sources.values():
            message_type(source.kind)
        self._require_fleet_below(values["ceiling"])
        self._scenario_file = fleet.file
        self._zone_files = self._zone_files or read_zone_files(values, partial(self._log, Level.OK))
        if self._zone_files:
            fleet.with_file_zones = self._zone_files.added_to
        fleet.reported = self.reported
        return fleet

    def _require_fleet_below(self, ceiling: float | None) -> None:
        """A layer stays with its vehicle in the air, so a ceiling below it could not be kept."""
        if ceiling is None or not self._is_running or ceiling == self.fleet.values["ceiling"]:
            return
        with self.lock:
            for name, flight in self.mission.flights.items():
                if (flight.altitude or 0.0) > ceiling and self.mission.is_airborne(name):
                    raise InputError(
                        f"ceiling cannot be {ceiling:g} m while {name!r} flies at "
                        f"{flight.altitude:g} m: set it once that has landed"
                    )

    def _reconfigure(self) -> None:
        with self.lock:
            before = self.fleet
            self.fleet = self._parameters.current
            for name, source in self.fleet.sources.items():
                if name not in before.sources:
                    self.mission.lose_touch(name)
                elif before.sources[name] != source:
                    self.mission.move_origin(name, before.sources[name].origin, source.origin)
            differing = self.fleet.differs_from(before)
            self.positions.follow(self.fleet)
            if self.lost_zones:
                self._note_lost_zones()
            self.control.reconfigure(self.fleet, calls_for_plan=bool(differing - OWN_SPECS.keys()))

    def _restore(self) -> Saved | None:
        if not self.fleet.values["state_file"]:
            return None
        path = Path(self.fleet.values["state_file"]).expanduser()
        try:
            self._state_file = StateFile(path)
            saved = self._state_file.load()
        except DamagedStateError as error:
            self.damage = str(error)
            self._log(Level.ERROR, self.damage)
            return None
        except OSError as error:
            raise InputError(f"cannot use state_file {path}: {error.strerror}") from None
        if saved is None:
            return None
        origins = {saved.geo_origin, self.fleet.geo_origin} - {None}
        if saved.frame_id != self.fleet.frame_id or len(origins) > 1:
            raise InputError(
                f"state_file {path} holds a mission with frame_id {saved.frame_id!r} and "
                f"geo_origin {saved.geo_origin}: set those again, or use another file"
            )
        self._log(Level.OK, f"resuming the mission in {path}")
        return saved
