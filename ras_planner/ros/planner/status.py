"""The mission's progress and the planner's health, as messages."""

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Header

from ras_planner.mission import health
from ras_planner.mission.control import Level
from ras_planner.mission.flight import Flight
from ras_planner.mission.mission import Mission
from ras_planner.mission.telemetry.locator import coincidence_warnings
from ras_planner.msg import MissionProgress, VehicleProgress
from ras_planner.ros.common.convert import unassigned_message, wind_message
from ras_planner.ros.common.diagnostics import status_message
from ras_planner.ros.planner.session import Session


def _vehicle(session: Session, name: str, visited: list[str]) -> VehicleProgress:
    mission = session.mission
    flight = mission.flights.get(name, Flight())
    max_range = session.fleet.limit(name, "max_range") or float("inf")
    return VehicleProgress(
        id=name,
        state=health.vehicle_state(session.control, name),
        visited=visited,
        remaining=mission.remaining(name),
        distance_flown=float(flight.flown_earlier + flight.flown),
        range_left=max(max_range - flight.flown, 0.0),
        sorties_flown=flight.earlier_sorties + mission.has_landed(name),
        sorties_left=mission.sorties_left(name),
    )


def progress_message(session: Session, header: Header) -> MissionProgress:
    mission = session.mission
    targets = mission.targets
    standing = health.standing(session.control)
    done = targets.active.keys() - set(standing.pending)
    visits = {visit[0]: vehicle for visit, vehicle in targets.visits.items() if visit[0] in done}
    vehicles = [
        _vehicle(session, name, [target for target, visitor in visits.items() if visitor == name])
        for name in dict.fromkeys([*session.fleet.ids, *mission.trackers])
    ]
    held = {mission.job_of(name) for vehicle in vehicles for name in vehicle.remaining}
    return MissionProgress(
        header=header,
        plan_id=mission.published.id if mission.published else "",
        visited=list(visits),
        pending=standing.pending,
        unplanned=[name for name in standing.pending if name not in held],
        left_out=[unassigned_message(left) for left in standing.left_out],
        vehicles=vehicles,
        complete=standing.complete,
        ended=standing.ended,
        pieces_flown=targets.flown_pieces(),
        wind=wind_message(mission.wind),
    )


def _wind_in_words(mission: Mission) -> str:
    wind = mission.wind
    text = f"{wind.speed:.1f} m/s from {wind.from_deg:03.0f}°" if wind else "none"
    return f"{text}, as measured in flight" if mission.measured_wind else text


def diagnostics_message(
    session: Session, header: Header, search_ready: bool, waiting: int
) -> DiagnosticArray:
    control = session.control
    mission = session.mission
    positions = session.positions
    heard = {n: s for n, s in positions.latest_states().items() if not positions.silent(n)}
    errors = [str(error) for error in (*session.errors, control.targets_error) if error]
    warnings: list[str] = [*coincidence_warnings(heard)]
    if control.replan_error:
        warnings.append(f"automatic replanning failed: {control.replan_error}")
    planner = status_message(
        session.node,
        "planner",
        Level.ERROR if errors else Level.WARN if warnings else Level.OK,
        "; ".join(errors + warnings) or ("ready" if search_ready else "compiling the search"),
        plan_id=mission.published.id if mission.published else "",
        targets=len(mission.targets.active),
        visited=len(mission.targets.visits) - len(mission.targets.flown_pieces()),
        wind=_wind_in_words(mission),
        requests_waiting=waiting,
        search_ready=search_ready,
        last_refusal=session.last_refusal,
    )
    vehicles = [
        status_message(
            session.node,
            name,
            *health.vehicle_health(control, name),
            state=health.vehicle_state(control, name),
            topic=positions.topic(name),
            sorties_left=mission.sorties_left(name),
        )
        for name in session.fleet.ids
    ]
    return DiagnosticArray(header=header, status=[planner, *vehicles])
