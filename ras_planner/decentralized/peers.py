"""The latest word from each other agent, and when it came."""

from ras_planner.decentralized.messages import Beacon


class Peers:
    def __init__(self) -> None:
        self.latest: dict[str, Beacon] = {}
        self.heard: dict[str, float] = {}

    def note(self, beacon: Beacon, now: float) -> bool:
        """Keep a beacon unless it is a repeat or was overtaken. Return whether it was kept."""
        old = self.latest.get(beacon.sender)
        if old and old.incarnation == beacon.incarnation and old.sequence >= beacon.sequence:
            return False
        self.latest[beacon.sender] = beacon
        self.heard[beacon.sender] = now
        return True

    def since(self, time: float) -> list[Beacon]:
        return [self.latest[name] for name, heard in self.heard.items() if heard >= time]
