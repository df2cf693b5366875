from datetime import date

import numpy as np
import ot
import pytest

from roadpart.analysis.change.question import ChangeQuestion, suggested_periods, with_period
from roadpart.analysis.change.speed_shift import SpeedShift
from roadpart.errors import InputError
from tests.analysis.change.ladder import AFTER, BEFORE, readings, town_of


def test_the_suggested_periods_share_the_readings_evenly(tmp_path):
    assert ChangeQuestion(*suggested_periods(town_of(tmp_path, readings(2)), "")) == ChangeQuestion(
        BEFORE, AFTER
    )


@pytest.mark.parametrize(
    ("first", "last", "before", "after"),
    [
        ("09-09", "09-15", "2024-09-09..2024-09-15", AFTER),
        ("10-07", "10-20", BEFORE, "2024-10-07..2024-10-20"),
        ("09-23", "10-02", "2024-09-23..2024-10-02", "2024-10-03..2024-10-12"),
        ("09-27", "10-06", "2024-09-17..2024-09-26", "2024-09-27..2024-10-06"),
    ],
)
def test_a_drag_moves_the_nearer_period_and_the_other_gives_way(first, last, before, after):
    days = (date.fromisoformat(f"2024-{day}") for day in (first, last))
    assert with_period(ChangeQuestion(BEFORE, AFTER), *days) == ChangeQuestion(before, after)


@pytest.mark.parametrize("text", ["area.geojson", "Berlin", "1,2;3,4", "1,2;3;4,5", "0,0;0,1;99,0"])
def test_a_links_scheme_is_numbers_and_nothing_else(text):
    with pytest.raises(InputError, match="scheme cannot be"):
        ChangeQuestion.from_link({"scheme": text})


def test_the_transport_between_speeds_is_pots():
    before, after = np.random.default_rng(0).dirichlet(np.ones(12), 2)
    bins = np.arange(12.0)
    assert SpeedShift(before, after).plan == pytest.approx(ot.emd_1d(bins, bins, before, after))


def test_how_many_slowed_and_by_how_much():
    shift = SpeedShift(np.array([0.4, 0, 0.3, 0.3]), np.array([0.7, 0, 0.3, 0]))
    assert shift.moved(-1) == pytest.approx((0.6, 7.5))
    assert shift.moved(1)[0] == pytest.approx(0)
