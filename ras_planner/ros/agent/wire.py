"""The protocol's messages as ROS messages, and back. Reading raises on what is malformed."""

from array import array
from typing import Any

import numpy as np

from ras_planner import msg
from ras_planner.decentralized.claims import VISITED
from ras_planner.decentralized.messages import (
    Beacon,
    Checkpoint,
    Excerpt,
    Failure,
    Handover,
    LogNews,
    Member,
    Parcel,
    Phase,
    Relayed,
    Report,
    Request,
    Round,
    RoundId,
)
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.decentralized.tree import Tree
from ras_planner.errors import ErrorCode, InputError
from ras_planner.model import Pose, Segment, Tour, Vehicle, checks
from ras_planner.ros.common.convert import (
    unassigned_from,
    unassigned_message,
    warning_fields,
    warnings_from,
    wind_from,
    wind_message,
)
from ras_planner.ros.common.packing import packed, pairs, ringed_zone_from, ringed_zone_message

# Leaves room in 64 bits for all the rounds that can follow.
_LAST_ROUND = 2**63

# Among a tree's claimants, this less a place stands for the vehicle there declining the target.
_DECLINED = VISITED - 1

_BEACON_FIELDS = (
    "sender",
    "fleet",
    "incarnation",
    "sequence",
    "excuse",
    "wants_reports",
    "log_size",
    "log_digest",
)
_MEMBER_FIELDS = ("incarnation", "shared", "shared_age", "knows_own", "airborne", "plan")
_POSE_FIELDS = ("x", "y", "yaw")
_REQUEST_FIELDS = ("algorithm", "seed", "dry_run", "targets", "clearance", "automatic")
_REPORT_FIELDS = ("recipient", "under_way", "escape_segments")
_TOUR_FIELDS = ("turn_radius", "speed", "altitude")
_VEHICLE_FIELDS = ("id", *_POSE_FIELDS, "turn_radius", "altitude")


def _fields(source: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}


def _id_message(round: RoundId) -> msg.AgentRoundId:
    return msg.AgentRoundId(**round._asdict())


def _id_from(round: msg.AgentRoundId) -> RoundId:
    checks.within(round.number, "the round's number", 0, _LAST_ROUND)
    return RoundId(round.number, round.starter, round.incarnation)


def _member_message(member: Member) -> msg.AgentMember:
    vehicle = member.vehicle
    return msg.AgentMember(
        speed=vehicle.speed or 0.0,
        home=list(vehicle.home or ()),
        max_range=[] if vehicle.max_range is None else [vehicle.max_range],
        **_fields(vehicle, _VEHICLE_FIELDS),
        **_fields(member, _MEMBER_FIELDS),
    )


def _member_from(member: msg.AgentMember) -> Member:
    home = checks.point(member.home, "home") if member.home else None
    vehicle = Vehicle(
        speed=member.speed or None,
        home=home,
        max_range=next(iter(member.max_range), None),
        **_fields(member, _VEHICLE_FIELDS),
    )
    return Member(vehicle, **_fields(member, _MEMBER_FIELDS))


def beacon_message(beacon: Beacon) -> msg.AgentBeacon:
    code, text = beacon.failure or (ErrorCode.SUCCESS, "")
    return msg.AgentBeacon(
        member=[_member_message(beacon.member)] if beacon.member else [],
        round=_id_message(beacon.round),
        phase=int(beacon.phase),
        legs=[int(leg) for leg in beacon.legs],
        reports=list(beacon.reports),
        error_code=int(code),
        error_msg=text,
        unheard=list(beacon.unheard),
        carrying=list(beacon.carrying),
        **_fields(beacon, _BEACON_FIELDS),
    )


def beacon_from(beacon: msg.AgentBeacon) -> Beacon:
    if any(member.id != beacon.sender for member in beacon.member):
        raise InputError("it gives another vehicle's position")
    code = ErrorCode(beacon.error_code)
    return Beacon(
        member=_member_from(beacon.member[0]) if beacon.member else None,
        round=_id_from(beacon.round),
        phase=Phase(beacon.phase),
        legs=tuple(map(Handover, beacon.legs)),
        reports=tuple(beacon.reports),
        failure=Failure(code, beacon.error_msg) if code else None,
        unheard=tuple(beacon.unheard),
        carrying=tuple(beacon.carrying),
        **_fields(beacon, _BEACON_FIELDS),
    )


def relayed_message(relayed: Relayed) -> msg.AgentRelay:
    beacons = [beacon_message(beacon) for beacon in relayed.beacons]
    return msg.AgentRelay(sender=relayed.sender, beacons=beacons)


def relayed_from(relay: msg.AgentRelay) -> Relayed:
    return Relayed(relay.sender, tuple(map(beacon_from, relay.beacons)))


def round_message(round: Round) -> msg.AgentRound:
    request = round.request
    return msg.AgentRound(
        id=_id_message(round.id),
        fleet=round.fleet,
        restarts=round.restarts,
        time_limit=request.time_limit or 0.0,
        iterations=request.iterations or 0,
        keep_out=[ringed_zone_message(zone) for zone in request.keep_out],
        geofences=[ringed_zone_message(zone) for zone in request.geofences],
        members=[_member_message(member) for member in round.members],
        source=round.source,
        wind=[wind_message(request.wind)] if request.wind else [],
        **warning_fields(round.warnings),
        **_fields(request, _REQUEST_FIELDS),
    )


def round_from(round: msg.AgentRound) -> Round:
    checks.not_negative(round.clearance, "clearance")
    request = Request(
        time_limit=checks.not_negative(round.time_limit, "time_limit") or None,
        iterations=round.iterations or None,
        keep_out=tuple(map(ringed_zone_from, round.keep_out)),
        geofences=tuple(map(ringed_zone_from, round.geofences)),
        wind=next(map(wind_from, round.wind), None),
        **_fields(round, _REQUEST_FIELDS),
    )
    members = tuple(map(_member_from, round.members))
    warnings = warnings_from(round)
    id = _id_from(round.id)
    return Round(id, round.fleet, request, round.restarts, members, round.source, warnings)


def parcel_message(parcel: Parcel) -> msg.AgentTree:
    targets = parcel.tree.targets
    declines = [(mark, _DECLINED - place) for mark, place in parcel.declines]
    claims = [*parcel.claims.items(), *declines]
    return msg.AgentTree(
        round=_id_message(parcel.round),
        sender=parcel.sender,
        recipient=parcel.recipient,
        leg=int(parcel.leg),
        ids=list(targets.ids),
        xy=packed("d", targets.xy),
        radii=packed("d", targets.radii),
        knowers=packed("h", targets.finders),
        edges=packed("I", parcel.tree.edges),
        claimed=array("Q", [mark for mark, _ in claims]),
        claimants=array("h", [claimant for _, claimant in claims]),
    )


def parcel_from(tree: msg.AgentTree) -> Parcel:
    finders = np.array(tree.knowers, dtype=np.int16)
    radii = np.array(tree.radii, dtype=float)
    targets = PackedTargets(tuple(tree.ids), pairs(tree.xy, float, "xy"), finders, radii)
    edges = pairs(tree.edges, np.intp, "edges")
    round = _id_from(tree.round)
    entries = list(zip(tree.claimed, tree.claimants, strict=True))
    claims = {mark: claimant for mark, claimant in entries if claimant > _DECLINED}
    declines = frozenset((mark, _DECLINED - each) for mark, each in entries if each <= _DECLINED)
    leg = Handover(tree.leg)
    return Parcel(round, tree.sender, leg, Tree(targets, edges), tree.recipient, claims, declines)


def report_message(report: Report) -> msg.AgentReport:
    tour = report.tour
    return msg.AgentReport(
        round=_id_message(report.round),
        sender=tour.vehicle,
        target_ids=list(tour.targets),
        arrivals=packed("I", np.array(tour.arrivals)),
        types="".join(segment.type for segment in tour.segments),
        lengths=packed("d", np.array([segment.length for segment in tour.segments])),
        unassigned=[unassigned_message(left) for left in report.unassigned],
        visited=list(report.visited),
        wind=wind_message(tour.wind),
        profile=packed("d", np.array(tour.profile)),
        **warning_fields(report.warnings),
        **_fields(report, _REPORT_FIELDS),
        **{name: float(value) for name, value in tour.start._asdict().items()},
        **_fields(tour, _TOUR_FIELDS),
    )


def report_from(report: msg.AgentReport) -> Report:
    if not set(report.types) <= set("LSR") or len(report.types) != len(report.lengths):
        raise InputError("its segments are malformed")
    tour = Tour(
        report.sender,
        Pose(**_fields(report, _POSE_FIELDS)),
        targets=tuple(report.target_ids),
        segments=tuple(map(Segment, report.types, report.lengths)),
        arrivals=tuple(report.arrivals),
        wind=wind_from(report.wind),
        profile=tuple(map(tuple, pairs(report.profile, float, "profile").tolist())),
        **_fields(report, _TOUR_FIELDS),
    )
    return Report(
        _id_from(report.round),
        tour,
        tuple(map(unassigned_from, report.unassigned)),
        warnings_from(report),
        visited=tuple(report.visited),
        **_fields(report, _REPORT_FIELDS),
    )


def _excerpt_message(excerpt: Excerpt) -> msg.AgentExcerpt:
    checkpoint = excerpt.checkpoint
    return msg.AgentExcerpt(
        author=excerpt.author,
        first=excerpt.first,
        entries=array("Q", excerpt.entries),
        vehicle=checkpoint.vehicle,
        home=[float(value) for value in checkpoint.home or ()],
        flown=float(checkpoint.flown),
        time=float(checkpoint.time),
        flying=bool(checkpoint.flying),
    )


def _excerpt_from(excerpt: msg.AgentExcerpt) -> Excerpt:
    checkpoint = Checkpoint(
        excerpt.vehicle,
        checks.point(excerpt.home, "home") if excerpt.home else None,
        checks.not_negative(excerpt.flown, "flown"),
        checks.number(excerpt.time, "time"),
        excerpt.flying,
    )
    return Excerpt(excerpt.author, excerpt.first, tuple(excerpt.entries), checkpoint)


def log_message(news: LogNews) -> msg.AgentLog:
    return msg.AgentLog(
        sender=news.sender,
        fleet=news.fleet,
        resets=news.resets,
        authors=[author for author, _ in news.counts],
        counts=[count for _, count in news.counts],
        excerpts=[_excerpt_message(excerpt) for excerpt in news.excerpts],
    )


def log_from(log: msg.AgentLog) -> LogNews:
    checks.within(log.resets, "the number of resets", 0, _LAST_ROUND)
    counts = tuple(zip(log.authors, log.counts, strict=True))
    excerpts = tuple(map(_excerpt_from, log.excerpts))
    return LogNews(log.sender, log.fleet, log.resets, counts, excerpts)
