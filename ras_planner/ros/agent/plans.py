"""A vehicle_agent's slow work: loading the search, its own tour, and the fleet's plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event, Thread

from ras_planner.decentralized.effects import Build, Outcome
from ras_planner.decentralized.messages import Report, Request
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import CancelledError, PlanningError
from ras_planner.model import Algorithm, Code, Notice, Plan, Scenario, Vehicle
from ras_planner.model.notices import code_of
from ras_planner.model.shapes import common_fence
from ras_planner.planning import plan, prepare
from ras_planner.planning.certify import certify
from ras_planner.planning.paper import zones_rule_out_mva
from ras_planner.planning.warm_up import needs_compiled_code
from ras_planner.ros.agent.settings import AgentSettings

_CANCEL_CHECK = 0.05


class WarmUp:
    """Loads the search on a thread that Ctrl-C need not wait for, as it may have to compile."""

    def __init__(self, log: Callable[[str], None]) -> None:
        self.done = Event()
        self.compiling = False
        self._log = log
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


def build_tour(settings: AgentSettings, job: Build, warm_up: WarmUp, cancel: Event) -> Report:
    request = job.request
    while warm_up.holds_up(request):
        if cancel.wait(_CANCEL_CHECK):
            raise CancelledError("the round ended while the search was being compiled")
    alone = plan(
        _scenario(settings, [job.vehicle], job.targets, request),
        request.algorithm,
        time_limit=request.time_limit,
        iterations=request.iterations,
        seed=request.seed,
        cancel=cancel,
    )
    # Its other warnings are about the certificate, which is made anew for the whole fleet.
    own = [text for text in alone.warnings if code_of(text) is Code.NOT_REFINED]
    own += settings.fleet.stranger_warnings()
    warnings = tuple(Notice(code_of(text), f"{settings.name}: {text}") for text in own)
    return replace(Report.of(job.round, alone), warnings=warnings)


def whole_plan(settings: AgentSettings, outcome: Outcome) -> Plan:
    try:
        scenario = _scenario(settings, outcome.vehicles, outcome.targets, outcome.request)
        whole = certify(
            scenario,
            Algorithm(outcome.request.algorithm),
            outcome.tours,
            unassigned=outcome.unassigned,
            warnings=outcome.warnings,
            voided=zones_rule_out_mva(scenario),
        )
    except PlanningError as error:  # As when a zone was added in the middle of the round
        if outcome.request.dry_run:
            raise
        raise PlanningError(f"the agents have published new paths, but {error}") from error
    # A tour may have gone round a zone that only its own agent knows.
    if whole.guarantee and whole.total_length > whole.guarantee * whole.lower_bound:
        return replace(whole, guarantee=None)
    return whole


def _scenario(
    settings: AgentSettings, vehicles: Sequence[Vehicle], targets: PackedTargets, request: Request
) -> Scenario:
    """Make a scenario that keeps a round's zones as well as this agent's own."""
    fleet = settings.fleet
    fence = common_fence(request.geofences)
    return fleet.scenario(
        vehicles, targets.unpack(), fleet.geo_origin, request.keep_out, fence, request.clearance
    )
