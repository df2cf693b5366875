import math

import pytest

from roadpart import limits
from roadpart.analysis.settings import PERIODS, Settings, make_settings
from roadpart.errors import InputError, LimitError


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"weights": "area"}, "uniform, length, traffic"),
        ({"weights": ["length"]}, "weights"),
        ({"features": "colour"}, "traffic, tags"),
        ({"beta": 1.5}, "from 0 to 1"),
        ({"beta": math.nan}, "beta"),
        ({"window": -1}, "from 0 to 24"),
        ({"window": "2h"}, "window"),
        ({"min_size": 0}, "min_size"),
        ({"min_size": 2.5}, "whole number"),
        ({"days": ()}, "at least one day"),
        ({"days": (1, 7)}, "Monday is 0"),
        ({"days": 3}, "days"),
        ({"hours": (7, 9)}, "span"),
        ({"hours": [(7, 25)]}, "0 to 24"),
        ({"hours": [(7, 7)]}, "different"),
        ({"alpha": 2}, "(?i)alpha"),
        ({"k": 0}, "k"),
        ({"preset": "book"}, "paper"),
        ({"period": "easter"}, "weekends"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(chosen, cause):
    with pytest.raises(InputError, match=cause):
        make_settings(**chosen)


def test_k_past_the_limit_is_refused_by_naming_the_limit():
    assert Settings(k=limits.CLUSTERS).k == limits.CLUSTERS
    with pytest.raises(LimitError, match=f"limit is {limits.CLUSTERS}"):
        Settings(k=limits.CLUSTERS + 1)


def test_one_choice_spelt_two_ways_is_one_cache_key():
    listed = Settings(days=[6, 5, 5], hours=[[15, 17], [7, 9]])
    assert len({listed, Settings(days=(5, 6), hours=((7.0, 9.0), (15.0, 17.0)))}) == 1


def test_the_papers_preset_does_not_shrink_and_yields_to_a_chosen_value():
    settings = make_settings(preset="paper", beta=0.2)
    assert not settings.shrink
    assert settings.window == pytest.approx(0.05 * 7 * 24)
    assert settings.beta == 0.2


@pytest.mark.parametrize("name", PERIODS)
def test_a_named_period_can_be_recognised_in_the_settings(name):
    settings = make_settings(period=name)
    assert (settings.days, settings.hours) == (PERIODS[name].days, PERIODS[name].hours)
