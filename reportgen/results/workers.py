"""Run independent tasks, on several cores once the work has proved long enough to repay them."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from threadpoolctl import threadpool_limits

Result = TypeVar("Result")
Progress = Callable[[str], None]

_SECONDS_BEFORE_PARALLEL = 1.5  # spent so far, and still to come
_MOST_WORKERS = 8
# joblib keeps one pool, and kills it when a run is cancelled or fails. So one run has it at a time,
# and any other goes on in its own thread until it is free.
_POOL = threading.Lock()


def _alone(task: Callable[[], Result]) -> Result:
    # A matrix product shared among threads may add in another order.
    with threadpool_limits(1, "blas"):
        return task()


class Workers:
    """Results never depend on the number of workers: each task has its own seed."""

    def __init__(self, count: int | None = None, progress: Progress | None = None) -> None:
        self.count, self.report = count, progress or (lambda message: None)
        self._seconds = 0.0

    def run(self, tasks: Sequence[Callable[[], Result]], doing: str) -> list[Result]:
        """The tasks' results, in order. `doing` names them in the reports of progress."""
        results: list[Result] = []
        before = self._seconds
        while (done := len(results)) < len(tasks):
            left = (self._seconds - before) / done * (len(tasks) - done) if done else math.inf
            if self._worth_sharing(len(tasks) - done, left) and _POOL.acquire(blocking=False):
                try:
                    return self._share(tasks, results, doing)
                finally:
                    _POOL.release()
            self.report(f"{doing}: {done + 1} of {len(tasks)}")
            started = time.perf_counter()
            results.append(_alone(tasks[done]))
            self._seconds += time.perf_counter() - started
        return results

    def _share(
        self, tasks: Sequence[Callable[[], Result]], results: list[Result], doing: str
    ) -> list[Result]:
        import joblib

        count = self.count or min(joblib.cpu_count(), _MOST_WORKERS)
        pool = joblib.Parallel(count, return_as="generator")
        found = pool(joblib.delayed(_alone)(task) for task in tasks[len(results) :])
        try:
            for result in found:
                results.append(result)
                self.report(f"{doing}: {len(results)} of {len(tasks)}")
        except BaseException as error:
            found.throw(error)  # ends the pool while it is still ours, and raises this again
        return results

    def _worth_sharing(self, remaining: int, seconds_left: float) -> bool:
        is_long = min(self._seconds, seconds_left) > _SECONDS_BEFORE_PARALLEL
        return remaining > 1 and (is_long if self.count is None else self.count > 1)
