"""The ways in which targets reach the planner: topics, a service, and clicks in RViz."""

import math
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import PointStamped, PoseArray, PoseStamped

from ras_planner.errors import InputError, PlanningError
from ras_planner.model import Target
from ras_planner.ros.common import qos
from ras_planner.ros.common.requests import read_target_set, read_targets, require_frame
from ras_planner.ros.common.runtime import refusal
from ras_planner.ros.common.target_topics import TargetTopics
from ras_planner.ros.planner.markers import dot_size
from ras_planner.ros.planner.session import Session
from ras_planner.srv import UpdateTargets


class TargetInputs:
    def __init__(self, session: Session) -> None:
        self._session = session
        node = session.node
        self._awaiting_origin: tuple[str, Any] | None = None
        session.seen = TargetTopics(node, self._replace, seen=session.seen).seen
        node.create_subscription(PointStamped, "clicked_point", self._click, qos.RELIABLE)
        node.create_subscription(PoseStamped, "goal_pose", self._click, qos.RELIABLE)
        node.create_service(
            UpdateTargets, "ras_planner/update_targets", self._serve, qos_profile=qos.SERVICE
        )

    def retry(self) -> None:
        """Read again a set that may have failed only because no fix had come yet."""
        if self._awaiting_origin and self._session.geo_origin is not None:
            self._replace(*self._awaiting_origin)

    def _replace(self, topic: str, message: Any) -> None:
        session = self._session
        self._awaiting_origin = None
        try:
            targets = read_target_set(message, session.fleet.frame_id, session.geo_origin)
        except PlanningError as error:
            # Planning the set before this one would look like success to whoever sent it.
            failure = type(error)(f"the last message on {topic} was refused: {error}")
            if str(failure) != str(session.control.targets_error):
                session.node.get_logger().error(str(failure))
            session.control.targets_error = failure
            self._awaiting_origin = None if session.geo_origin else (topic, message)
            return
        with session.lock:
            session.control.targets_error = None
            if session.mission.targets.replace(targets, anonymous=isinstance(message, PoseArray)):
                session.control.note_change()
                session.save()
                session.node.get_logger().info(f"{len(targets):,} targets from {topic}")

    def _update(self, add: Sequence[Target], remove: Sequence[str]) -> None:
        session = self._session
        for target in add:
            for name in set(target.vehicles or ()).difference(session.fleet.ids):
                raise InputError(f"target {target.id!r}: vehicles names unknown {name!r}")
        with session.lock:
            session.mission.targets.update(add, remove)
            session.control.targets_error = self._awaiting_origin = None
            session.control.note_change(calls_for_plan=bool(add or remove))
            session.save()

    def _serve(self, request: Any, response: Any) -> Any:
        try:
            require_frame(request.frame_id, self._session.fleet.frame_id, "the targets")
            self._update(read_targets(request.add, self._session.geo_origin), request.remove)
        except Exception as error:
            response.error_code, response.error_msg = refusal(self._session.node, error)
        return response

    def _click(self, click: PointStamped | PoseStamped) -> None:
        """Add a target, or remove the one that Publish Point has hit."""
        session = self._session
        may_remove = isinstance(click, PointStamped)
        point = click.point if may_remove else click.pose.position
        try:
            require_frame(click.header.frame_id, session.fleet.frame_id, "the click")
            with session.lock:
                targets = session.mission.targets
                new = Target(targets.unused_id("click"), point.x, point.y)
                hit = _target_under(new, list(targets.active.values())) if may_remove else None
                self._update([] if hit else [new], [hit] if hit else [])
        except PlanningError as error:
            refusal(session.node, error)
            return
        session.node.get_logger().info(f"removed {hit!r}" if hit else f"added {new.id!r}")


def _target_under(click: Target, targets: Sequence[Target]) -> str | None:
    distances = (
        (math.hypot(t.x - click.x, t.y - click.y), t.id) for t in targets if len(t.corners) == 1
    )
    distance, name = min(distances, default=(math.inf, ""))
    return name if distance <= dot_size(targets) else None
