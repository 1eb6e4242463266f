"""The protocol's messages survive the wire."""

from dataclasses import replace

from rclpy.serialization import deserialize_message, serialize_message
from support.rounds import Tapped, line_of, settle

from ras_planner import Zone
from ras_planner.decentralized.messages import Beacon, Parcel, Relayed, Report, Request, Round
from ras_planner.decentralized.simulation import LinkFaults
from ras_planner.ros.agent import wire

CODECS = {
    Beacon: (wire.beacon_message, wire.beacon_from),
    Relayed: (wire.relayed_message, wire.relayed_from),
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
    fleet = Tapped(
        replace(scenario, vehicles=[replace(first, speed=9, home=(5, 5)), *rest]),
        links=LinkFaults(delay=0.2),
    )
    fleet.connect([("a", "c"), ("c", "b")])
    fence = Zone("f", [(0, 0), (9, 0), (9, 9), (0, 9)], holes=[[(1, 1), (2, 1), (2, 2)]])
    mast = Zone("mast", center=(3, 4), radius=5)
    settle(fleet, fleet.ask("b", Request("refine", 0.5, 7, 3, False, "", (mast,), (fence,), 2.0)))
    assert {type(message) for _, _, message in fleet.log} == set(CODECS)
    beacons = [message for _, _, message in fleet.log if isinstance(message, Beacon)]
    assert any(beacon.unheard for beacon in beacons)
    assert any(beacon.carrying for beacon in beacons)
    for _, _, message in fleet.log:
        write, read = CODECS[type(message)]
        sent = write(message)
        heard = read(deserialize_message(serialize_message(sent), type(sent)))
        assert comparable(heard) == comparable(message)
