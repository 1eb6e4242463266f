"""Which fence an autopilot may have. One that bars its mission would end that mission."""

from dataclasses import replace

from ras_planner.formats.writers.fence import fence_items, fence_shapes
from ras_planner.formats.writers.ground import Ground
from ras_planner.link.forks import broken_zone
from ras_planner.link.loading import load_fence
from ras_planner.link.peer import Peer, Procedure
from ras_planner.model import Point, Scenario


class FenceKeeper:
    """`withheld` names the zones that are wanted but not on board."""

    def __init__(self, peer: Peer) -> None:
        self.withheld: list[str] = []
        self._peer = peer
        self.on_board: Scenario | None = None  # Until it sends one, the link leaves any other be.
        self._in_doubt = False

    def forget(self) -> None:
        self._in_doubt = self.on_board is not None

    def make_way(self, track: list[Point], home: Point) -> Procedure[None]:
        """Take out of the fence whatever a new mission would break."""
        if self.on_board is not None and (self._in_doubt or broken_zone(self.on_board, track)):
            yield from self._send(_without_broken(self.on_board, track)[0], home)

    def update(self, wanted: Scenario, track: list[Point], home: Point) -> Procedure[None]:
        """Send those of the wanted zones that the track of the mission on board keeps to."""
        allowed, self.withheld = _without_broken(wanted, track)
        before = self.on_board or replace(wanted, keep_out=(), geofence=None)
        if self._in_doubt or _zones(before) != _zones(allowed):
            yield from self._send(allowed, home)

    def _send(self, scenario: Scenario, home: Point) -> Procedure[None]:
        self._in_doubt = True
        self.on_board = self.on_board or scenario
        yield from load_fence(
            self._peer, fence_items(fence_shapes(scenario, Ground(scenario), home))
        )
        self.on_board = scenario
        self._in_doubt = False


def _zones(scenario: Scenario) -> object:
    return tuple(scenario.keep_out), scenario.geofence, scenario.origin


def _without_broken(scenario: Scenario, track: list[Point]) -> tuple[Scenario, list[str]]:
    dropped = []
    while name := broken_zone(scenario, track):
        dropped.append(name)
        fence = scenario.geofence
        scenario = replace(
            scenario,
            keep_out=[zone for zone in scenario.keep_out if zone.id != name],
            geofence=None if fence and fence.id == name else fence,
        )
    return scenario, dropped
