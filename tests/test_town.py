from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.worked import avenue, speeds, week

TOWN = avenue(2, {(0, 0): (week(8), speeds(30)), (1, 0): (week(17), speeds(50))})
TRAFFIC = TOWN.traffic
CHANGES = {
    "directions": TRAFFIC.directions.assign(direction=1),
    "curves": TRAFFIC.curves[::-1],
    "histograms": TRAFFIC.histograms[::-1],
    "curve_swing": np.ones_like(TRAFFIC.curves),
    "histogram_swing": np.ones_like(TRAFFIC.histograms),
    "quantity": "speed",
    "simulated": True,
}


@pytest.mark.parametrize("part", CHANGES)
def test_other_traffic_gives_another_fingerprint(part):
    other = replace(TOWN, traffic=replace(TRAFFIC, **{part: CHANGES[part]}))
    assert other.fingerprint != TOWN.fingerprint


def test_other_streets_give_another_fingerprint_and_another_name_does_not():
    assert avenue(2, length_m=[100.0, 101.0]).fingerprint != avenue(2).fingerprint
    assert replace(TOWN, name="Other").fingerprint == TOWN.fingerprint
