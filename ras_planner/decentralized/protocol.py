"""The agent: a state machine with no I/O, clock or thread.

A driver tells it what has happened, calls `poll` after that and at least once a beacon period,
and carries out the effects that come back.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from ras_planner.decentralized.attempt import RoundAttempt
from ras_planner.decentralized.beacon_timer import BeaconTimer
from ras_planner.decentralized.callers import Caller, Callers
from ras_planner.decentralized.effects import Effect, Publish, Send, Warn
from ras_planner.decentralized.knowledge import Knowledge
from ras_planner.decentralized.logbooks import Logbooks
from ras_planner.decentralized.messages import (
    NO_ROUND,
    Beacon,
    Failure,
    Handover,
    LogNews,
    Member,
    Message,
    Parcel,
    Phase,
    Relayed,
    Report,
    Request,
    Round,
    RoundId,
)
from ras_planner.decentralized.neighbourhood import Neighbourhood
from ras_planner.decentralized.outbox import Outbox
from ras_planner.decentralized.relay import Relay
from ras_planner.decentralized.roll_call import RollCall
from ras_planner.decentralized.rules import MAX_RESTARTS, Rules
from ras_planner.decentralized.targets import NO_TARGETS, PackedTargets
from ras_planner.errors import ErrorCode, InputError, PlanningError, RoundError
from ras_planner.model import Vehicle

# In beacon periods. A longer gap between polls is this agent's own stall, not the others' silence.
LONGEST_STEP = 3
# In beacon periods: from the last tour being built until all have published, with a few losses.
PUBLISHING_TIME = 5


class Agent:
    """`incarnation` must differ each time that an agent starts."""

    def __init__(self, name: str, rules: Rules, incarnation: int) -> None:
        if name not in rules.roster:
            raise InputError(f"vehicle_id {name!r} is not in vehicles {list(rules.roster)}")
        self.name = name
        self.rules = rules
        self.incarnation = incarnation
        self.attempt: RoundAttempt | None = None
        self.logbooks = Logbooks(name, rules, incarnation)
        self._known = Knowledge(
            Failure(ErrorCode.NO_ODOMETRY, f"{name} has no position yet"),
            visited=self.logbooks.visited,
            just_visited=self.logbooks.recent,
        )
        self._sound_shared: PackedTargets | None = None  # The last sets that were not refused
        self._sound_own: PackedTargets | None = None
        self._stand_in: PackedTargets | None = None  # For a round that it proposed
        self._plan = 0
        self._around = Neighbourhood(name, rules)
        self._relay = Relay(name, rules, self._around)
        self._outbox = Outbox(rules, self._around)
        self._roll_call = RollCall(rules)
        self._effects: list[Effect] = []
        self._callers = Callers(self._effects.append)
        self._highest = NO_ROUND
        self._targets_changed = False
        self._dropped: set[str] = set()
        self._published_early: set[str] = set()
        self._now = 0.0
        self._polled: float | None = None
        self._beacon_timer = BeaconTimer(rules.beat)

    @property
    def active_round(self) -> RoundId | None:
        return self.attempt.round.id if self.attempt and self.attempt.phase.active else None

    @property
    def heard(self) -> dict[str, Beacon]:
        """The latest beacon, direct or relayed, of each other agent that is not silent."""
        return self._around.recent

    @property
    def member(self) -> Member | None:
        """What it would bring to a round now, if it could take part."""
        return self._member(self._known)

    @property
    def time_to_publish(self) -> float:
        """Seconds to allow, beyond the search, from a Build effect until the Publish effect."""
        return PUBLISHING_TIME * self.rules.beat + self._around.relay_time

    def set_vehicle(
        self, vehicle: Vehicle | Failure, *, airborne: bool = False, keeps: Collection[int] = ()
    ) -> None:
        """`keeps` holds the marks of the targets that no round may give to another vehicle."""
        self._known.vehicle = vehicle
        self._known.airborne = airborne
        self._known.keeps = keeps

    def set_declined(self, marks: frozenset[int]) -> None:
        """Automatic rounds give these targets to another vehicle, while any has not declined."""
        self._known.declined = marks

    def set_shared(self, targets: PackedTargets | Failure, *, initial: bool = False) -> None:
        """An `initial` set, as from a file, gives way to any that another agent has heard."""
        self._known.shared = targets
        if isinstance(targets, PackedTargets):
            self._sound_shared = targets
        self._known.shared_at = -math.inf if initial else self._now
        self._targets_changed = True

    def set_own(self, targets: PackedTargets | Failure) -> None:
        self._known.own = targets
        if isinstance(targets, PackedTargets):
            self._sound_own = targets
        self._targets_changed = True

    def ask(self, ticket: int, request: Request, targets: PackedTargets | None = None) -> None:
        """Ask for a round. It joins one under way if that is the same, or else waits its turn."""
        request = replace(request, targets="" if targets is None else targets.digest)
        caller = Caller(ticket, request, targets)
        self._callers.waiting.append(caller)
        attempt = self.attempt
        if (
            attempt is not None
            and attempt.phase in (Phase.CALLED, Phase.WORKING)
            and attempt.round.request == request
            and not self._targets_changed
        ):
            caller.served = attempt.wants_reports = True

    def propose(self, request: Request, targets: PackedTargets | None = None) -> bool:
        """Start a round that has no caller, unless another is in the way. Say whether it began."""
        if self._callers.waiting or not self._is_free():
            return False
        self._stand_in = targets
        digest = "" if targets is None else targets.digest
        self._start(replace(request, targets=digest, automatic=True), restarts=0)
        return True

    def built(self, round: RoundId, result: Report | Failure) -> None:
        """Take the result of a Build effect."""
        attempt = self.attempt
        if attempt is None or attempt.round.id != round or attempt.phase is not Phase.WORKING:
            return
        if isinstance(result, Failure):
            self._fail(attempt, Failure(result.code, f"{self.name}: {result.text}"))
        else:
            attempt.reports[self.name] = result

    def receive(self, message: Message) -> None:
        if isinstance(message, Round):
            self._receive_round(message)
        elif isinstance(message, Beacon | Relayed):
            self._receive_beacons(message)
        elif isinstance(message, LogNews):
            if self._is_peer(message.sender) and message.fleet == self.rules.digest:
                self.logbooks.receive(message)
        elif message.recipient in ("", self.name):
            self._give_to_attempt(message)
        else:
            self._outbox.carry(message)

    def poll(self, now: float) -> list[Effect]:
        """Act on all that has happened. `now` is in seconds, on any steady clock."""
        if self._polled is not None:
            self._now += min(now - self._polled, LONGEST_STEP * self.rules.beat)
        self._polled = now
        self._around.update(self._now)
        self._step()
        self._beacon_if_due()
        while self._callers.waiting and self._is_free():
            self._start(self._callers.waiting[0].request, restarts=0)
            self._step()
            self._beacon_if_due()
        own = self.attempt.unacknowledged() if self.attempt else ()
        self._effects.extend(self._outbox.due(own, self._now))
        self._effects.extend(Send(message) for message in self._relay.due(self._now))
        self._effects.extend(map(Send, self.logbooks.due(self._around, self._now)))
        effects = list(self._effects)
        self._effects[:] = []
        return effects

    def _receive_beacons(self, message: Beacon | Relayed) -> None:
        if self._is_peer(message.sender):
            self._around.hear(message.sender, self._now, relaying=isinstance(message, Relayed))
            for beacon in message.beacons if isinstance(message, Relayed) else [message]:
                if self._is_peer(beacon.sender):
                    self._receive_beacon(beacon)

    def _is_peer(self, name: str) -> bool:
        return name != self.name and name in self.rules.index

    def _receive_beacon(self, beacon: Beacon) -> None:
        is_news = self._around.peers.note(beacon, self._now)
        if beacon.fleet != self.rules.digest:
            return
        if is_news:
            self._roll_call.note(beacon, self._now)
            self._highest = max(self._highest, beacon.round)
            self._beacon_timer.note(beacon.phase, self._now)
        self._give_to_attempt(beacon)

    def _give_to_attempt(self, message: Beacon | Parcel | Report) -> None:
        attempt = self.attempt
        if attempt is not None and attempt.phase.active and attempt.round.id == message.round:
            attempt.receive(message, self._now)

    def _receive_round(self, round: Round) -> None:
        if round.fleet != self.rules.digest or round.id.starter == self.name:
            return
        try:
            round.check(self.rules.roster)
        except InputError as error:
            self._effects.append(Warn(f"rejected round {round.id}: {error}"))
            return
        self._relay.hold(round, self._now)
        if self.attempt is None or round.id > self.attempt.round.id:
            self._enter(round)
        attempt = self.attempt
        assert attempt is not None
        if round.members and attempt.round.id == round.id and attempt.phase is Phase.CALLED:
            attempt.freeze(round, self._now)

    def _is_free(self) -> bool:
        """A new call would cut off those who have yet to hear how the last round ended."""
        if self.active_round is not None:
            return False
        last = self.attempt.round.id if self.attempt else NO_ROUND
        waiting = [b for b in self.heard.values() if b.round == last and b.phase.active]
        if self.attempt is not None and self.attempt.phase is Phase.DONE:
            # All have published, so only an agent with a caller to answer has anything to lose.
            return not any(beacon.wants_reports or beacon.reports for beacon in waiting)
        return not waiting

    def _start(self, request: Request, restarts: int) -> None:
        if isinstance(self._known.vehicle, Failure):
            self._callers.answer(self._known.vehicle, everyone=True)
            return
        id = RoundId(self._highest.number + 1, self.name, self.incarnation)
        self._enter(Round(id, self.rules.digest, request, restarts))

    def _enter(self, call: Round) -> None:
        self._leave(forget=call.restarts == 0)
        self._highest = max(self._highest, call.id)
        self._targets_changed = False
        served = self._callers.serve(call.request)
        known = replace(self._known)
        if call.request.automatic and known.airborne:
            # Nobody would hear a refusal, and a silent vehicle's targets would stay unvisited.
            known = replace(known, shared=self._sound_shared, own=self._sound_own)
        if call.request.targets:
            given = served[0].targets if served else self._stand_in
            if given is not None and given.digest != call.request.targets:
                given = None
            known = replace(known, shared=given, shared_at=0.0, own=NO_TARGETS, copies=NO_TARGETS)
        self.attempt = RoundAttempt(self.name, self.rules, call, known, self._now, self._emit)
        self.attempt.wants_reports = bool(served)

    def _emit(self, effect: Effect) -> None:
        if isinstance(effect, Publish):
            self._plan = effect.round.number
        self._effects.append(effect)

    def _leave(self, *, forget: bool) -> None:
        """Note who published in a round that is being given up: a later error must say so."""
        attempt = self.attempt
        if attempt and attempt.phase.active and not attempt.round.request.dry_run:
            self._published_early.update(filter(attempt.has_published, self.rules.roster))
        if forget:
            self._published_early.clear()
            self._dropped.clear()

    def _step(self) -> None:
        """Advance the present round, and any that it gives way to."""
        attempt = None
        while self.attempt is not attempt and self.attempt and self.attempt.phase.active:
            attempt = self.attempt
            try:
                self._advance(attempt)
            except PlanningError as error:
                self._fail(attempt, Failure.of(error))

    def _advance(self, attempt: RoundAttempt) -> None:
        if attempt.phase is Phase.CALLED:
            if fault := attempt.known.fault():
                return self._fail(attempt, Failure(fault.code, f"{self.name}: {fault.text}"))
            attempt.member = attempt.member or self._member(attempt.known)
            if attempt.is_starter:
                self._call_roll(attempt)
        attempt.advance(self._known)
        if attempt.phase is Phase.DONE and attempt.wants_reports:
            self._callers.answer(attempt.outcome())
        if attempt is self.attempt and attempt.phase.active:
            self._watch(attempt)
        if attempt is self.attempt and attempt.phase.active:
            attempt.announce(self._now)

    def _call_roll(self, attempt: RoundAttempt) -> None:
        if self._highest > attempt.round.id:
            # Agents ignore a round with a lower id than their last. If the greater round is still
            # going on, wait to join it; if not, call again with a greater id.
            heard = self.heard.values()
            if not any(b.round > attempt.round.id and b.phase.active for b in heard):
                self._restart(attempt, [])
            return
        answers = {name: b.member for name, b in attempt.peers.latest.items() if b.member}
        if attempt.member is not None:
            answers[self.name] = attempt.member
        if any(beacon.failure for beacon in attempt.peers.latest.values()):
            return
        if self._roll_call.is_over(answers, attempt.began, self._now, self._around.patience):
            round = self._roll_call.freeze(attempt.round, answers, self._around.peers, self._now)
            attempt.freeze(round, self._now)

    def _watch(self, attempt: RoundAttempt) -> None:
        """End or restart a round that cannot go on."""
        calling = attempt.phase is Phase.CALLED
        for name in attempt.peers.latest if calling and attempt.is_starter else attempt.awaited():
            beacon = attempt.peers.latest.get(name)
            if beacon is None or beacon.failure is None:
                continue
            cut_off = calling and beacon.failure.code is ErrorCode.ROUND_FAILED
            if cut_off and len(self.heard) >= self.rules.fewest:
                return self._restart(attempt, [])  # The starter could not hear the others; we can.
            return self._fail(attempt, beacon.failure)
        if silent := attempt.silent(self._now, self._around.patience):
            if calling and not attempt.wants_reports and silent[0] not in attempt.peers.latest:
                attempt.phase = Phase.LEFT_OUT  # The call may be a late copy from an old round.
                self._effects.append(Warn(f"dropped a roll call: {silent[0]} is silent"))
                return
            return self._restart(attempt, silent)
        allowed = self.rules.round_timeout + (attempt.round.request.time_limit or 0.0)
        allowed += len(Handover) * self._around.relay_time  # Each kind crosses the whole fleet.
        if self._now - attempt.began > allowed:
            slow = [n for n in self.rules.roster if attempt.phase_of(n) < Phase.READY]
            raise RoundError(
                f"round {attempt.round.id} did not finish in {allowed:g} s: "
                f"no tour came from {', '.join(slow) or 'an agent that it waited for'}"
            )

    def _restart(self, attempt: RoundAttempt, silent: Sequence[str]) -> None:
        self._dropped.update(silent)
        if silent:
            self._effects.append(Warn(f"restarting the round: {', '.join(silent)} fell silent"))
        if attempt.round.restarts >= MAX_RESTARTS:
            names = ", ".join(sorted(self._dropped)) or "some agents"
            raise RoundError(f"gave up after {MAX_RESTARTS} restarts: {names} kept falling silent")
        if isinstance(self._known.vehicle, Failure):
            attempt.phase = Phase.LEFT_OUT
        else:
            self._start(attempt.round.request, attempt.round.restarts + 1)

    def _fail(self, attempt: RoundAttempt, failure: Failure) -> None:
        self._leave(forget=False)
        attempt.phase = Phase.FAILED
        attempt.failure = failure
        if self._published_early:
            names = ", ".join(sorted(self._published_early))
            failure = Failure(failure.code, f"{failure.text}. New paths were published by {names}")
        self._effects.append(Warn(f"round {attempt.round.id} failed: {failure.text}"))
        self._callers.answer(failure)

    def _member(self, known: Knowledge) -> Member | None:
        if isinstance(self._known.vehicle, Failure):
            return None
        shared = known.shared.digest if isinstance(known.shared, PackedTargets) else ""
        age = self._now - known.shared_at
        return Member(
            self._known.vehicle,
            self.incarnation,
            shared,
            age,
            knows_own=known.own is not None,
            airborne=self._known.airborne,
            plan=self._plan,
        )

    def _beacon_if_due(self) -> None:
        attempt = self.attempt
        timer = self._beacon_timer
        round, phase = (attempt.round.id, attempt.phase) if attempt else (NO_ROUND, Phase.IDLE)
        timer.note(phase, self._now)
        state = (round, phase, self._around.unheard)
        is_due = timer.is_due(self._now)
        if not is_due and not timer.is_new(state):
            return
        to = None if is_due else self._who_waits_for_change()
        timer.sent(state, self._now, to_all=to is None)
        vehicle = self._known.vehicle
        beacon = Beacon(
            self.name,
            self.rules.digest,
            self.incarnation,
            timer.count,
            self.member,
            vehicle.text if isinstance(vehicle, Failure) else "",
            unheard=self._around.unheard,
            carrying=self._outbox.carrying,
            log_size=self.logbooks.size,
            log_digest=self.logbooks.digest,
        )
        self._effects.append(Send(attempt.stamp(beacon) if attempt else beacon, to))

    def _who_waits_for_change(self) -> str | None:
        """Return the starter if the others can wait for the next beacon to all, or else None."""
        attempt = self.attempt
        if attempt is None or attempt.is_starter or attempt.wants_reports:
            return None
        if attempt.phase is Phase.FAILED or not self._around.topology.hears_all:
            return None
        return attempt.round.id.starter
