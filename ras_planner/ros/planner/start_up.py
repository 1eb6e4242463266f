"""What a request waits for: DDS discovery, the compile of the search, and positions in doubt."""

import threading
import time

from ras_planner import planning
from ras_planner.mission.telemetry.evidence import PERSISTENCE
from ras_planner.planning.warm_up import never_wait_for_footprints, prepare_footprints
from ras_planner.ros.common.target_topics import TOPICS
from ras_planner.ros.planner.session import Session

# A client can find the service before the topics have connected. So the first request of a young
# node waits for what is missing: briefly for a publisher to show, and longer for its message.
_YOUNG = 10.0
_PUBLISHER_WAIT = 3.0
_MESSAGE_WAIT = 5.0
_DOUBT_WAIT = 1.5 * PERSISTENCE
_POLL = 0.02


class StartUp:
    def __init__(self, session: Session) -> None:
        self.search_ready = False
        self._session = session
        self._born = time.monotonic()
        self._first_request: float | None = None
        never_wait_for_footprints(self._warn)
        threading.Thread(target=self._prepare, daemon=True).start()

    def _prepare(self) -> None:
        try:
            planning.prepare(self._notify)
        except Exception as error:  # A request that needs the search will report it again.
            self._session.node.get_logger().error(f"the search could not be prepared: {error!r}")
        finally:
            self.search_ready = True

    def _notify(self, text: str) -> None:
        self._session.node.get_logger().info(text)

    def _warn(self, text: str) -> None:
        self._session.node.get_logger().warning(text)

    def await_footprint_search(self, cancel: threading.Event) -> None:
        while not (prepare_footprints() or cancel.wait(_POLL)):
            pass

    def await_search(self, cancel: threading.Event) -> None:
        while not (self.search_ready or cancel.wait(_POLL)):
            pass

    def await_topics(self, positions: bool, targets: bool) -> None:
        self._first_request = self._first_request or min(time.monotonic(), self._born + _YOUNG)
        while (waited := time.monotonic() - self._first_request) < _MESSAGE_WAIT:
            missing = self._missing(positions, targets)
            expected = any(self._session.node.count_publishers(topic) for topic in missing)
            if not missing or (waited > _PUBLISHER_WAIT and not expected):
                return
            time.sleep(_POLL)

    def await_settled_positions(self) -> None:
        """Wait briefly while a jump of position may yet turn out to be a relocation."""
        contacts = self._session.positions.by_name.values()
        deadline = time.monotonic() + _DOUBT_WAIT
        while any(each.evidence.in_doubt for each in contacts) and time.monotonic() < deadline:
            time.sleep(_POLL)

    def _missing(self, positions: bool, targets: bool) -> list[str]:
        session = self._session
        with session.lock:
            unheard = [name for name in session.fleet.ids if not session.positions.latest(name)]
            topics = [session.positions.topic(name) for name in unheard] if positions else []
            if targets and not (session.seen or session.mission.targets.listed):
                topics += [session.node.resolve_topic_name(topic) for topic, _ in TOPICS]
        return topics
