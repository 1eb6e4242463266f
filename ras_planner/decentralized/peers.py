"""The latest beacon from each other agent, and when it came."""

from ras_planner.decentralized.messages import Beacon

# Relays repeat a beacon for under a timeout, and no agent restarts this often in that time.
INCARNATIONS_KEPT = 8


class Peers:
    def __init__(self) -> None:
        self.latest: dict[str, Beacon] = {}
        self.heard: dict[str, float] = {}
        self._sequences: dict[str, dict[int, int]] = {}  # The highest of each incarnation

    def note(self, beacon: Beacon, now: float) -> bool:
        """Keep a beacon unless it is a repeat or was overtaken. Return whether it was kept."""
        sequences = self._sequences.setdefault(beacon.sender, {})
        if beacon.sequence <= sequences.get(beacon.incarnation, -1):
            return False
        sequences[beacon.incarnation] = beacon.sequence
        if len(sequences) > INCARNATIONS_KEPT:
            del sequences[next(iter(sequences))]
        self.latest[beacon.sender] = beacon
        self.heard[beacon.sender] = now
        return True

    def since(self, time: float) -> list[Beacon]:
        return [self.latest[name] for name, heard in self.heard.items() if heard >= time]
