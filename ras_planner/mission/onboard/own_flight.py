"""One agent's own vehicle, followed and replanned as a planner would a fleet of one.

The mission's targets are the vehicle's share. What the others must know goes into the logbook.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ras_planner.decentralized.logbooks import Logbooks
from ras_planner.decentralized.messages import Checkpoint, Failure
from ras_planner.decentralized.targets import PackedTargets, mark
from ras_planner.errors import PlanningError
from ras_planner.mission import dispatch
from ras_planner.mission.alarms import airspeed_of
from ras_planner.mission.control import Level, MissionControl
from ras_planner.mission.fleet import under_way
from ras_planner.mission.flight import Flight
from ras_planner.mission.layers import in_layer
from ras_planner.mission.mission import VISIT_RADIUS, Mission
from ras_planner.mission.onboard.old_path import OldPath
from ras_planner.mission.onboard.own_setup import OwnSetup
from ras_planner.mission.published import Instructions
from ras_planner.mission.setup import FleetSetup
from ras_planner.mission.targets import by_id, key
from ras_planner.mission.telemetry.contacts import Contacts
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Target, Vehicle
from ras_planner.model.cost import range_used


class OwnFlight(MissionControl):
    def __init__(
        self,
        name: str,
        fleet: FleetSetup,
        contacts: Contacts,
        logbooks: Logbooks,
        log: Callable[[Level, str], None],
    ) -> None:
        super().__init__(Mission(), contacts, OwnSetup(fleet, name), log)
        self.name = name
        self.fleet_under_way = False  # As of the last round
        self._layer = fleet.ids.index(name)
        self._logbooks = logbooks
        self._written: tuple[object, ...] = ()
        self._old_path = OldPath()
        self._resumed_in_flight = False
        self.mission.layers[name] = self._layer

    @property
    def in_flight(self) -> bool:
        """While others fly, a vehicle that cannot set off must not fail their round."""
        return self.fleet_under_way or super().in_flight

    @property
    def is_airborne(self) -> bool:
        return self.mission.is_airborne(self.name)

    @property
    def is_flying_a_tour(self) -> bool:
        return self.is_airborne and self.mission.activity(self.name) == "flying"

    @property
    def is_on_old_path(self) -> bool:
        """Whether the vehicle was last given a path before this agent restarted."""
        return self._resumed_in_flight and self.mission.published is None

    @property
    def has_begun(self) -> bool:
        """Whether any vehicle has made a visit, or this one has flown, since the last reset."""
        return bool(self._logbooks.visited or self.mission.flights.get(self.name, Flight()).flown)

    def vehicle(self) -> Vehicle | Failure:
        """Return the vehicle where it is, with its home and the range left, or else why not."""
        try:
            # In flight the report before a bad one will do.
            usable = self.is_airborne and not self.contacts.silent(self.name)
            state = (usable and self.contacts.latest(self.name)) or self.contacts.state(self.name)
            vehicle = in_layer(self.setup, self.name, state.pose, self._layer)
        except PlanningError as error:
            return Failure.of(error)
        return under_way(
            self.mission, vehicle, state, self.setup.setting("visit_radius", self.name)
        )

    def attempt(self, share: Iterable[Target], request: dispatch.PlanRequest) -> dispatch.Attempt:
        """Begin to plan a share. Until a round publishes it, the share in hand goes on counting."""
        in_hand = self.mission.targets.listed
        self.take(share)
        try:
            return dispatch.attempt(self, request)
        finally:
            self.mission.targets.listed = in_hand

    def take(self, share: Iterable[Target]) -> None:
        visited = self._logbooks.visited
        self.mission.targets.listed = by_id(t for t in share if mark(*key(t)) not in visited)

    def give_up_tour(self, instructions: Instructions) -> None:
        """Stand as a vehicle that a plan has left out: with no tour and no targets."""
        published = self.mission.published
        assert published is not None
        self.take(())
        nothing = replace(
            published,
            id=f"{published.id}-withdrawn",
            plan=replace(published.plan, tours=()),
            targets=(),
            instructions=instructions,
            left_out=[self.name],
            troubles=(),
        )
        self.mission.begin(nothing, {})

    def keep_to(self, instructions: Instructions) -> None:
        """Hold the tour in hand, and any that mends it, to other zones."""
        if self.mission.published is not None:
            self.mission.published = replace(self.mission.published, instructions=instructions)
        self.zone_changes += 1

    def count_old_path(self, known: PackedTargets) -> None:
        """With its share forgotten, any target that the vehicle passes over is a visit."""
        state = self.contacts.latest(self.name)
        if state is None or not len(known):
            return
        turn_radius = self.setup.vehicle(self.name, state.pose).turn_radius
        radius = self.setup.setting("visit_radius", self.name) or VISIT_RADIUS * turn_radius
        passed = self._old_path.passed(known, radius, turn_radius).without(self._logbooks.visited)
        if len(passed):
            self.write_log(passed.marks)
            self.log(Level.OK, f"{self.name} has visited {', '.join(map(repr, passed.ids))}")

    def start_afresh(self) -> None:
        """Forget visits, the home and the distance flown. A tour in the air goes on."""
        targets = self.mission.targets
        self.take(targets.pending(targets.listed.values()) if self.is_flying_a_tour else ())
        if self.reset():
            self.log(Level.WARN, f"{self.name}: in the air, where the next plan will put its home")
        self.mission.layers[self.name] = self._layer
        self.fleet_under_way = False
        self._written = ()

    def write_log(self, more_visits: Iterable[int] = ()) -> None:
        """Write down any new visit, and each time that the vehicle sets out or is back."""
        flight = self.mission.flights.get(self.name, Flight())
        marks = [*more_visits, *(mark(*visit) for visit in self.mission.targets.visits)]
        new = [each for each in marks if each not in self._logbooks.visited]
        flying = self.is_airborne or self.mission.activity(self.name) == "flying"
        standing = (flight.home, flying)
        if new or (flight.home is not None and standing != self._written):
            self._written = standing
            time = flight.last.time if flight.last else 0.0
            checkpoint = Checkpoint(self.name, flight.home, flight.range_used, time, flying)
            self._logbooks.write(checkpoint, new)

    def resume_from_log(self) -> None:
        """After a restart, take back the home and the range used from the others' copies."""
        state = self.contacts.latest(self.name)
        if self.name in self.mission.flights or state is None:
            return
        checkpoint = self._logbooks.last_checkpoint()
        if checkpoint is None or checkpoint.home is None:
            return
        speed = max(state.speed, airspeed_of(self.setup, self.name))
        unseen = max(state.time - checkpoint.time, 0.0) if checkpoint.flying else 0.0
        flight = self.mission.flights[self.name] = Flight(checkpoint.home)
        flight.charge(state, checkpoint.flown + range_used(unseen, speed))
        self._resumed_in_flight = checkpoint.flying

    def _observe(self, name: str, state: VehicleState) -> None:
        super()._observe(name, state)
        if self.mission.published is None:
            self._old_path.follow(state)
