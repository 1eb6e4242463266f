"""Threads for slow work, whose results an executor's coroutine can await."""

from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import Future as ThreadFuture
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from rclpy.node import Node
from rclpy.task import Future

from ras_planner.errors import TooLargeError

MAX_WAITING = 1000


class Workers:
    """Each lane does its jobs in order, and never waits for another lane."""

    def __init__(self, node: Node) -> None:
        self.waiting = 0
        self._lanes: dict[Hashable, ThreadPoolExecutor] = {}
        self._finished: deque[Future] = deque()
        # rclpy's futures are safe only on the executor's thread, so they are completed there.
        self._guard = node.create_guard_condition(self._deliver)

    async def run(self, lane: Hashable, job: Callable[[], Any]) -> Any:
        if self.waiting >= MAX_WAITING:
            raise TooLargeError(f"{self.waiting:,} requests are waiting, which is the limit")
        if lane not in self._lanes:
            self._lanes[lane] = ThreadPoolExecutor(max_workers=1)
        done: Future = Future()

        def finish(_: ThreadFuture) -> None:
            self._finished.append(done)
            self._guard.trigger()

        self.waiting += 1
        work = self._lanes[lane].submit(job)
        work.add_done_callback(finish)
        await done
        self.waiting -= 1
        return work.result()

    def _deliver(self) -> None:
        while self._finished:
            self._finished.popleft().set_result(True)
