import gc
import pickle
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import roadpart
from roadpart._support import progress
from roadpart._support.cache import cache_for
from tests.analysis.planted import planted


@pytest.fixture(autouse=True)
def empty_cache():
    roadpart.clear_cache()
    yield
    roadpart.set_cache_size(None)


def megabytes(count):
    return lambda: np.zeros(count * 2**20, np.uint8)


class Cancelled(BaseException):
    pass


def cancel(stage, share):
    raise Cancelled


class Slow:
    """Work that reports once, then waits to be let go."""

    def __init__(self, ending=lambda: "first"):
        self.started, self.released, self.ending = threading.Event(), threading.Event(), ending

    def __call__(self):
        progress.report("Measuring", 0.5)
        self.started.set()
        assert self.released.wait(30)
        return self.ending()


def wait_in_line(share, listener):
    with progress.listening(listener):
        return share.get("key", lambda: "second")


@pytest.mark.parametrize(("cancelled", "expected"), [(False, "first"), (True, "second")])
def test_a_second_caller_sees_the_progress_and_takes_over_only_from_a_cancelled_one(
    cancelled, expected
):
    share, heard = cache_for("test"), []
    slow = Slow(lambda: cancel("", None)) if cancelled else Slow()

    def listener(*news):
        heard.append(news)
        slow.released.set()

    with ThreadPoolExecutor() as pool:
        pool.submit(share.get, "key", slow)
        assert slow.started.wait(30)
        assert wait_in_line(share, listener) == expected
    assert heard[0] == ("Measuring", 0.5)


def test_work_in_hand_holds_up_neither_other_keys_nor_a_caller_who_cancels():
    share, slow = cache_for("test"), Slow()
    with ThreadPoolExecutor() as pool:
        first = pool.submit(share.get, "key", slow)
        assert slow.started.wait(30)
        assert share.get("other", lambda: 1) == 1
        with pytest.raises(Cancelled):
            wait_in_line(share, cancel)
        slow.released.set()
        assert first.result() == "first"


@pytest.mark.parametrize("by_variable", [False, True])
def test_all_towns_share_one_budget_and_the_least_recently_used_goes(monkeypatch, by_variable):
    if by_variable:
        monkeypatch.setenv("ROADPART_MEMORY_MB", "5")
    else:
        roadpart.set_cache_size(5)
    north, south = cache_for("north"), cache_for("south")
    for share, key in [(north, "a"), (south, "b"), (north, "a"), (north, "c")]:
        share.get(key, megabytes(2))
    assert (list(north.entries), list(south.entries)) == (["a", "c"], [])


def test_a_value_larger_than_the_budget_is_kept_until_the_next_such():
    roadpart.set_cache_size(1)
    share = cache_for("test")
    share.get("large", megabytes(2))
    share.get("small", lambda: 1)
    assert list(share.entries) == ["large", "small"]
    share.get("larger", megabytes(3))
    assert list(share.entries) == ["small", "larger"]


def test_a_smaller_budget_and_clearing_free_memory_at_once():
    share = cache_for("test")
    first, second = (weakref.ref(share.get(key, megabytes(2))) for key in "ab")
    assert roadpart.set_cache_size(3) // 2**20 == 2
    assert (first() is None, second() is None) == (True, False)
    assert roadpart.clear_cache() // 2**20 == 2
    assert second() is None


@pytest.mark.parametrize("size", [-1, "much", float("nan")])
def test_a_budget_must_be_a_size(size):
    with pytest.raises(roadpart.InputError, match="megabytes"):
        roadpart.set_cache_size(size)


@pytest.mark.parametrize("suffix", [".html", ".xlsx"])
def test_a_dropped_town_is_freed_with_all_that_was_worked_out_from_it(tmp_path, suffix):
    town = planted(12, seed=5)[0]
    result = roadpart.cluster(town, alpha="auto", k="auto", connected=True)
    result.save(tmp_path / f"out{suffix}")
    result.plot("average"), result.explore()
    watched = weakref.ref(town), weakref.ref(town.cache)
    del town, result
    gc.collect()
    assert [one() for one in watched] == [None, None]


def test_a_town_can_still_be_sent_to_another_process():
    town = planted(12)[0]
    expected = roadpart.cluster(town, k=3).names
    copy = pickle.loads(pickle.dumps(town))
    roadpart.clear_cache()
    assert roadpart.cluster(copy, k=3).names == expected
