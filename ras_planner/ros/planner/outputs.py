"""Publishing a plan: its message, each vehicle's path, and the markers."""

from collections.abc import Mapping, Sequence
from typing import Any

from nav_msgs.msg import Path
from rclpy.time import Time
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from ras_planner import msg
from ras_planner.errors import PlanningError
from ras_planner.mission.published import Published
from ras_planner.mission.targets import by_id
from ras_planner.model import Target
from ras_planner.model.target import is_piece
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import plan_message
from ras_planner.ros.common.paths import empty_path, tour_paths
from ras_planner.ros.planner import markers
from ras_planner.ros.planner.autopilots import AutopilotTopics
from ras_planner.ros.planner.session import Session
from ras_planner.terrain import Terrain, open_terrain

_RETIRED_KEPT = 50  # vehicles of earlier requests whose empty paths stay latched


class Outputs:
    """Call its methods with the session's lock held, but for `render`."""

    def __init__(self, session: Session) -> None:
        self._session = session
        node = session.node
        self._plan = node.create_publisher(msg.Plan, "ras_planner/current_plan", qos.LATCHED)
        self._markers = node.create_publisher(MarkerArray, "ras_planner/markers", qos.LATCHED)
        self._live = node.create_publisher(MarkerArray, "ras_planner/vehicle_markers", qos.LATCHED)
        self._autopilots = AutopilotTopics(session)
        self._paths: dict[str, Any] = {}
        self._flying: set[str] = set()
        self._drawn = False
        self._dot = markers.dot_size([])
        for name in session.fleet.ids:  # Early, so that subscribers have connected by the plan.
            self._path_publishers(name)

    def header(self, time: float | None = None) -> Header:
        clock = self._session.node.get_clock()
        stamp = clock.now() if time is None else Time(nanoseconds=round(time * 1e9))
        return Header(stamp=stamp.to_msg(), frame_id=self._session.fleet.frame_id)

    def _path_publishers(self, name: str) -> list[Any]:
        if name not in self._paths:
            create = self._session.node.create_publisher
            topics = (f"{name}/path", f"{name}/local_path")
            self._paths[name] = [
                create(Path, topic, qos.LATCHED, event_callbacks=qos.NO_PUBLISHER_EVENTS)
                for topic in topics
            ]
        return self._paths[name]

    def render(self, published: Published) -> tuple[msg.Plan, Mapping[str, Sequence[bytes]]]:
        """Make the plan's message, and each vehicle's path in the common and in its own frame."""
        header = self.header(published.time)
        paths = {name: tour_paths(published, name, header) for name in published.present_tours}
        return plan_message(published.plan, header, published.id, published.geo_origin), paths

    def publish(self, plan: msg.Plan, paths: Mapping[str, Sequence[bytes]]) -> None:
        """Publish what `render` made, and an empty path for every vehicle that has no tour."""
        wanted = {*paths, *self._session.fleet.ids, *self._flying}
        for name in wanted:  # First, so that a failure here publishes no part of the plan.
            self._path_publishers(name)
        empty = [empty_path(plan.header)] * 2
        for name in wanted:
            for publisher, path in zip(self._paths[name], paths.get(name, empty), strict=True):
                publisher.publish(path)
        self._flying = set(paths)
        self._plan.publish(plan)
        self._autopilots.send_orders()
        self.draw()
        for name in [name for name in self._paths if name not in wanted][:-_RETIRED_KEPT]:
            for publisher in self._paths.pop(name):
                self._session.node.destroy_publisher(publisher)

    def _colours(self) -> dict[str, Any]:
        published = self._session.mission.published
        tours = published.plan.tours if published else ()
        names = dict.fromkeys([*self._session.fleet.ids, *(tour.vehicle for tour in tours)])
        return {name: markers.colour(index) for index, name in enumerate(names)}

    def _pieces(self) -> list[Target]:
        """The plan has those still to fly, and the mission also those that are flown."""
        mission = self._session.mission
        planned = mission.published.plan.pieces if mission.published else ()
        given = filter(is_piece, mission.targets.active.values())
        kept = [piece for cut in mission.targets.cuts.values() for piece in cut.pieces]
        return list(by_id([*given, *kept, *planned]).values())

    def _terrain(self) -> Terrain | None:
        files = self._session.fleet.setting("terrain")
        origin = self._session.geo_origin
        try:
            return open_terrain(files, origin) if files and origin else None
        except PlanningError:  # A plan says what is wrong with the files; a picture does without.
            return None

    def draw(self) -> None:
        session = self._session
        targets = session.mission.targets
        published = session.mission.published
        try:
            keep_out, fences = session.fleet.zones(session.geo_origin)
        except PlanningError:  # They are in degrees, and no fix has placed the frame yet.
            keep_out = []
            fences = []
        if published is not None:
            keep_out += published.instructions.keep_out
            fences += [published.instructions.geofence] if published.instructions.geofence else []
        file_keep_out, file_fences = session.file_zones()
        keep_out += file_keep_out
        fences += [fence for fence in file_fences if fence not in fences]
        self._drawn = self._drawn or bool(published or targets.active or keep_out or fences)
        if self._drawn:
            tours = published.plan.tours if published else ()
            colours = self._colours()
            lifted = published.lifted if published else ()
            self._markers.publish(
                markers.draw_mission(
                    self.header(),
                    targets,
                    tours,
                    colours,
                    keep_out,
                    fences,
                    lifted=lifted,
                    terrain=self._terrain(),
                    pieces=self._pieces(),
                    left_out=[left.id for left in published.plan.unassigned] if published else (),
                )
            )
            self._dot = markers.dot_size(list(targets.active.values()))

    def draw_vehicles(self) -> None:
        if self._live.get_subscription_count():
            states = self._session.positions.latest_states()
            self._live.publish(
                markers.draw_vehicles(self.header(), self._dot, states, self._colours())
            )
