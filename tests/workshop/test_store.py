import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

from roadpart.analysis.settings import Settings, make_settings
from roadpart.errors import InputError
from roadpart.workshop import store
from roadpart.workshop.store import name_for, note_on
from tests.analysis.worked import grouped
from tests.workshop.hall import village

EXAMPLE = Path(__file__).parents[1] / "examples" / "workshop-v1.sqlite"


@pytest.fixture
def clusters():
    return grouped(village(), [1, 1, 1, 2, 2, 0])


@pytest.fixture
def example():
    store.store_path().parent.mkdir(parents=True)
    return Path(shutil.copyfile(EXAMPLE, store.store_path()))


def run(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def test_the_example_of_version_1_opens_whole(example):
    kept = store.remarks()
    assert [(r.kind, r.text, r.cluster, r.street, r.hidden, r.adopted) for r in kept] == [
        ("name", "An adopted name", 1, "", False, True),
        ("name", "Another name", 1, "", False, False),
        ("note", 'A note, with "quotes", <tags> and accents: é ñ', 5, "Raúl Bitrán", False, False),
        ("note", "A hidden note", 1, "Brasil", True, False),
        ("name", "A name for the weekend map", 2, "", False, False),
    ]
    assert [(r.settings.alpha, r.settings.k, r.settings.days) for r in kept] == [
        *[(0.5, 8, (0, 1, 2, 3, 4, 5, 6))] * 4,
        (0.25, 5, (5, 6)),
    ]
    assert {(r.town_name, r.made) for r in kept} == {
        ("La Serena", datetime(2026, 1, 5, 19, 30, tzinfo=UTC))
    }
    named = run(example, "SELECT token, town, segment FROM remarks ORDER BY id")
    assert [(r.token, r.town, r.segment) for r in kept] == named


def test_the_example_takes_more(example, clusters):
    store.add(note := note_on(clusters, 0, "New"))
    assert store.remarks()[5:] == store.remarks(clusters.town) == [note]


@pytest.mark.parametrize(
    "settings",
    [
        make_settings("paper", "school-run", alpha=0.35, method="srfgw"),
        Settings(k=2, target=((0.0, 1.0), (1.0, 0.0)), hours=((7.5, 9),), connected=True),
    ],
)
def test_a_remark_comes_back_with_its_settings(clusters, settings):
    store.add(
        note := note_on(replace(clusters, settings=settings), 5, "'); DROP TABLE remarks; --")
    )
    assert store.remarks() == [note]


def test_reading_makes_no_store(clusters):
    assert store.remarks() == []
    assert store.adopted_names(clusters) == {}
    assert not store.store_path().parent.exists()


def test_many_at_once_are_each_kept_once(clusters):
    notes = [note_on(clusters, 0, f"Note {n}") for n in range(12)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(store.add, notes * 2))
    assert sorted(note.text for note in store.remarks()) == sorted(note.text for note in notes)


def test_a_group_has_one_adopted_name_under_each_settings(clusters):
    other = replace(clusters, settings=replace(clusters.settings, alpha=0.1))
    names = name_for(other, 1, "Far"), name_for(clusters, 1, "Old"), name_for(clusters, 1, "New")
    for name in names:
        store.add(name)
        store.set_adopted(name, True)
    assert (store.adopted_names(clusters), store.adopted_names(other)) == ({1: "New"}, {1: "Far"})
    store.set_hidden(names[2], True)
    assert store.adopted_names(clusters) == {}


def foreign_database(path):
    path.unlink()
    run(path, "CREATE TABLE recipes (name)")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("street,note\n" * 50), "not a workshop store"),
        (foreign_database, "not a workshop store"),
        (lambda path: path.write_bytes(path.read_bytes()[:4096]), "cut off"),
        (lambda path: path.write_bytes(path.read_bytes()[:-10]), "cut off"),
        (lambda path: path.write_bytes(path.read_bytes()[:50]), "cut off"),
        (lambda path: path.write_bytes(path.read_bytes()[:1]), "cut off"),
        (lambda path: run(path, "PRAGMA user_version = 2"), "newer roadpart"),
    ],
)
def test_a_store_that_is_not_ours_says_so_and_is_left_alone(example, clusters, spoil, message):
    spoil(example)
    before = example.read_bytes()
    for use in (store.remarks, lambda: store.add(note_on(clusters, 0, "A note"))):
        with pytest.raises(InputError, match=f"workshop.sqlite: .*{message}"):
            use()
    assert store.adopted_names(clusters) == {}
    assert example.read_bytes() == before


def test_a_full_disk_is_reported_and_loses_nothing(example, clusters, monkeypatch):
    connect, kept = sqlite3.connect, store.remarks()

    def with_no_room(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute("PRAGMA max_page_count = 1")  # SQLite takes this as "no more than now"
        return database

    monkeypatch.setattr(sqlite3, "connect", with_no_room)
    with pytest.raises(InputError, match="disk is full"):
        store.add(replace(note_on(clusters, 0, "Long"), text="x" * 9000))
    assert store.remarks() == kept
