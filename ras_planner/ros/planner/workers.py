"""Threads for slow work, whose results an executor's coroutine can await."""

from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import Future as ThreadFuture
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.task import Future

from ras_planner.errors import TooLargeError

MAX_WAITING = 1000


class _Queued(NamedTuple):
    likeness: Any
    work: ThreadFuture
    done: Future


class Workers:
    """Each lane does its jobs in order, and never waits for another lane."""

    def __init__(self, node: Node) -> None:
        self.waiting = 0
        self._lanes: dict[Hashable, ThreadPoolExecutor] = {}
        self._last: dict[Hashable, _Queued] = {}
        self._finished: deque[Future] = deque()
        # rclpy's futures are safe only on the executor's thread, so they are completed there.
        self._guard = node.create_guard_condition(self._deliver)

    async def run(self, lane: Hashable, job: Callable[[], Any], likeness: Any = None) -> Any:
        """Return the job's result. Jobs of equal `likeness` that queue together are done once."""
        if self.waiting >= MAX_WAITING:
            raise TooLargeError(f"{self.waiting:,} requests are waiting, which is the limit")
        queued = self._last.get(lane)
        started = queued is None or queued.work.running() or queued.work.done()
        if queued is None or started or likeness is None or likeness != queued.likeness:
            queued = self._last[lane] = self._submit(lane, job, likeness)
        self.waiting += 1
        await queued.done
        self.waiting -= 1
        if self._last.get(lane) is queued:
            del self._last[lane]
        return queued.work.result()

    def _submit(self, lane: Hashable, job: Callable[[], Any], likeness: Any) -> _Queued:
        if lane not in self._lanes:
            self._lanes[lane] = ThreadPoolExecutor(max_workers=1)
        queued = _Queued(likeness, self._lanes[lane].submit(job), Future())
        queued.work.add_done_callback(partial(self._finish, queued.done))
        return queued

    def _finish(self, done: Future, _: ThreadFuture) -> None:
        self._finished.append(done)
        self._guard.trigger()

    def _deliver(self) -> None:
        while self._finished:
            self._finished.popleft().set_result(True)
