"""A vehicle_agent's slow work: planning its own tour, and making one plan of all the tours."""

from collections.abc import Sequence
from dataclasses import replace
from threading import Event

from ras_planner.decentralized.effects import Build, Outcome
from ras_planner.decentralized.messages import Report, Request
from ras_planner.decentralized.targets import Targets
from ras_planner.errors import PlanningError
from ras_planner.model import Plan, Scenario, Vehicle
from ras_planner.planning import NO_NUMBA, plan
from ras_planner.planning.certify import certify
from ras_planner.ros.agent_settings import Settings
from ras_planner.ros.zones import common_fence


def build_tour(settings: Settings, job: Build, cancel: Event) -> Report:
    request = job.request
    alone = plan(
        _scenario(settings, [job.vehicle], job.targets, request),
        request.algorithm,
        time_limit=request.time_limit,
        iterations=request.iterations,
        seed=request.seed,
        cancel=cancel,
    )
    # Its other warnings are about the certificate, which is made anew for the whole fleet.
    warnings = tuple(f"{settings.name}: {text}" for text in alone.warnings if NO_NUMBA in text)
    return replace(Report.of(job.round, alone), warnings=warnings)


def whole_plan(settings: Settings, outcome: Outcome) -> Plan:
    try:
        whole = certify(
            _scenario(settings, outcome.vehicles, outcome.targets, outcome.request),
            outcome.request.algorithm,
            outcome.tours,
            unassigned=outcome.unassigned,
            warnings=outcome.warnings,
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
    settings: Settings, vehicles: Sequence[Vehicle], targets: Targets, request: Request
) -> Scenario:
    """Make a scenario that keeps a round's zones as well as this agent's own."""
    fleet, fence = settings.fleet, common_fence(request.geofences)
    return fleet.scenario(
        vehicles, targets.unpack(), fleet.geo_origin, request.keep_out, fence, request.clearance
    )
