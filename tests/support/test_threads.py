import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from roadpart._support.threads import ignoring_warnings, lazy, map_threads


class Work:
    def __init__(self, step):
        self.step = step

    @lazy
    def outcome(self):
        return self.step()


def test_a_lazy_value_is_computed_once():
    work = Work([2, 1].pop)
    assert (work.outcome, work.outcome) == (1, 1)


def test_two_objects_compute_their_lazy_values_at_the_same_time():
    meeting = threading.Barrier(2, timeout=30)
    with ThreadPoolExecutor(2) as pool:
        outcomes = pool.map(lambda work: work.outcome, [Work(meeting.wait), Work(meeting.wait)])
        assert sorted(outcomes) == [0, 1]


@pytest.mark.filterwarnings("error")
def test_a_thread_ignores_only_its_own_warnings_and_leaves_the_filters_as_they_were():
    before, entered, released = list(warnings.filters), threading.Event(), threading.Event()

    def other():
        with ignoring_warnings():
            entered.set()
            assert released.wait(30)
            warnings.warn("theirs", stacklevel=1)

    with ThreadPoolExecutor(1) as pool:
        with ignoring_warnings():  # The first to enter is the first to leave.
            overlapping = pool.submit(other)
            assert entered.wait(30)
            warnings.warn("ours", stacklevel=1)
        with pytest.raises(UserWarning):
            warnings.warn("heard", stacklevel=1)
        released.set()
        overlapping.result()
    assert warnings.filters == before


def test_work_shared_between_threads_keeps_its_order_nests_and_passes_on_a_failure(monkeypatch):
    monkeypatch.setenv("ROADPART_THREADS", "3")
    meeting = threading.Barrier(3, timeout=30)

    def row(n):
        meeting.wait()
        return map_threads(lambda m: n * m, range(4))

    assert map_threads(row, range(3)) == [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 4, 6]]
    with pytest.raises(ZeroDivisionError):
        map_threads(lambda n: 1 / (n - 50), range(100))
