"""The protocol's messages survive the wire."""

from dataclasses import replace

from rclpy.serialization import deserialize_message, serialize_message
from support.rounds import Tapped, line_of, settle

from ras_planner import Target, Zone
from ras_planner.decentralized.messages import (
    Beacon,
    Checkpoint,
    Handover,
    LogNews,
    Parcel,
    Relayed,
    Report,
    Request,
    Round,
    RoundId,
)
from ras_planner.decentralized.simulation import LinkFaults
from ras_planner.decentralized.targets import NO_TARGETS, PackedTargets
from ras_planner.decentralized.tree import Tree
from ras_planner.model import Code, Notice, Pose, Tour, Unassigned
from ras_planner.ros.agent import wire

CODECS = {
    Beacon: (wire.beacon_message, wire.beacon_from),
    Relayed: (wire.relayed_message, wire.relayed_from),
    LogNews: (wire.log_message, wire.log_from),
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
        replace(scenario, vehicles=[replace(first, speed=9, home=(5, 5), max_range=9e9), *rest]),
        links=LinkFaults(delay=0.2),
    )
    fleet.connect([("a", "c"), ("c", "b")])
    marks = PackedTargets.of(scenario.targets).marks
    fleet.agents["a"].logbooks.write(Checkpoint("a", (5.0, 5.0), 20.0, 3.5, True), marks[:1])
    fleet.agents["b"].set_vehicle(replace(rest[0], altitude=120), airborne=True, keeps=marks[1:3])
    fence = Zone("f", [(0, 0), (9, 0), (9, 9), (0, 9)], holes=[[(1, 1), (2, 1), (2, 2)]])
    mast = Zone("mast", center=(3, 4), radius=5)
    settle(fleet, fleet.ask("b", Request("refine", 0.5, 7, 3, False, "", (mast,), (fence,), 2.0)))
    assert {type(message) for _, _, message in fleet.log} == set(CODECS)
    beacons = [message for _, _, message in fleet.log if isinstance(message, Beacon)]
    assert any(beacon.unheard for beacon in beacons)
    assert any(beacon.carrying for beacon in beacons)
    assert any(message.claims for _, _, message in fleet.log if isinstance(message, Parcel))
    for _, _, message in fleet.log:
        write, read = CODECS[type(message)]
        sent = write(message)
        heard = read(deserialize_message(serialize_message(sent), type(sent)))
        assert comparable(heard) == comparable(message)


def test_declines_travel_beside_claims():
    declines = frozenset({(7, 0), (7, 1), (9, 2)})
    tree = Tree(NO_TARGETS)
    parcel = Parcel(RoundId(1, "a", 7), "a", Handover.TREE_LEFT, tree, "b", {7: 2, 8: -1}, declines)
    heard = wire.parcel_from(wire.parcel_message(parcel))
    assert (heard.claims, heard.declines) == (parcel.claims, declines)


def test_warnings_and_reasons_keep_their_codes():
    id = RoundId(1, "a", 7)
    warnings = (Notice(Code.VEHICLE_LEFT_OUT, "b is silent"),)
    left = (Unassigned("t", Notice(Code.IN_ZONE, "in the pond")),)
    tour = Tour("a", Pose(0, 0, 0), 50.0, speed=20.0, altitude=100.0)
    report = wire.report_from(wire.report_message(Report(id, tour, left, warnings)))
    round = wire.round_from(wire.round_message(Round(id, "", Request(), warnings=warnings)))
    assert report.unassigned[0].reason.code is Code.IN_ZONE
    assert report.warnings[0].code is round.warnings[0].code is Code.VEHICLE_LEFT_OUT


def test_footprints_keep_their_radii():
    targets = [Target("point", 1, 2), Target("disc", 3, 4, radius=50)]
    parcel = Parcel(RoundId(1, "a", 7), "a", Handover.TREE_LEFT, Tree(PackedTargets.of(targets)))
    assert wire.parcel_from(wire.parcel_message(parcel)).tree.targets.unpack() == targets
