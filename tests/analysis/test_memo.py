import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from roadpart import progress
from roadpart.analysis.memo import Memo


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


def wait_in_line(memo, listener):
    with progress.listening(listener):
        return memo.get("key", lambda: "second")


@pytest.mark.parametrize(("cancelled", "expected"), [(False, "first"), (True, "second")])
def test_a_second_caller_sees_the_progress_and_takes_over_only_from_a_cancelled_one(
    cancelled, expected
):
    memo, heard = Memo(4), []
    slow = Slow(lambda: cancel("", None)) if cancelled else Slow()

    def listener(*news):
        heard.append(news)
        slow.released.set()

    with ThreadPoolExecutor() as pool:
        pool.submit(memo.get, "key", slow)
        assert slow.started.wait(30)
        assert wait_in_line(memo, listener) == expected
    assert heard[0] == ("Measuring", 0.5)


def test_work_in_hand_holds_up_neither_other_keys_nor_a_caller_who_cancels():
    memo, slow = Memo(4), Slow()
    with ThreadPoolExecutor() as pool:
        first = pool.submit(memo.get, "key", slow)
        assert slow.started.wait(30)
        assert memo.get("other", lambda: 1) == 1
        with pytest.raises(Cancelled):
            wait_in_line(memo, cancel)
        slow.released.set()
        assert first.result() == "first"


def test_the_least_recently_used_value_goes_when_the_budget_is_spent():
    memo = Memo(4, len)
    for key in ("aa", "bb", "aa", "cc"):
        memo.get(key, key.upper)
    assert [memo.get(key, str) for key in ("aa", "cc", "bb")] == ["AA", "CC", ""]


def test_a_value_larger_than_the_budget_is_kept_until_the_next():
    memo = Memo(1, len)
    memo.get("big", lambda: "large")
    assert memo.get("big", str) == "large"
