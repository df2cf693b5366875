import numpy as np
import pytest

from roadpart._support import progress
from roadpart.traffic.simulator import simulate
from tests.traffic.networks import draw, grid_lines


@pytest.fixture(scope="module")
def commuter_town():
    """A centre of main streets, a suburb 1 km away, and one road between them, drawn inbound."""
    centre = grid_lines(6)
    suburb = [[(x - 1700, y) for x, y in line] for line in grid_lines(8)]
    highway = ["primary"] + ["secondary"] * len(centre) + ["residential"] * len(suburb)
    return simulate(draw([[(-1000, 200), (0, 200)], *centre, *suburb], highway=highway))


def by_hour(traffic, row):
    return traffic.curves[row].reshape(7, 24, 4).mean(axis=2)


def test_commuters_drive_in_on_weekday_mornings_and_home_in_the_evening(commuter_town):
    inbound, outbound = (by_hour(commuter_town, row)[:5].mean(axis=0) for row in (0, 1))
    assert inbound[7:9].sum() > 1.5 * outbound[7:9].sum()
    assert outbound[17:19].sum() > 1.3 * inbound[17:19].sum()
    assert inbound.sum() == pytest.approx(outbound.sum(), rel=0.1)


def test_nights_and_sunday_mornings_are_quiet(commuter_town):
    inbound = by_hour(commuter_town, 0)
    assert inbound[:, 3].max() < inbound[:5, 8].min() / 10
    assert inbound[6, 7] < inbound[:5, 7].min() / 3


def test_swings_measure_the_sampling_noise_of_a_quiet_street(commuter_town):
    quiet = commuter_town.curves.mean(axis=1) < 10
    # Four quarter-hours of Poisson counts make one hour, so the variance equals the flow.
    variance = np.mean(commuter_town.curve_swing[quiet] ** 2)
    assert variance == pytest.approx(commuter_town.curves[quiet].mean(), rel=0.1)


def test_speeds_follow_the_limit():
    lines = grid_lines(5, block=400)
    limit = np.where(np.arange(len(lines)) % 2, 30.0, 70.0)
    traffic = simulate(draw(lines, highway="primary", maxspeed_kmh=limit))
    mean = traffic.histograms @ (np.arange(32) * 5 + 2.5)
    slow = limit[traffic.directions["position"]] == 30
    assert mean[slow].max() < 31
    assert 50 < np.median(mean[~slow]) < 70


@pytest.mark.parametrize(
    "streets",
    [
        draw([[(0, 0), (80, 0)]]),
        draw([[(0, 0), (80, 0)]], oneway=True, highway="motorway_link"),
        draw([[(0, 0), (50, 50), (0, 90), (0, 0)]], highway="track", lanes=0.0, maxspeed_kmh=0.0),
        draw([[(0, 0), (90, 0)], [(180, 0), (90, 0)], [(90, 0), (90, 0.01)]], oneway=True),
        draw([[(x, 0), (x + 60, 0)] for x in range(0, 400_000, 50_000)]),
        draw(grid_lines(4)),
    ],
    ids=["one street", "one ramp", "a loop", "a trap", "islands", "no tags"],
)
def test_every_direction_of_any_town_gets_traffic(streets):
    traffic = simulate(streets)
    assert len(traffic.directions) == (2 - streets.segments["oneway"]).sum()
    assert np.isfinite(traffic.curves).all()
    assert (traffic.curves.sum(axis=1) > 0).all()
    assert traffic.histograms.sum(axis=1) == pytest.approx(1)
    assert traffic.simulated
    assert "simulated" in traffic.report.notes[0]


def test_the_seed_alone_decides_the_traffic(monkeypatch):
    streets, runs = draw(grid_lines(7)), []
    for threads, seed in [(1, 5), (3, 5), (3, 6)]:
        monkeypatch.setenv("ROADPART_THREADS", str(threads))
        traffic = simulate(streets, seed)
        runs.append(np.hstack([traffic.curves, traffic.histograms]))
    assert np.array_equal(runs[0], runs[1])
    assert not np.array_equal(runs[1], runs[2])


def test_it_reports_progress_and_can_be_cancelled():
    def cancel(stage, share):
        if share:
            raise KeyboardInterrupt

    with progress.listening(cancel), pytest.raises(KeyboardInterrupt):
        simulate(draw(grid_lines(3)))
