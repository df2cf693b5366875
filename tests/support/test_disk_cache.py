import os

import numpy as np
import pytest

from roadpart._support import cache
from roadpart._support.cache import cached_matrix

SHAPE = (600, 500)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADPART_HOME", str(tmp_path))
    return tmp_path / "cache" / "distances"


def ask(key, value):
    """Return what the cache answers when computing would give `value` everywhere."""
    matrix = cached_matrix(key, SHAPE, lambda: np.full(SHAPE, value, np.float32))
    return np.unique(matrix).item()


def test_a_matrix_is_computed_once_for_each_key_and_revision(monkeypatch):
    assert [ask("a", 1), ask("a", 2), ask("b", 3)] == [1, 1, 3]
    monkeypatch.setattr(cache, "REVISION", cache.REVISION + 1)
    assert ask("a", 4) == 4


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:5000] + b"\x07" + data[5001:],
        lambda data: data.replace(b"600, 500", b"500, 600"),
        lambda data: b"not a zip" * 100,
    ],
)
def test_a_damaged_entry_is_computed_again_and_mended(folder, damage):
    ask("a", 1)
    (entry,) = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [ask("a", 2), ask("a", 3)] == [2, 2]


def test_the_entry_used_longest_ago_makes_room(folder, monkeypatch):
    monkeypatch.setenv("ROADPART_CACHE_MB", "3")
    ask("a", 1)
    ask("b", 1)
    for entry in folder.iterdir():
        os.utime(entry, (1000, 1000))
    ask("a", 2)
    ask("c", 1)
    assert sum(entry.stat().st_size for entry in folder.iterdir()) <= 3 * 2**20
    assert [ask("a", 2), ask("c", 2), ask("b", 2)] == [1, 1, 2]


def test_a_cache_that_cannot_be_written_only_costs_time(folder):
    folder.parent.write_text("a file where the folder should be")
    assert [ask("a", 1), ask("a", 2)] == [1, 2]
