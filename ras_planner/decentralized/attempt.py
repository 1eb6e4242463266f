"""One agent's progress through one round, from the roll call to publishing its path.

The starter publishes first, and only when every member has its tour. The others publish when they
hear that it has, so a round that fails before then changes no path.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ras_planner.decentralized import tree as trees
from ras_planner.decentralized.chain import Chain
from ras_planner.decentralized.claims import declined_by_all, honoured
from ras_planner.decentralized.effects import Build, Effect, Outcome, Publish, Send, Warn
from ras_planner.decentralized.knowledge import Knowledge
from ras_planner.decentralized.messages import (
    Beacon,
    Failure,
    Handover,
    Member,
    Parcel,
    Phase,
    Report,
    Round,
)
from ras_planner.decentralized.peers import Peers
from ras_planner.decentralized.rules import RESEND_AFTER, Rules
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import InputError
from ras_planner.model import Code, Notice, Trajectory, Vehicle


class RoundAttempt:
    def __init__(
        self,
        name: str,
        rules: Rules,
        call: Round,
        known: Knowledge,
        now: float,
        emit: Callable[[Effect], None],
    ) -> None:
        self.round = call
        self.known = known
        self.began = now
        self.phase = Phase.CALLED
        self.failure: Failure | None = None
        self.member: Member | None = None
        self.wants_reports = False
        self.peers = Peers()  # Only what they said in this round
        self.chain: Chain | None = None
        self.reports: dict[str, Report] = {}
        self._name = name
        self._rules = rules
        self._emit = emit
        self._frozen_at = now
        self._incarnations: dict[str, int] = {}
        self._parcels: dict[tuple[str, Handover], Parcel] = {}
        self._unchecked: dict[str, Report] = {}
        self._shares: dict[str, PackedTargets] = {}
        self._announced_at = -math.inf

    @property
    def is_starter(self) -> bool:
        return self.round.id.starter == self._name

    def awaited(self) -> list[str]:
        """Return the agents on whom this one's progress depends."""
        if self.round.members:
            return [name for name in self._incarnations if name != self._name]
        return [] if self.is_starter else [self.round.id.starter]

    def silent(self, now: float, patience: float) -> list[str]:
        """Return the awaited agents that have not been heard for `patience` seconds."""
        since = now - patience
        if self._frozen_at >= since:
            return []
        quiet = [name for name in self.awaited() if self.peers.heard.get(name, since) <= since]
        if self.phase is Phase.PUBLISHED:
            return [name for name in quiet if not self.has_published(name)]
        return quiet

    def phase_of(self, name: str) -> Phase:
        if name == self._name:
            return self.phase
        return self.peers.latest[name].phase if name in self.peers.latest else Phase.IDLE

    def has_published(self, name: str) -> bool:
        return self.phase_of(name) in (Phase.PUBLISHED, Phase.DONE)

    def freeze(self, round: Round, now: float) -> None:
        self.round = round
        self._frozen_at = now
        self._announced_at = -math.inf
        self._incarnations = {member.vehicle.id: member.incarnation for member in round.members}
        if self.member not in round.members:
            self.phase = Phase.LEFT_OUT
        else:
            self.chain = Chain(self._name, self._rules, round, self.known)
            self.phase = Phase.WORKING

    def receive(self, message: Beacon | Parcel | Report, now: float) -> None:
        """Only store: a message may overtake the one that it has to be checked against."""
        if isinstance(message, Parcel):
            self._parcels[message.sender, message.leg] = message
        elif isinstance(message, Report):
            self._unchecked[message.sender] = message
        elif self._incarnations.get(message.sender, message.incarnation) == message.incarnation:
            self.peers.note(message, now)

    def advance(self, memory: Knowledge) -> None:
        """Move through every phase that what has come in allows."""
        others = self.awaited()
        if self.phase is Phase.CALLED and any(map(self.has_published, others)):
            self.phase = Phase.LEFT_OUT
        if self.phase is Phase.WORKING and self.chain is not None:
            self._work(self.chain, memory)
        if self.phase is Phase.READY and self._may_publish(others):
            self.phase = Phase.PUBLISHED
            if not self.round.request.dry_run:
                tour = self.reports[self._name].tour
                targets = PackedTargets.join(self._shares.values())
                self._emit(Publish(self.round.id, tour, self.round, targets))
        if self.phase is Phase.PUBLISHED and (
            all(map(self.has_published, others)) or Phase.DONE in map(self.phase_of, others)
        ):
            self.phase = Phase.DONE

    def announce(self, now: float) -> None:
        """As the starter, send the roll call or the frozen fleet until every member has it."""
        phases = [self.phase, *map(self.phase_of, self.awaited())]
        waited = now - self._announced_at >= RESEND_AFTER * self._rules.beat
        if self.is_starter and waited and Phase.CALLED in phases:
            self._announced_at = now
            self._emit(Send(self.round))

    def unacknowledged(self) -> Iterator[Parcel | Report]:
        """Yield this agent's messages that their recipients' beacons do not yet list."""
        if self.chain is None or not self.phase.active:
            return
        for leg, tree in self.chain.sent.items():
            to = self.chain.names[self.chain.place + leg.step]
            if to not in self.peers.latest or leg not in self.peers.latest[to].legs:
                parcel = Parcel(self.round.id, self._name, leg, tree, to)
                if leg >= Handover.TREE_RIGHT:
                    parcel = replace(parcel, claims=self.chain.claims, declines=self.chain.declines)
                yield parcel
        if report := self.reports.get(self._name):
            for to, beacon in self.peers.latest.items():
                if beacon.wants_reports and self._name not in beacon.reports:
                    yield replace(report, recipient=to)

    def stamp(self, beacon: Beacon) -> Beacon:
        """Add to a beacon how this round stands."""
        beacon = replace(beacon, round=self.round.id, phase=self.phase, failure=self.failure)
        if not self.phase.active:
            return beacon
        return replace(
            beacon,
            member=self.member,
            legs=tuple(self.chain.received) if self.chain else (),
            wants_reports=self.wants_reports and self.phase < Phase.READY,
            reports=tuple({**self.reports, **self._unchecked}) if self.wants_reports else (),
        )

    def outcome(self) -> Outcome:
        assert self.chain is not None
        assert self.chain.finished is not None
        reports = [self.reports[member.vehicle.id] for member in self.round.members]
        targets = self.chain.finished.targets
        listed = {name for report in reports for name in report.tour.targets}
        listed.update(left.id for report in reports for left in report.unassigned)
        warnings = [*self.round.warnings, *(text for each in reports for text in each.warnings)]
        if self.known.visited and not listed:
            text = f"no target is left to visit: call {self._name}/reset to fly them again"
            warnings.append(Notice(Code.TARGETS, text))
        return Outcome(
            self.round.id,
            self.round.request,
            tuple(map(_as_planned, self.round.members, reports)),
            targets.take(np.array([name in listed for name in targets.ids], dtype=bool)),
            trees.length(self.chain.finished, self.chain.vehicles),
            tuple(report.tour for report in reports),
            tuple(left for report in reports for left in report.unassigned),
            tuple(warnings),
            {report.sender: report.escape_segments for report in reports if report.under_way},
        )

    def _may_publish(self, others: list[str]) -> bool:
        if self.is_starter:
            return all(self.phase_of(name) is Phase.READY for name in others)
        return any(map(self.has_published, others))

    def _work(self, chain: Chain, memory: Knowledge) -> None:
        if chain.finished is None:
            self._open_parcels(chain, memory)
            chain.advance()
        if chain.finished is None:
            return
        if not self._shares:
            self._remember(memory, chain.finished.targets, complete=True)
            by_forest = trees.cut(chain.finished, chain.vehicles)
            self._shares = honoured(by_forest, chain.claims, chain.declines, chain.vehicles)
            vehicle = chain.vehicles[chain.place]
            share = self._shares[self._name]
            under_way = bool(chain.declines) or any(each.airborne for each in self.round.members)
            unwanted = declined_by_all(chain.declines, len(chain.names))
            request = self.round.request
            self._emit(Build(self.round.id, request, vehicle, share, under_way, unwanted))
        self._check_reports()
        needed = chain.names if self.wants_reports else [self._name]
        if all(name in self.reports for name in needed):
            self.phase = Phase.READY

    def _open_parcels(self, chain: Chain, memory: Knowledge) -> None:
        while self._parcels:
            _, parcel = self._parcels.popitem()
            if parcel.leg in chain.received:
                continue
            try:
                chain.accept(parcel)
            except InputError as error:
                self._emit(Warn(f"rejected a tree from {parcel.sender}: {error}"))
            else:
                self._remember(memory, parcel.tree.targets, complete=False)

    def _remember(self, memory: Knowledge, targets: PackedTargets, *, complete: bool) -> None:
        if not (self.round.request.targets or self.round.request.dry_run):
            memory.remember(targets, complete=complete)

    def _check_reports(self) -> None:
        while self._unchecked:
            name, report = self._unchecked.popitem()
            listed = [*report.tour.targets, *(left.id for left in report.unassigned)]
            listed += report.visited
            if name in self._shares and sorted(listed) == sorted(self._shares[name].ids):
                self.reports.setdefault(name, report)
            else:
                self._emit(Warn(f"rejected a tour from {name}: it does not match that tree"))


def _as_planned(member: Member, report: Report) -> Vehicle:
    """Return the vehicle that a tour is for. In flight, its own agent checked its end and range."""
    if not report.under_way:
        return member.vehicle
    x, y, yaw = report.tour.start
    home = Trajectory(report.tour).end[:2]
    return replace(member.vehicle, x=x, y=y, yaw=yaw, home=home, max_range=None)
