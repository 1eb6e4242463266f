"""The `autopilot_link` node: the planner's plans out to autopilots, and their telemetry in."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from ras_planner.errors import PlanningError
from ras_planner.formats.geodesy import Projection
from ras_planner.link.launches import start_fleet
from ras_planner.msg import FleetOrders, LinkStatusArray
from ras_planner.ros.autopilot_link.channel import VehicleChannel
from ras_planner.ros.autopilot_link.settings import SPECS, LinkSettings
from ras_planner.ros.common import qos
from ras_planner.ros.common.link_messages import (
    ORDERS_TOPIC,
    STATUS_TOPIC,
    orders_from,
    origin_from,
)
from ras_planner.ros.common.parameters import Parameters
from ras_planner.ros.common.runtime import refusal, run_node, seconds, steady_timer

# In real seconds
_POLL = 0.01
_STATUS_PERIOD = 0.2
_DIAGNOSTICS_PERIOD = 1.0
_PLANNER_WAIT = 3.0  # For a planner to show, whose origin comes before the link's own


class AutopilotLinkNode(Node):
    def __init__(self) -> None:
        super().__init__("autopilot_link", allow_undeclared_parameters=True)
        settings = Parameters(self, SPECS, LinkSettings).current
        self._frame_id = settings.values["frame_id"]
        self._terrain = settings.values["terrain"] or ()
        self._origin = settings.geo_origin
        self._projection = Projection(*self._origin) if self._origin else None
        self._worker = ThreadPoolExecutor(1)
        self._channels = [
            VehicleChannel(self, name, settings, self._worker) for name in settings.addresses
        ]
        self._born = time.monotonic()
        self._clock_reading = 0.0
        self._now = 0.0
        self._status = self.create_publisher(LinkStatusArray, STATUS_TOPIC, qos.RELIABLE)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", qos.RELIABLE)
        self.create_subscription(FleetOrders, ORDERS_TOPIC, self._hear_orders, qos.LATCHED)
        steady_timer(self, _POLL, self._poll)
        steady_timer(self, _STATUS_PERIOD, self._report)
        steady_timer(self, _DIAGNOSTICS_PERIOD, self._diagnose)
        self.create_service(Trigger, "autopilot_link/start", partial(self._start, self._channels))
        for each in self._channels:
            self.create_service(Trigger, f"{each.name}/start", partial(self._start, [each]))
        self.get_logger().info(f"linking {', '.join(settings.addresses)}")

    def destroy_node(self) -> None:
        for channel in getattr(self, "_channels", ()):
            channel.port.close()
        super().destroy_node()

    def _poll(self) -> None:
        # The links' clock starts at 0 and only goes forward. A reading of 0 is no time yet.
        reading = seconds(self)
        self._now += max(reading - self._clock_reading, 0.0) if self._clock_reading else 0.0
        self._clock_reading = reading
        for channel in self._channels:
            channel.step(self._now, self._projection)

    def _report(self) -> None:
        self._settle_origin()
        for channel in self._channels:
            channel.log_news()
        vehicles = [channel.status(self._projection) for channel in self._channels]
        origin = list(self._origin or ())
        self._status.publish(
            LinkStatusArray(header=self._header(), origin=origin, vehicles=vehicles)
        )

    def _diagnose(self) -> None:
        status = [channel.diagnosis() for channel in self._channels]
        self._diagnostics.publish(DiagnosticArray(header=self._header(), status=status))

    def _settle_origin(self) -> None:
        """Offer the first vehicle's place. A planner answers with that, or with its own origin."""
        if self._projection or time.monotonic() - self._born < _PLANNER_WAIT:
            return
        fixes = (channel.link.telemetry.fix for channel in self._channels)
        self._origin = self._origin or next((fix.place for fix in fixes if fix), None)
        if self._origin and not self.count_publishers(self.resolve_topic_name(ORDERS_TOPIC)):
            self._projection = Projection(*self._origin)

    def _hear_orders(self, message: FleetOrders) -> None:
        try:
            origin = origin_from(message)
            names = [channel.name for channel in self._channels]
            orders = orders_from(message, names, self._terrain)
        except PlanningError as error:
            refusal(self, error)
            return
        if origin is not None:
            self._origin = origin
            self._projection = Projection(*origin)
        for channel in self._channels if orders else ():
            channel.link.order(orders[channel.name])

    def _start(
        self, channels: list[VehicleChannel], _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        try:
            delays = start_fleet({channel.name: channel.link for channel in channels})
        except PlanningError as error:
            response.message = refusal(self, error)[1]
            return response
        response.success = True
        leaving = (f"{n} after {delay:g} s" if delay else n for n, delay in delays.items())
        response.message = f"starting {', '.join(leaving)}"
        self.get_logger().info(response.message)
        return response

    def _header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self._frame_id)


def main() -> int:
    return run_node(AutopilotLinkNode)
