"""How much work a bound may do."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Effort:
    """`seconds` sizes the work by rough costs, so that it is repeatable. The clock only cuts it."""

    seconds: float
    deadline: float = math.inf
    cancelled: Callable[[], bool] = bool

    def ends_within(self, seconds: float = 0.0) -> bool:
        return self.cancelled() or time.perf_counter() + seconds > self.deadline

    def of(self, seconds: float) -> "Effort":
        return replace(self, seconds=max(seconds, 0.0))
