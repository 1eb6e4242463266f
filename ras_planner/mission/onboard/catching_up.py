"""An agent that has just started may be in a mission, and lack its home and the visits."""

from ras_planner.decentralized.protocol import Agent
from ras_planner.mission.onboard.own_flight import OwnFlight


class CatchingUp:
    """The wait until it has the other agents' logbooks, or knows that there are none."""

    def __init__(self, agent: Agent, flight: OwnFlight) -> None:
        self._agent = agent
        self._flight = flight
        self._caught_up = False
        self._log_wanted: int | None = None
        self._started_at: float | None = None

    def is_over(self, now: float) -> bool:
        self._caught_up |= bool(self._flight.mission.flights)
        if self._caught_up:
            return True
        if self._started_at is None:
            self._started_at = now
        sizes = [beacon.log_size for beacon in self._agent.heard.values()]
        if any(sizes):
            # The goal must not move on with each new visit, but does go if its holder does.
            self._log_wanted = min(max(sizes), self._log_wanted or max(sizes))
            self._caught_up = self._agent.logbooks.size >= self._log_wanted
            return self._caught_up
        state = self._flight.contacts.latest(self._flight.name)
        alone = len(self._agent.rules.roster) == 1
        listened = now - self._started_at > self._agent.rules.peer_timeout
        return bool(sizes) or alone or listened or state is None or not state.moving

    def why_not(self) -> str:
        name = self._flight.name
        if self._agent.heard:
            return f"{name} is still learning the mission from the other agents"
        silent = "; ".join(f"{each} is silent" for each in self._agent.rules.roster if each != name)
        return f"{name} has just started, and hears no agent to learn the mission from: {silent}"
