"""The whole flight round a tour: take-off, climb, descent and landing, and its waypoints."""

from ras_planner.errors import InputError
from ras_planner.model import Plan


class UnflyableError(InputError):
    """The tours of `plan` are legal, but one of them has no legal whole flight."""

    def __init__(self, message: str, plan: Plan) -> None:
        super().__init__(message)
        self.plan = plan
