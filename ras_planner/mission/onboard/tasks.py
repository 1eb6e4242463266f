"""What a companion asks of its driver."""

from dataclasses import dataclass
from typing import NamedTuple

from ras_planner.decentralized.effects import Answer, Build, Send, Warn
from ras_planner.mission import dispatch
from ras_planner.mission.published import Published
from ras_planner.mission.replanning.draft import Draft
from ras_planner.model import Algorithm
from ras_planner.planning.paper import plan_by_paper


@dataclass(eq=False)
class Solve:
    """Call `run`, on any thread and however long it takes, and then `Companion.solved`."""

    attempt: dispatch.Attempt
    build: Build | None = None  # None where the agent mends its tour alone

    def run(self) -> Draft:
        attempt = self.attempt
        limited = attempt.scenario.vehicles[0].max_range is not None
        if self.build and limited and not attempt.situations:
            # This refuses a share that is out of range. Refining would drop targets from it,
            # though another vehicle might have room for them.
            plan_by_paper(attempt.scenario, Algorithm.DECENTRALIZED)
        return attempt.solve()


class Follow(NamedTuple):
    """Give the vehicle a new path: with no plan, an empty one."""

    published: Published | None


Task = Send | Answer | Warn | Solve | Follow
