"""Every reading of a result, on each kind of data that a town may have."""

from dataclasses import replace

import numpy as np
import pytest

from roadpart.analysis.barycenters import barycenters, street_profile
from roadpart.analysis.choose import resolve_auto
from roadpart.analysis.confidence import confidence
from roadpart.analysis.neighbours import explain_street, most_alike, telling_pair
from roadpart.analysis.quality import measure
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.summaries import facts, street_facts, summarise
from tests.analysis.worked import HOURS, avenue, speeds, week


def measured_by(reading, **town):
    directions = {(i, d): reading(i + d) for i in range(0, 28, 2) for d in range(1 + (i > 9))}
    return avenue(28, directions, highway=["primary", "residential"] * 14, **town)


TOWNS = {
    "daylight": lambda: measured_by(
        lambda i: (np.where(abs(HOURS - 13) < 7, week(7 + i % 9), np.nan), speeds(20 + i))
    ),
    "curves only": lambda: measured_by(lambda i: (week(i % 24), None)),
    "speeds only": lambda: measured_by(lambda i: ([], speeds(20 + 3 * i))),
    "some speeds": lambda: measured_by(lambda i: (week(i % 24), speeds(i) if i > 12 else None)),
    "speed curves": lambda: measured_by(lambda i: (70 - week(i % 24), None), quantity="speed"),
    "a typical day": lambda: measured_by(lambda i: (week(i % 24)[:24], speeds(20 + i))),
    "daily totals": lambda: measured_by(lambda i: (np.arange(7.0) + i, None), step=1440),
    "no vehicles": lambda: measured_by(lambda i: (np.zeros(168), None)),
    "all alike": lambda: measured_by(lambda i: (week(8), speeds(30))),
    "no traffic": lambda: avenue(28),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", TOWNS)
@pytest.mark.parametrize(
    "chosen", [{"alpha": 0}, {"features": "tags"}, {"connected": True, "estimate": True, "k": 1}]
)
def test_every_reading_is_given_and_none_shows_a_missing_number(kind, chosen):
    town, settings = TOWNS[kind](), replace(Settings(k=3, restarts=3), **chosen)
    clusters = find_clusters(town, settings)
    summaries, sure = summarise(clusters), confidence(clusters)
    assert summaries.keys() == sure.stability.keys() == clusters.medoids.keys()
    assert len({one.name for one in summaries.values()}) == len(summaries)
    assert barycenters(clusters).keys() <= summaries.keys()
    assert all(value is None or np.isfinite(value) for value in measure(clusters).values())

    texts = [sure.sentence, *resolve_auto(town, settings, alpha="alpha" in chosen, k=True)[1]]
    for one in summaries.values():
        texts += [one.name, one.sentence, *dict(facts(one)).values()]
    for position in np.flatnonzero(clusters.numbers)[:6]:
        texts += [*explain_street(clusters, position).sentences]
        texts += dict(street_facts(town, position)).values()
        assert position not in most_alike(clusters, position)
        assert (street_profile(clusters, position) is not None) == clusters.measured[position]
    assert not [text for text in texts if "nan" in text or "inf" in text or "None" in text]
    assert len(set(telling_pair(clusters) or (0, 1))) == 2
