import gzip
import json

from roadpart._support import progress
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters, sweep
from roadpart.dashboard.server import open_towns
from roadpart.workshop import board
from roadpart.workshop.room import room


def on_the_phones(hall):
    frames = json.loads(gzip.decompress(hall.follower.board.frames["en"].body))["frames"]
    return hall.follower.board.clusters.settings.seed, len(frames)


def host_shows(seed):
    room.shown = find_clusters(open_towns.starting_town(), Settings(k=2, seed=seed)), {}


def test_a_slow_slider_does_not_hold_back_the_map_and_is_dropped_if_the_host_moves_on(
    hall, monkeypatch
):
    seen = []

    def slow_sweep(town, settings):
        progress.report("Solving")
        seen.append(on_the_phones(hall))
        with progress.listening(None):
            host_shows(seed=2)
        return sweep(town, settings)

    monkeypatch.setattr(board, "PATIENCE_SECONDS", -1)
    monkeypatch.setattr(board, "sweep", slow_sweep)
    host_shows(seed=1)
    for _ in range(3):
        hall.follower.catch_up()
        seen.append(on_the_phones(hall))
    assert seen == [(1, 1), (1, 1), (2, 1), (2, 21), (2, 21)]
