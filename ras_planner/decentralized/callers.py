"""The requests that wait at one agent. One round answers all that made the same request."""

from collections.abc import Callable
from dataclasses import dataclass

from ras_planner.decentralized.effects import Answer, Effect, Outcome
from ras_planner.decentralized.messages import Failure, Request
from ras_planner.decentralized.rules import MAX_RESTARTS
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import ErrorCode

# How many rounds may pass while a request is first in line: another's turn and its own.
MAX_ROUNDS = 2 * (MAX_RESTARTS + 1)


@dataclass
class Caller:
    ticket: int
    request: Request
    targets: PackedTargets | None
    served: bool = False  # By the present round
    rounds: int = 0


class Callers:
    def __init__(self, emit: Callable[[Effect], None]) -> None:
        self.waiting: list[Caller] = []
        self._emit = emit

    def serve(self, request: Request) -> list[Caller]:
        """Note that a round has begun, and return those whom it serves."""
        if self.waiting:
            self.waiting[0].rounds += 1
            if self.waiting[0].rounds > MAX_ROUNDS:
                failure = Failure(ErrorCode.ROUND_FAILED, "other rounds kept taking its place")
                first = self.waiting.pop(0)
                self._emit(Answer((first.ticket,), failure, (first.request,)))
        for caller in self.waiting:
            caller.served = caller.request == request
        return [caller for caller in self.waiting if caller.served]

    def answer(self, result: Outcome | Failure, *, everyone: bool = False) -> None:
        answered = [caller for caller in self.waiting if caller.served or everyone]
        self.waiting = [caller for caller in self.waiting if not (caller.served or everyone)]
        if answered:
            tickets = tuple(caller.ticket for caller in answered)
            self._emit(Answer(tickets, result, tuple(caller.request for caller in answered)))
