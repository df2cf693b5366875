import numpy as np
import pytest

from roadpart.traffic.simulator.run import sample_rows


@pytest.fixture(scope="module")
def rows():
    """Three streets for 800 vehicles an hour at 50 km/h, wanted by 60, 700 and 5,000."""
    demand = np.array([60.0, 700, 5000])[:, None, None] * np.ones((4, 672))
    rng = np.random.default_rng(0)
    return sample_rows(np.arange(3), demand, np.full(3, 800.0), np.full(3, 50.0), rng)


def test_a_free_street_carries_its_demand_and_a_full_one_its_capacity(rows):
    per_hour = np.bincount(rows.channel, rows.vehicles) / (4 * 168)
    assert per_hour[[0, 2]] == pytest.approx([60, 800], rel=0.02)


def test_load_slows_a_street(rows):
    free, busy, jammed = (np.median(rows.speed[rows.channel == c]) for c in range(3))
    assert free == pytest.approx(50, abs=1)
    assert 5 < jammed < busy - 5 < free - 15
