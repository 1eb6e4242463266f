"""The stages of annealing that a number of moves allows."""

from typing import Literal, NamedTuple

import numpy as np

# Temperatures are in mean legs of the spanning forest, or in turn radii if those are longer.
HOT = 1.8
WARM = 0.15
COOL = 0.05
COLD = 0.01
MOVES_FOR_SEVERAL_STAGES = 200  # Per target. With fewer, there is only one stage.
# Each restart from full heat needs this many moves: times the square of the targets for the total,
# and per target for the makespan or with sorties, where who flies where is settled early.
MOVES_FOR_A_RESTART = 40
MOVES_FOR_A_SHARING_RESTART = 600
MOST_RESTARTS = 6
# A contest takes this share of the budget, and has two more rounds at each of these moves a target.
CONTEST_SHARE = 0.3
MOVES_FOR_ROUNDS = (100, 800)


class Stage(NamedTuple):
    ends_at: float  # As a fraction of the budget.
    hot: float
    cold: float
    ways: Literal["given", "random", "polished"] = "given"
    contest: bool = False  # Each thread starts from routes of its own, not from the best.


def stages_for(moves: float, targets: int, sharing: bool, begins_at: float) -> list[Stage]:
    """Return the stages that follow any sketches, which take the budget up to `begins_at`.

    A short one gives an early plan to interrupt with; or after sketches, a contest tries the best
    of them. A small problem then gets several from full heat, on different headings. The last ones
    take the best plan's polished headings as first ways, which puts its continuous headings among
    the discrete choices.
    """
    rounds = sum(2 for least in MOVES_FOR_ROUNDS if begins_at and moves >= least * targets)
    if not rounds and moves < MOVES_FOR_SEVERAL_STAGES * targets:
        return [Stage(1.0, HOT, COLD, contest=begins_at > 0)]
    ends = np.linspace(begins_at, begins_at + CONTEST_SHARE, rounds + 1)[1:].tolist()
    stages = [Stage(end, HOT, COOL, contest=True) for end in ends] or [Stage(0.04, HOT, COOL)]
    enough = MOVES_FOR_A_SHARING_RESTART * targets if sharing else MOVES_FOR_A_RESTART * targets**2
    restarts = int(np.clip(moves / enough, 1, MOST_RESTARTS))
    ends = np.linspace(stages[-1].ends_at, 0.84, restarts + 1)[1:].tolist()
    stages += [Stage(end, HOT, COOL, "random" if i else "given") for i, end in enumerate(ends)]
    return [*stages, Stage(0.93, WARM, COLD, "polished"), Stage(1.0, COOL, COLD / 2, "polished")]
