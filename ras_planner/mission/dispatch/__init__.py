"""From a request to a plan that can be published, however the fleet moves on meanwhile.

A driver calls `attempt`, then the attempt's `solve` with no lock held, and then `accept`. If that
returns another attempt, it goes round again.
"""

from ras_planner.mission.dispatch.acceptance import accept, next_sortie
from ras_planner.mission.dispatch.attempts import Attempt, PlanRequest, attempt, automatic_request

__all__ = ["Attempt", "PlanRequest", "accept", "attempt", "automatic_request", "next_sortie"]
