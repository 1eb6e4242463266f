"""A vehicle_agent's slow work: loading the search, its own tour, and the fleet's plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event, Thread

from ras_planner.decentralized.effects import Outcome
from ras_planner.decentralized.messages import Request
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import CancelledError, PlanningError
from ras_planner.formats.scenario import RATE_KEYS
from ras_planner.mission.onboard.tasks import Solve
from ras_planner.mission.replanning.draft import UNDER_WAY, Draft
from ras_planner.mission.replanning.turns import turning_at
from ras_planner.model import Algorithm, Plan, Scenario, Tour, Vehicle
from ras_planner.model.shapes import common_fence
from ras_planner.planning import prepare
from ras_planner.planning.certify import as_shares, certify
from ras_planner.planning.final_check import Waiver
from ras_planner.planning.paper import zones_rule_out_mva
from ras_planner.planning.warm_up import needs_compiled_code, never_wait_for_footprints
from ras_planner.ros.agent.settings import AgentSettings

_CANCEL_CHECK = 0.05


class WarmUp:
    """Loads the search on a thread that Ctrl-C need not wait for, as it may have to compile."""

    def __init__(self, log: Callable[[str], None]) -> None:
        self.done = Event()
        self.compiling = False
        self._log = log
        never_wait_for_footprints(log)
        Thread(target=self._run, daemon=True).start()

    def holds_up(self, request: Request) -> bool:
        has_zones = bool(request.keep_out or request.geofences)
        return needs_compiled_code(request.algorithm, has_zones) and not self.done.is_set()

    def _run(self) -> None:
        try:
            prepare(self._notify)
        finally:  # A request that needs the search will meet any error again, and report it.
            self.done.set()

    def _notify(self, text: str) -> None:
        self.compiling = True
        self._log(text)


def solve(task: Solve, warm_up: WarmUp) -> Draft:
    attempt = task.attempt
    needs_search = needs_compiled_code(attempt.options.algorithm, attempt.scenario.has_zones)
    while needs_search and not warm_up.done.is_set():
        if attempt.request.cancel.wait(_CANCEL_CHECK):
            raise CancelledError("the round ended while the search was being compiled")
    return task.run()


def whole_plan(settings: AgentSettings, outcome: Outcome) -> Plan:
    try:
        pairs = zip(outcome.vehicles, outcome.tours, strict=True)
        vehicles = [_as_it_flies(settings, outcome, vehicle, tour) for vehicle, tour in pairs]
        scenario = _scenario(settings, vehicles, outcome.targets, outcome.request)
        whole = certify(
            scenario,
            Algorithm(outcome.request.algorithm),
            outcome.tours,
            unassigned=as_shares(outcome.unassigned, len(outcome.vehicles)),
            warnings=outcome.warnings,
            voided=[UNDER_WAY] if outcome.under_way else zones_rule_out_mva(scenario),
            waivers={name: Waiver(count) for name, count in outcome.under_way.items()},
        )
    except PlanningError as error:  # As when a zone was added in the middle of the round
        if outcome.request.dry_run:
            raise
        raise PlanningError(f"the agents have published new paths, but {error}") from error
    whole = replace(whole, tours=tuple(map(_as_published, whole.tours, outcome.tours)))
    # A tour may have gone round a zone that only its own agent knows.
    if whole.guarantee and whole.total_length > whole.guarantee * whole.lower_bound:
        return replace(whole, guarantee=None)
    return whole


def _as_it_flies(
    settings: AgentSettings, outcome: Outcome, vehicle: Vehicle, tour: Tour
) -> Vehicle:
    """Add what a round does not carry. In the air, its own agent has checked its heights."""
    rates = {key: settings.fleet.limit(vehicle.id, key) for key in RATE_KEYS}
    height = tour.altitude if vehicle.id in outcome.under_way else None
    vehicle = replace(vehicle, height=height, **rates)
    return turning_at(tour.turn_radius, vehicle, outcome.request.wind)


def _as_published(checked: Tour, own: Tour) -> Tour:
    """Give a tour the wind and the profile that its own agent planned it with."""
    if not (checked.profile and own.profile):
        return replace(checked, wind=own.wind, profile=own.profile, heights=())
    ground = checked.profile[0][1] - checked.heights[0][1]
    heights = tuple((distance, height - ground) for distance, height in own.profile)
    return replace(checked, wind=own.wind, profile=own.profile, heights=heights)


def _scenario(
    settings: AgentSettings, vehicles: Sequence[Vehicle], targets: PackedTargets, request: Request
) -> Scenario:
    """Make a scenario that keeps a round's zones as well as this agent's own."""
    fleet = settings.fleet
    fence = common_fence(request.geofences)
    scenario = fleet.scenario(
        vehicles, targets.unpack(), fleet.geo_origin, request.keep_out, fence, request.clearance
    )
    return replace(scenario, wind=request.wind)
