"""A fleet manager's side of a mission: add targets, preview, plan, and follow the progress."""

import sys

import rclpy
from geometry_msgs.msg import Point
from rclpy.qos import DurabilityPolicy, QoSProfile

from ras_planner.msg import MissionProgress, Target
from ras_planner.srv import PlanTours, UpdateTargets

SITES = {"bridge": (900.0, 400.0), "tower": (-300.0, 800.0)}


def call(node, kind, name, **fields):
    client = node.create_client(kind, name)
    if not client.wait_for_service(timeout_sec=30):
        sys.exit(f"no planner offers {client.srv_name}")
    future = client.call_async(kind.Request(**fields))
    rclpy.spin_until_future_complete(node, future)
    if future.result().error_code:
        sys.exit(future.result().error_msg)
    return future.result()


def follow(node, plan_id):
    """Print each visit, until the mission ends. Say whether it is complete."""
    reports, seen, started = [], set(), False
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_subscription(
        MissionProgress, "ras_planner/progress", lambda m: reports.append(m), latched
    )
    while True:
        rclpy.spin_once(node)
        if reports:
            progress = reports.pop()
            started = started or progress.plan_id == plan_id
            for name in progress.visited:
                if name not in seen:
                    print("visited", name, flush=True)
            seen.update(progress.visited)
            if started and progress.ended:
                for target in progress.left_out:
                    print("left out", target.id, "because", target.reason)
                return progress.complete


def main():
    rclpy.init()
    node = rclpy.create_node("fleet_manager")
    targets = [Target(id=name, position=Point(x=x, y=y)) for name, (x, y) in SITES.items()]
    call(node, UpdateTargets, "ras_planner/update_targets", add=targets)
    preview = call(node, PlanTours, "ras_planner/plan", dry_run=True).plan
    print(f"about {preview.total_length:.0f} m, done in {preview.makespan:.0f} s")
    plan = call(node, PlanTours, "ras_planner/plan").plan
    for tour in plan.tours:
        print(tour.vehicle_id, "visits", ", ".join(tour.target_ids) or "nothing")
    complete = follow(node, plan.id)
    print("mission complete" if complete else "mission ended with work left undone")
    rclpy.shutdown()
    return 0 if complete else 3


if __name__ == "__main__":
    raise SystemExit(main())
