"""An agent with its vehicle's mission: when rounds start, and what they give it to fly.

Like the agent, it has no I/O, clock or thread. A driver calls `poll` ten times a second and after
each event, and carries out what comes back.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from ras_planner.decentralized.effects import Answer, Build, Publish
from ras_planner.decentralized.messages import Failure, Phase, Report, Request, RoundId
from ras_planner.decentralized.protocol import Agent
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import ErrorCode, PlanningError
from ras_planner.mission import dispatch
from ras_planner.mission.control import Level
from ras_planner.mission.onboard.catching_up import CatchingUp
from ras_planner.mission.onboard.own_flight import OwnFlight
from ras_planner.mission.onboard.own_setup import OwnSetup
from ras_planner.mission.onboard.own_tour import OwnTour
from ras_planner.mission.onboard.round_policy import RoundPolicy
from ras_planner.mission.onboard.round_zones import RoundZones
from ras_planner.mission.onboard.tasks import Solve, Task
from ras_planner.mission.replanning.draft import Draft
from ras_planner.mission.setup import FleetSetup
from ras_planner.mission.telemetry.contacts import Contacts
from ras_planner.model import Algorithm, Code, Notice
from ras_planner.model.algorithms import searches
from ras_planner.model.notices import code_of

_WATCH_PERIOD = 0.05  # seconds
# An agent's other warnings are about the certificate, which is made anew for the whole fleet.
_MADE_ANEW = (Code.NO_GUARANTEE, Code.CLOSE_PASS, Code.TARGETS)
# What a round fixes of each vehicle
_FROZEN = ("x", "y", "yaw", "turn_radius", "speed", "altitude", "home", "max_range")


class Companion:
    def __init__(
        self,
        agent: Agent,
        fleet: FleetSetup,
        contacts: Contacts,
        log: Callable[[Level, str], None] = lambda level, text: None,
    ) -> None:
        self.agent = agent
        self.flight = OwnFlight(agent.name, fleet, contacts, agent.logbooks, log)
        self.may_start_rounds = True
        self._policy = RoundPolicy(agent.rules)
        self._tasks: list[Task] = []
        has_peers = len(agent.rules.roster) > 1
        self._tour = OwnTour(self.flight, self._policy, self._tasks.append, has_peers)
        self._zones = RoundZones(self.flight, self._policy)
        self._catching_up = CatchingUp(agent, self.flight)
        self._building: Solve | None = None
        self._draft: Draft | None = None
        self._round: RoundId | None = None
        self._must_check_tour = False
        self._stand_in: PackedTargets | None = None
        self._shared: PackedTargets | None = None
        self._own: PackedTargets | None = None
        self._resets = 0
        self._watched_at = -math.inf

    def set_shared(
        self, targets: PackedTargets | Failure, *, initial: bool = False, anonymous: bool = False
    ) -> None:
        """The ids of `anonymous` targets are only places in a list, so visits go by position."""
        self.agent.set_shared(targets, initial=initial)
        if isinstance(targets, Failure):
            return
        before, self._shared = self._shared, targets
        if self._note_targets(before, targets) and anonymous and before is not None:
            self.flight.write_log(targets.at_places_of(before.among(self.agent.logbooks.visited)))

    def set_own(self, targets: PackedTargets | Failure) -> None:
        self.agent.set_own(targets)
        if not isinstance(targets, Failure):
            self._note_targets(self._own, targets)
            self._own = targets

    def reconfigure(self, fleet: FleetSetup, calls_for_plan: bool = True) -> None:
        zone_changes = self.flight.zone_changes
        self.flight.reconfigure(OwnSetup(fleet, self.agent.name), calls_for_plan)
        if calls_for_plan:
            self._policy.changes += 1
            self._tour.leftovers.forget()
        if self.flight.zone_changes != zone_changes:
            self._zones.settings_changed()

    def poll(self, now: float) -> list[Task]:
        """Act on all that has happened. `now` is in real seconds, as for `Agent.poll`."""
        self._brief_agent(now)
        for effect in self.agent.poll(now):
            self._note_round()
            if isinstance(effect, Build):
                self._build(effect)
            elif isinstance(effect, Publish):
                self._publish(effect)
            elif isinstance(effect, Answer):
                self._answer(effect)
            else:
                self._tasks.append(effect)
        self._note_round()
        if self._building and self._building.build and self._round != self._building.build.round:
            self._building.attempt.request.cancel.set()
        if now - self._watched_at >= _WATCH_PERIOD:
            self._watched_at = now
            self._watch(now)
        tasks = list(self._tasks)
        self._tasks.clear()
        return tasks

    def solved(self, task: Solve, result: Draft | Failure) -> None:
        if task is self._tour.mending:
            self._tour.mended(task, result)
        elif task is self._building and task.build is not None:
            if isinstance(result, Failure):
                self.agent.built(task.build.round, result)
            else:
                self._draft = result
                self.agent.built(task.build.round, _report(task.build, task.attempt, result))

    def cancel(self) -> None:
        """End the searches that are running."""
        for task in filter(None, (self._building, self._tour.mending)):
            task.attempt.request.cancel.set()

    def _note_targets(self, before: PackedTargets | None, after: PackedTargets) -> bool:
        changed = before.digest != after.digest if before is not None else bool(len(after))
        if changed:
            self._policy.changes += 1
            self._stand_in = None
        return changed

    def _note_round(self) -> None:
        active = self.agent.active_round
        if active is not None and active != self._round:
            self._policy.called()
            self._zones.called()
        self._round = active

    def _brief_agent(self, now: float) -> None:
        flight = self.flight
        if self._resets != self.agent.logbooks.resets:
            self._resets = self.agent.logbooks.resets
            self._policy.changes += 1
            self._tour.leftovers.forget()
            flight.start_afresh()
        if flight.changed:
            flight.changed = False
            flight.write_log()
        if informed := self._catching_up.is_over(now):
            flight.resume_from_log()
        vehicle = flight.vehicle()
        if not informed and not isinstance(vehicle, Failure):
            vehicle = Failure(ErrorCode.ROUND_FAILED, self._catching_up.why_not())
        if flight.is_on_old_path:
            flight.count_old_path(PackedTargets.join(filter(None, (self._shared, self._own))))
        keeps = self._tour.marks if flight.is_flying_a_tour else frozenset()
        self.agent.set_vehicle(vehicle, airborne=flight.is_airborne, keeps=keeps)
        self.agent.set_declined(self._tour.leftovers.declined)

    def _watch(self, now: float) -> None:
        flight = self.flight
        flight.tick()
        self._withdraw_if_replaced()
        if self._round is not None:
            self._policy.busy(now)
        if self._must_check_tour and flight.alarms.urgent and self._tour.mending is None:
            self._tour.mend()
        self._must_check_tour = False
        own = self.agent.member
        if own is None or not flight.setup.setting("auto_replan"):
            return
        may_mend = self._tour.mending is None and (self._round is None or flight.alarms.urgent)
        if may_mend and flight.plan_is_due():
            self._tour.mend()
        ready = {name: each.member for name, each in self.agent.heard.items() if each.member}
        ready[flight.name] = own
        begun = self.agent.logbooks.size > 0
        due = self._policy.due(now, ready, flight.setup.setting("replan_interval"), begun)
        if due and (begun or self._shared or self._own) and self.may_start_rounds:
            self._start_round(now)

    def _start_round(self, now: float) -> None:
        setup = self.flight.setup
        name = setup.setting("algorithm")
        usual = Request(
            name if searches(name) else Algorithm.MVA.value, setup.setting("time_limit")
        )
        request = replace(self._zones.standing or usual, wind=self.flight.mission.wind)
        if self.agent.propose(self._zones.with_all(request), self._stand_in):
            self._policy.started()
            self._policy.busy(now)
            self._note_round()

    def _answer(self, answer: Answer) -> None:
        """A zone is no less real because the others could not be told of it."""
        result = answer.result
        if isinstance(result, Failure) and result.code is ErrorCode.ROUND_FAILED:
            kept = [self._keep_zones(each) for each in answer.requests if not each.dry_run]
            if any(kept):
                text = f"{self.flight.name} keeps to the request's zones, but the others may not"
                if self.flight.mission.published is None:
                    text = (
                        f"{self.flight.name} keeps the request's zones for its next automatic "
                        "round, but knows of no path to check against them"
                    )
                self.flight.log(Level.ERROR, text)
                answer = answer._replace(result=Failure(result.code, f"{result.text}. {text}"))
        self._tasks.append(answer)

    def _keep_zones(self, request: Request) -> bool:
        """Take on the zones of a request whose round has failed, and say whether it had any."""
        instructions = self._zones.keep(request)
        if instructions is None:
            return False
        self._must_check_tour = True
        self._tour.keep_to(instructions)
        return True

    def _build(self, job: Build) -> None:
        flight = self.flight
        if self._building:
            self._building.attempt.request.cancel.set()
        self._building = self._draft = None
        # Between flights too, a share that is out of range is trimmed and not refused.
        limited = job.vehicle.max_range is not None
        resumed = flight.has_begun and (job.request.automatic or limited)
        flight.fleet_under_way = job.under_way or resumed
        try:
            instructions = self._zones.instructions_for(job.request)
            number = next(flight.request_numbers)
            request = dispatch.PlanRequest(number, instructions, automatic=job.request.automatic)
            attempt = flight.attempt(job.targets.unpack(), request)
        except PlanningError as error:
            self.agent.built(job.round, Failure.of(error))
            return
        if attempt.situations:
            usual = attempt.timing.usual + self.agent.time_to_publish
            attempt.timing = attempt.timing._replace(usual=usual)
        else:  # The tour starts where the forest has the vehicle, whatever the jitter since.
            frozen = {name: getattr(job.vehicle, name) for name in _FROZEN}
            vehicle = replace(attempt.scenario.vehicles[0], **frozen)
            attempt.scenario = replace(attempt.scenario, vehicles=[vehicle])
        self._building = Solve(attempt, job)
        self._tasks.append(self._building)

    def _publish(self, effect: Publish) -> None:
        task, draft = self._building, self._draft
        assert task is not None
        assert task.build is not None
        assert draft is not None
        self._building = self._draft = None
        self.cancel()
        self._tour.mending = None
        round = effect.frozen
        self._stand_in = effect.targets if round.request.targets else None
        self._policy.published(round)
        self._tour.leftovers.declined_by_all = task.build.declined_by_all
        has_other_zones = self._zones.published(round.request)
        if has_other_zones or not round.request.automatic:
            self._tour.leftovers.forget()
        self.flight.write_log()
        self.flight.take(task.build.targets.unpack())
        self._tour.accept(task.attempt, draft)

    def _withdraw_if_replaced(self) -> None:
        """Take back a silent vehicle's path once the others have published tours without it."""
        flight = self.flight
        attempt = self.agent.attempt
        if attempt is None or attempt.phase is not Phase.LEFT_OUT or attempt.round.request.dry_run:
            return
        replaced = any(
            beacon.round == attempt.round.id and beacon.phase in (Phase.PUBLISHED, Phase.DONE)
            for beacon in self.agent.heard.values()
        )
        has_tour = flight.mission.activity(flight.name) == "flying"
        if replaced and has_tour and flight.contacts.silent(flight.name):
            self._tour.withdraw(self._zones.instructions_for(attempt.round.request))


def _report(job: Build, attempt: dispatch.Attempt, draft: Draft) -> Report:
    name = job.vehicle.id
    tour = draft.plan.tours[0]
    unassigned = (*draft.plan.unassigned, *attempt.unassigned)
    listed = {*tour.targets, *(left.id for left in unassigned)}
    warnings = tuple(
        Notice(code_of(text), f"{name}: {text}")
        for text in (*attempt.warnings, *draft.plan.warnings)
        if code_of(text) not in _MADE_ANEW
    )
    return Report(
        job.round,
        tour,
        unassigned,
        warnings,
        visited=tuple(target for target in job.targets.ids if target not in listed),
        under_way=name in draft.lead_ins,
        escape_segments=draft.waivers[name].escape_segments if draft.waivers else 0,
    )
