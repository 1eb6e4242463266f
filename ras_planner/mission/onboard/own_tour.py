"""The tour that an agent's vehicle flies: taken from a round, and mended alone between rounds."""

from collections.abc import Callable, Sequence

from ras_planner.decentralized.messages import Failure
from ras_planner.decentralized.targets import mark
from ras_planner.errors import PlanningError
from ras_planner.mission import dispatch
from ras_planner.mission.control import Level
from ras_planner.mission.onboard.leftovers import Leftovers
from ras_planner.mission.onboard.own_flight import OwnFlight
from ras_planner.mission.onboard.round_policy import RoundPolicy
from ras_planner.mission.onboard.tasks import Follow, Solve, Task
from ras_planner.mission.published import Instructions
from ras_planner.mission.replanning.draft import Draft
from ras_planner.mission.targets import key
from ras_planner.model import Code, Unassigned


class OwnTour:
    def __init__(
        self, flight: OwnFlight, policy: RoundPolicy, emit: Callable[[Task], None], has_peers: bool
    ) -> None:
        self.mending: Solve | None = None
        self.marks: frozenset[int] = frozenset()  # Of its targets
        self.leftovers = Leftovers(flight.name, flight.log)
        self._flight = flight
        self._policy = policy
        self._emit = emit
        self._has_peers = has_peers

    def mend(self) -> None:
        try:
            attempt = dispatch.attempt(self._flight, dispatch.automatic_request(self._flight))
        except PlanningError as error:
            self._could_not_mend(str(error))
        else:
            self.mending = Solve(attempt)
            self._emit(self.mending)

    def mended(self, task: Solve, result: Draft | Failure) -> None:
        self.mending = None
        if isinstance(result, Failure):
            self._could_not_mend(result.text)
        else:
            self.accept(task.attempt, result)

    def accept(self, attempt: dispatch.Attempt, draft: Draft) -> None:
        """Fly a tour; or, if the vehicle has passed its lead-in, plan the same share again."""
        flight = self._flight
        flight.write_log()
        # That one vehicle's share is empty or visited is no news.
        attempt.warnings = [each for each in attempt.warnings if each.code is not Code.TARGETS]
        record = attempt.record(flight, draft, flight.contacts.now)
        try:
            outcome = dispatch.accept(flight, attempt, draft, record)
        except PlanningError as error:
            self._could_not_mend(str(error))
            return
        if isinstance(outcome, dispatch.Attempt):
            self.mending = Solve(outcome)
            self._emit(self.mending)
            return
        self.marks = frozenset(mark(*key(target)) for target in outcome.targets)
        flight.write_log()
        self._note_leftovers(outcome.plan.unassigned)
        self._emit(Follow(outcome))

    def keep_to(self, instructions: Instructions) -> None:
        """Hold the tour, and any that is being planned to mend it, to other zones."""
        self._flight.keep_to(instructions)
        if self.mending:  # The change of zones has it planned again.
            self.mending.attempt.request.instructions = instructions

    def withdraw(self, instructions: Instructions) -> None:
        self.mending = None
        self._flight.give_up_tour(instructions)
        self._emit(Follow(None))

    def _note_leftovers(self, unassigned: Sequence[Unassigned]) -> None:
        share = self._flight.mission.targets.listed
        wanted = [left for left in unassigned if left.id in share]
        offers = self._flight.setup.setting("auto_replan") and self._has_peers
        self._policy.changes += self.leftovers.note(share, wanted, offers)

    def _could_not_mend(self, why: str) -> None:
        if why != self._flight.replan_error:
            self._flight.log(Level.ERROR, f"{self._flight.name} keeps its earlier path: {why}")
        self._flight.tried(PlanningError(why))
        self._policy.changes += 1  # Its share may hold targets that are on no path.
