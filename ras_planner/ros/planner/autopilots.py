"""The planner's side of autopilot_link. It publishes nothing until it has heard one."""

import math

from std_msgs.msg import Header

from ras_planner.errors import PlanningError
from ras_planner.mission.holding import Holding
from ras_planner.mission.present import orders_of, withdrawn
from ras_planner.model import Pose, Vehicle
from ras_planner.msg import FleetOrders, LinkStatusArray
from ras_planner.ros.common import qos
from ras_planner.ros.common.link_messages import (
    ORDERS_TOPIC,
    STATUS_TOPIC,
    holding_from,
    orders_message,
    origin_from,
)
from ras_planner.ros.planner.session import Session

# Turns are this much wider than an autopilot's bank limit allows, which leaves it room to steer.
BANK_MARGIN = 1.5
_STEEPEST_BANK = 60.0  # degrees. A higher limit is for aerobatics.


class AutopilotTopics:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._sent: object = None
        node = session.node
        self._orders = node.create_publisher(FleetOrders, ORDERS_TOPIC, qos.LATCHED)
        node.create_subscription(LinkStatusArray, STATUS_TOPIC, self._hear, qos.RELIABLE)

    def send_orders(self) -> None:
        """Send each new plan; and when the zones change, the same plan again with those."""
        session = self._session
        published = session.mission.published
        void = session.control.plan_is_void
        news = (published and published.id, session.geo_origin, session.control.zone_changes, void)
        if not session.control.holdings.by_name or news == self._sent:
            return
        self._sent = news
        stamp = session.node.get_clock().now().to_msg()
        header = Header(stamp=stamp, frame_id=session.fleet.frame_id)
        try:
            orders = orders_of(published, session.fleet) if published else {}
        except PlanningError as error:
            session.node.get_logger().error(f"the plan cannot go to the autopilots: {error}")
            return
        if void:
            orders = withdrawn(orders)
        origin = (published and published.geo_origin) or session.geo_origin
        self._orders.publish(orders_message(header, origin, orders))

    def _hear(self, message: LinkStatusArray) -> None:
        session = self._session
        holdings = session.control.holdings
        with session.lock:
            try:
                session.positions.geo_origin = session.geo_origin or origin_from(message)
                for status in message.vehicles:
                    if (name := status.vehicle_id) in session.fleet.ids:
                        holding = holding_from(status, holdings.by_name.get(name))
                        holdings.hear(name, holding)
                        self._take_limits(name, holding)
            except PlanningError as error:
                session.node.get_logger().error(f"{STATUS_TOPIC}: {error}", throttle_duration_sec=5)
            self.send_orders()

    def _take_limits(self, name: str, holding: Holding) -> None:
        session = self._session
        limits = {"speed": holding.speed} if holding.speed else {}
        if holding.max_bank_deg:
            slope = math.tan(math.radians(min(holding.max_bank_deg, _STEEPEST_BANK)))
            limits["max_bank_deg"] = math.degrees(math.atan(slope / BANK_MARGIN))
        if limits and limits != session.reported.get(name):
            before = self._vehicle(name)
            session.reported[name] = limits
            session.control.note_change(calls_for_plan=self._vehicle(name) != before)

    def _vehicle(self, name: str) -> Vehicle | None:
        try:
            return self._session.fleet.vehicle(name, Pose(0.0, 0.0, 0.0))
        except PlanningError:  # It has no turn radius yet.
            return None
