"""What the parts of the planner node share, and its keeping in the state file."""

import itertools
import threading
from pathlib import Path

from rclpy.node import Node

from ras_planner.errors import InputError, PlanningError
from ras_planner.mission import state_file
from ras_planner.mission.locator import VehicleState
from ras_planner.mission.mission import Mission
from ras_planner.mission.state_file import DamagedStateError, Saved
from ras_planner.model import Point, Scenario
from ras_planner.ros.common.fleet import Fleet
from ras_planner.ros.common.parameters import Parameters, Values
from ras_planner.ros.common.positions import Positions, message_type
from ras_planner.ros.planner.settings import OWN_SPECS, SPECS


class Session:
    """Parameters, positions and the mission. Hold `lock` to touch the mission.

    `changed` says that there is news to save and to draw; `progress_due`, only to report.
    """

    def __init__(self, node: Node) -> None:
        self.node = node
        self.lock = threading.RLock()
        self.changed = self.progress_due = False
        self.clock_rate = 1.0  # Seconds of the node's time in a real one
        self.job_numbers = itertools.count(1)
        self.plans_requested = 0  # Requests in hand that are to be published
        self.targets_error: PlanningError | None = None
        self.damage = self.save_error = self.replan_error = self.last_refusal = ""
        self._file: Scenario | None = None
        self._parameters = Parameters(node, SPECS, self._build, self._reconfigure)
        self.fleet = self._parameters.current
        path = self.fleet.values["state_file"]
        self._path = Path(path).expanduser() if path else None
        first_targets = self.fleet.file.targets if self.fleet.file else ()
        saved = self._restore() or Saved(Mission(first_targets), self.fleet.frame_id)
        self.mission = saved.mission
        self.seen = saved.seen
        self.positions = Positions(node, self.fleet.geo_origin or saved.geo_origin, self._observe)
        self._follow()
        if not self.damage and not self.save():
            raise InputError(self.save_error)

    @property
    def geo_origin(self) -> Point | None:
        return self.positions.geo_origin

    def _build(self, values: Values) -> Fleet:
        fleet = Fleet(values, self._file)
        for source in fleet.sources.values():
            message_type(source.kind)
        self._file = fleet.file
        return fleet

    def _reconfigure(self) -> None:
        with self.lock:
            before = self.fleet
            self.fleet = self._parameters.current
            for name, source in self.fleet.sources.items():
                if before.sources.get(name, source) != source:
                    self.mission.move_origin(name, before.sources[name].origin, source.origin)
            old, new = before.values.given, self.fleet.values.given
            differing = {name for name in old.keys() | new if old.get(name) != new.get(name)}
            self._follow()
            self.note_change(calls_for_plan=bool(differing - OWN_SPECS.keys()))

    def _follow(self) -> None:
        fleet = self.fleet
        anchor = fleet.ids[0] if fleet.ids else None
        self.positions.follow(fleet.sources, fleet.values["silence_timeout"], anchor)

    def _observe(self, name: str, state: VehicleState) -> None:
        with self.lock:
            before = self.mission.activity(name)
            visited = self.mission.observe(name, state, self.fleet.values.of(name, "visit_radius"))
            if visited or self.mission.activity(name) != before:
                self.changed = True
        if visited:
            self.node.get_logger().info(f"{name} has visited {', '.join(map(repr, visited))}")

    def is_lost(self, name: str) -> bool:
        """Say whether a vehicle has fallen silent. One that was never there has not."""
        heard = self.positions.latest(name) is not None
        published = self.mission.published
        if not heard and published is not None and name in published.left_out:
            return True
        return (heard or name in self.mission.flights) and self.positions.silent(name)

    def note_change(self, calls_for_plan: bool = True) -> None:
        self.mission.revision += calls_for_plan
        self.changed = True

    def _restore(self) -> Saved | None:
        try:
            saved = state_file.load(self._path) if self._path else None
        except DamagedStateError as error:
            self.damage = str(error)
            self.node.get_logger().error(self.damage)
            return None
        except OSError as error:
            raise InputError(f"cannot use state_file {self._path}: {error.strerror}") from None
        if saved is None:
            return None
        origins = {saved.geo_origin, self.fleet.geo_origin} - {None}
        if saved.frame_id != self.fleet.frame_id or len(origins) > 1:
            raise InputError(
                f"state_file {self._path} holds a mission with frame_id {saved.frame_id!r} and "
                f"geo_origin {saved.geo_origin}: set those again, or use another file"
            )
        self.node.get_logger().info(f"resuming the mission in {self._path}")
        return saved

    def close(self) -> None:
        # The lock is never released: a worker that is still planning must not publish any more.
        self.lock.acquire()
        if self.mission.flights:
            self.save()

    def save(self) -> bool:
        """Write the state file, if there is one. A full disk must not stop the mission."""
        if self._path is None:
            return True
        with self.lock:
            saved = Saved(self.mission, self.fleet.frame_id, self.geo_origin, self.seen)
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                state_file.save(self._path, saved)
            except OSError as error:
                failure = f"cannot write state_file {self._path}: {error.strerror}"
                if failure != self.save_error:
                    self.node.get_logger().error(failure)
                self.save_error = failure
                return False
            self.save_error = ""
            return True
