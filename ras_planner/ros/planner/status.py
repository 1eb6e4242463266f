"""The mission's progress and the planner's health, as messages."""

import math

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Header

from ras_planner.errors import PlanningError
from ras_planner.mission.flight import Flight
from ras_planner.mission.locator import coincidence_warnings
from ras_planner.msg import MissionProgress, VehicleProgress
from ras_planner.ros.planner.session import Session


def _state(session: Session, name: str) -> str:
    if name in session.fleet.sources:
        if session.is_lost(name):
            return VehicleProgress.SILENT
        if session.positions.latest(name) is None:
            return VehicleProgress.WAITING
    return session.mission.activity(name)


def _vehicle(session: Session, name: str, visited: list[str]) -> VehicleProgress:
    flown = session.mission.flights.get(name, Flight()).flown
    return VehicleProgress(
        id=name,
        state=_state(session, name),
        visited=visited,
        remaining=session.mission.remaining(name),
        distance_flown=float(flown),
        range_left=max((session.fleet.limit(name, "max_range") or math.inf) - flown, 0.0),
    )


def progress_message(session: Session, header: Header) -> MissionProgress:
    mission = session.mission
    targets = session.mission.targets
    tours = mission.published.plan.tours if mission.published else ()
    names = dict.fromkeys([*session.fleet.ids, *(tour.vehicle for tour in tours)])
    pending = [target.id for target in targets.pending(targets.active.values())]
    done = targets.active.keys() - set(pending)
    visits = {visit[0]: vehicle for visit, vehicle in targets.visits.items() if visit[0] in done}
    vehicles = [_vehicle(session, n, [t for t, by in visits.items() if by == n]) for n in names]
    held = {name for vehicle in vehicles for name in vehicle.remaining}
    # After a restart, a vehicle that has not been heard yet may well be flying.
    flying = any(
        mission.activity(v.id) == VehicleProgress.FLYING and v.state != VehicleProgress.SILENT
        for v in vehicles
    )
    return MissionProgress(
        header=header,
        plan_id=mission.published.id if mission.published else "",
        visited=list(visits),
        pending=pending,
        unplanned=[name for name in pending if name not in held],
        vehicles=vehicles,
        complete=mission.published is not None and not pending and not flying,
    )


def _status(
    session: Session, part: str, level: bytes, text: str, **values: object
) -> DiagnosticStatus:
    owner = session.node.get_fully_qualified_name().lstrip("/")
    pairs = [KeyValue(key=name, value=str(value)) for name, value in values.items()]
    return DiagnosticStatus(
        name=f"{owner}: {part}", hardware_id=part, level=level, message=text, values=pairs
    )


def _vehicle_status(session: Session, name: str) -> DiagnosticStatus:
    level = DiagnosticStatus.OK
    state = _state(session, name)
    text = state
    try:
        session.positions.state(name)
    except PlanningError as error:
        silent = state == VehicleProgress.SILENT
        level = DiagnosticStatus.ERROR if silent else DiagnosticStatus.WARN
        text = str(error)
    return _status(session, name, level, text, state=state, topic=session.positions.topic(name))


def diagnostics_message(
    session: Session, header: Header, search_ready: bool, waiting: int
) -> DiagnosticArray:
    positions = session.positions
    mission = session.mission
    heard = {n: s for n, s in positions.latest_states().items() if not positions.silent(n)}
    errors = [str(e) for e in (session.damage, session.save_error, session.targets_error) if e]
    warnings = coincidence_warnings(heard)
    if session.replan_error:
        warnings.append(f"automatic replanning failed: {session.replan_error}")
    level = DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK
    planner = _status(
        session,
        "planner",
        DiagnosticStatus.ERROR if errors else level,
        "; ".join(errors + warnings) or ("ready" if search_ready else "compiling the search"),
        plan_id=mission.published.id if mission.published else "",
        targets=len(mission.targets.active),
        visited=len(mission.targets.visits),
        requests_waiting=waiting,
        search_ready=search_ready,
        last_refusal=session.last_refusal,
    )
    vehicles = [_vehicle_status(session, name) for name in session.fleet.ids]
    return DiagnosticArray(header=header, status=[planner, *vehicles])
