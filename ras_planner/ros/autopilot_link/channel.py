"""One vehicle within the node: its port and link, and what is published of it."""

import math
from concurrent.futures import Executor

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TwistWithCovarianceStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import Header

from ras_planner import msg
from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.link.connection import LinkPort
from ras_planner.link.telemetry import AutopilotText, GlobalFix
from ras_planner.link.vehicle import VehicleLink
from ras_planner.mission.control import Level
from ras_planner.mission.holding import FlightStage
from ras_planner.model import Tour
from ras_planner.ros.autopilot_link.settings import LinkSettings
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import point_message, pose_message, tour_message
from ras_planner.ros.common.diagnostics import status_message
from ras_planner.ros.common.link_messages import holding_fields, or_nan
from ras_planner.ros.common.runtime import log_at, seconds

_FIRST_HEARD_WITHIN = 5.0  # seconds
_COMPLAINTS_SHOWN = 10.0  # seconds
_CLOCKS_APART = 2.0  # seconds, beyond which the autopilot's clock is matched to the node's anew
_UNKNOWN = (math.nan, math.nan)


class VehicleChannel:
    def __init__(self, node: Node, name: str, settings: LinkSettings, worker: Executor) -> None:
        values = settings.values
        self.name = name
        self.port = LinkPort(settings.addresses[name])
        kind = values.of(name, "autopilot")
        self.link = VehicleLink(self._log, kind, values.of(name, "send_fence"), worker)
        self._node = node
        self._address = settings.addresses[name]
        self._frame_id = values["frame_id"]
        self._odometry = node.create_publisher(Odometry, f"{name}/odom", qos.RELIABLE)
        self._wind = node.create_publisher(TwistWithCovarianceStamped, f"{name}/wind", qos.RELIABLE)
        self._wind_sent_for = -math.inf
        self._published: GlobalFix | None = None
        self._clock_offset = math.inf
        self._place_fault = ""
        self._told = ""
        self._last_text: AutopilotText | None = None
        self._tour: tuple[Tour | None, list[msg.Tour]] = (None, [])

    def step(self, now: float, projection: Projection | None) -> None:
        self.port.send(self.link.step(now, self.port.receive()))
        self._forward_wind()
        fix = self.link.telemetry.fix
        if projection and fix and fix is not self._published and self.link.state.is_introduced:
            self._published = fix
            try:
                self._odometry.publish(self._odometry_of(fix, projection))
                self._place_fault = ""
            except InputError as error:
                self._place_fault = str(error)

    def status(self, projection: Projection | None) -> msg.LinkStatus:
        link = self.link
        telemetry = link.telemetry
        holding = link.holding()
        if holding.tour is not self._tour[0]:
            self._tour = (holding.tour, [tour_message(holding.tour)] if holding.tour else [])
        try:
            home = (
                projection.to_xy(telemetry.home)[0] if projection and telemetry.home else _UNKNOWN
            )
        except InputError:
            home = _UNKNOWN
        east, north = telemetry.wind or _UNKNOWN
        return msg.LinkStatus(
            vehicle_id=self.name,
            mode=telemetry.mode_name if link.peer.address else "",
            armed=telemetry.armed,
            ready=not (link.starter.why_not_ready() or link.starter.wanted),
            doing=link.state.doing,
            error=link.guard.alarm or link.state.fault,
            home=point_message(*home),
            wind=Vector3(x=east, y=north),
            battery=or_nan(telemetry.battery),
            voltage=or_nan(telemetry.voltage),
            tour=self._tour[1],
            **holding_fields(holding),
        )

    def log_news(self) -> None:
        """Log the link's comings and goings, and whatever the autopilot has complained of."""
        peer = self.link.peer
        state = self._silence() or (f"is heard at {self._address}" if peer.is_heard else "")
        if state != self._told:
            self._log(Level.OK if peer.is_heard else Level.ERROR, state)
            self._told = state
        texts = list(self.link.telemetry.texts)
        first = texts.index(self._last_text) + 1 if self._last_text in texts else 0
        for text in (text for text in texts[first:] if text.is_complaint):
            self._log(Level.WARN, f'its autopilot says "{text.text}"')
        self._last_text = texts[-1] if texts else None

    def diagnosis(self) -> DiagnosticStatus:
        link = self.link
        telemetry = link.telemetry
        holding = link.holding()
        faults = (self._silence(), link.guard.alarm, link.state.fault, self._place_fault)
        errors = [text for text in faults if text]
        complaints = telemetry.complaints_since(link.peer.now - _COMPLAINTS_SHOWN)
        warnings = [f'its autopilot says "{text}"' for text in complaints]
        if link.peer.is_heard and telemetry.fix is None:
            warnings.append("it has no position yet")
        if holding.stage is FlightStage.ELSEWHERE:
            warnings.append(f"it is not flying the link's mission ({telemetry.mode_name})")
        if holding.stage is FlightStage.HELD:
            warnings.append("it holds short of a zone")
        if link.state.fence.withheld:
            warnings.append(f"its fence lacks {', '.join(map(repr, link.state.fence.withheld))}")
        if link.peer.other_systems:
            warnings.append(f"other systems on its link are ignored: {link.peer.other_systems}")
        return status_message(
            self._node,
            self.name,
            Level.ERROR if errors else Level.WARN if warnings else Level.OK,
            "; ".join(errors + warnings) or link.state.doing or holding.stage.value,
            link=self._address,
            stage=holding.stage.value,
            plan_id=holding.plan_id,
            seconds_per_item=f"{link.peer.item_seconds:.3f}",
        )

    def _forward_wind(self) -> None:
        telemetry = self.link.telemetry
        if telemetry.wind is None or telemetry.wind_heard_at == self._wind_sent_for:
            return
        self._wind_sent_for = telemetry.wind_heard_at
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self._frame_id)
        message = TwistWithCovarianceStamped(header=header)
        east, north = telemetry.wind
        message.twist.twist.linear = Vector3(x=east, y=north)
        self._wind.publish(message)

    def _silence(self) -> str:
        peer = self.link.peer
        if peer.is_heard or not (peer.address or self.port.fault or peer.now > _FIRST_HEARD_WITHIN):
            return ""
        return f"no autopilot is heard at {self._address}: {self.port.fault or 'it is silent'}"

    def _odometry_of(self, fix: GlobalFix, projection: Projection) -> Odometry:
        # The autopilot's own clock gives the true time between two positions.
        offset = seconds(self._node) - fix.stamp
        if abs(offset - self._clock_offset) > _CLOCKS_APART:
            self._clock_offset = offset
        stamp = Time(nanoseconds=round(max(fix.stamp + self._clock_offset, 0.0) * 1e9)).to_msg()
        header = Header(stamp=stamp, frame_id=self._frame_id)
        odometry = Odometry(header=header, child_frame_id=f"{self.name}/base_link")
        x, y = projection.to_xy(fix.place)[0].tolist()
        yaw = projection.yaw(*fix.place, fix.heading_deg)
        odometry.pose.pose = pose_message(x, y, yaw, fix.height)
        east, north, up = fix.velocity
        heading = math.radians(fix.heading_deg)
        odometry.twist.twist.linear = Vector3(
            x=east * math.sin(heading) + north * math.cos(heading),
            y=north * math.sin(heading) - east * math.cos(heading),
            z=up,
        )
        return odometry

    def _log(self, level: Level, text: str) -> None:
        if text:
            log_at(self._node, level, f"{self.name}: {text}")
