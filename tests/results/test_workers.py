"""Two pieces of work at once, as two tabs of the workbench start them."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from reportgen.results.workers import Workers

PATIENCE = 60  # seconds; only so that a fault cannot hang the tests


class Cancelled(BaseException):
    pass


def cancel(message):
    raise Cancelled


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", [Cancelled, ZeroDivisionError])
@pytest.mark.parametrize("first", ["survivor", "other"])
def test_work_goes_on_when_other_work_is_cancelled_or_fails(tmp_path, ending, first):
    begun = {"survivor": threading.Event(), "other": threading.Event()}

    def once_there_is(name, then):
        for _ in range(PATIENCE * 50):
            if (tmp_path / name).exists():
                return then()
            time.sleep(0.02)
        raise TimeoutError

    def other_progress(message):
        begun["other"].set()
        assert begun["survivor"].wait(PATIENCE)
        if ending is Cancelled:
            cancel(message)

    def survivor():
        tasks = [int, *(partial(once_there_is, "ended", partial(int, n)) for n in range(1, 6))]
        return Workers(2, lambda message: begun["survivor"].set()).run(tasks, "")

    def other():
        failing = partial(once_there_is, "both begun", lambda: 1 / 0)
        return Workers(2, other_progress).run([int, failing, failing], "")

    with ThreadPoolExecutor() as threads:
        running = {}
        for work in (survivor, other) if first == "survivor" else (other, survivor):
            running[work] = threads.submit(work)
            assert begun[work.__name__].wait(PATIENCE)
        if ending is not Cancelled:
            (tmp_path / "both begun").touch()
        error = running[other].exception(PATIENCE)
        (tmp_path / "ended").touch()
        assert isinstance(error, ending)
        assert running[survivor].result(PATIENCE) == list(range(6))


def test_the_processes_are_started_once_and_again_after_a_cancellation():
    with pytest.raises(Cancelled):
        Workers(2, cancel).run([os.getpid] * 20, "")
    workers = Workers(2)
    used = {process for _ in range(4) for process in workers.run([os.getpid] * 4, "")}
    assert len(used) <= 2 and os.getpid() not in used


def test_work_that_began_alone_takes_the_processes_once_they_are_free():
    holding, free = threading.Event(), threading.Event()

    def hold(message):
        holding.set()
        assert free.wait(PATIENCE)

    with ThreadPoolExecutor() as threads:
        earlier = threads.submit(Workers(2, hold).run, [int] * 2, "")
        assert holding.wait(PATIENCE)

        def release(message):
            free.set()
            earlier.result(PATIENCE)

        used = Workers(2, release).run([os.getpid] * 4, "")
    assert [process == os.getpid() for process in used] == [True, False, False, False]
