"""The protocol's messages survive the wire."""

from dataclasses import replace

from rclpy.serialization import deserialize_message, serialize_message
from support.rounds import Tapped, line_of, settle

from ras_planner import Zone
from ras_planner.decentralized.messages import Beacon, Parcel, Report, Request, Round
from ras_planner.ros.agent import wire

CODECS = {
    Beacon: (wire.beacon_message, wire.beacon_from),
    Round: (wire.round_message, wire.round_from),
    Parcel: (wire.parcel_message, wire.parcel_from),
    Report: (wire.report_message, wire.report_from),
}


def comparable(message):
    if not isinstance(message, Parcel):
        return message
    targets, edges = message.tree.targets, message.tree.edges
    return replace(message, tree=(targets.digest, targets.finders.tolist(), edges.tolist()))


def test_every_message_of_a_round_comes_back_equal():
    scenario = line_of(3)
    first, *rest = scenario.vehicles
    fleet = Tapped(replace(scenario, vehicles=[replace(first, speed=9, home=(5, 5)), *rest]))
    fence = Zone("f", [(0, 0), (9, 0), (9, 9), (0, 9)], holes=[[(1, 1), (2, 1), (2, 2)]])
    mast = Zone("mast", center=(3, 4), radius=5)
    settle(fleet, fleet.ask("b", Request("refine", 0.5, 7, 3, False, "", (mast,), (fence,), 2.0)))
    assert {type(message) for _, _, message in fleet.log} == set(CODECS)
    for _, _, message in fleet.log:
        write, read = CODECS[type(message)]
        sent = write(message)
        heard = read(deserialize_message(serialize_message(sent), type(sent)))
        assert comparable(heard) == comparable(message)
