"""Every reading of a result, on each kind of data that a town may have."""

from dataclasses import replace

import numpy as np
import pytest

from roadpart.analysis.evaluate.choose import resolve_auto
from roadpart.analysis.evaluate.quality import measure
from roadpart.analysis.evaluate.stability import confidence
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.summary.barycenters import barycenters, street_profile
from roadpart.analysis.summary.similar_streets import most_alike, telling_pair
from roadpart.views.text.descriptions import facts, street_facts, summarise
from roadpart.views.text.explanations import explain_choice, explain_confidence, explain_street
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


def possible_scores(kind, settings):
    names = {"q_network", "pieces"}
    if kind != "no traffic" or settings.features == "tags":
        names.add("q_traffic")
    if settings.k > 1:
        names.add("silhouette")
    if kind in {"daylight", "speeds only", "some speeds", "a typical day"}:  # speeds that differ
        names.add("tvn")
        # By their tags, the measured streets form clusters that do not touch.
        if settings.k > 1 and settings.features == "traffic":
            names.add("ns")
    return names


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
    assert barycenters(clusters).keys() == set(clusters.numbers[clusters.measured]) - {0}
    scores = measure(clusters)
    given = {name: value for name, value in scores.items() if value is not None}
    assert given.keys() == possible_scores(kind, settings)
    assert np.isfinite(list(given.values())).all()

    _, choices = resolve_auto(town, settings, alpha="alpha" in chosen, k=True)
    texts = [explain_confidence(sure), *map(explain_choice, choices)]
    for one in summaries.values():
        texts += [one.name, one.sentence, *dict(facts(one)).values()]
    for position in np.flatnonzero(clusters.numbers)[:6]:
        texts += [*explain_street(clusters, position)]
        texts += dict(street_facts(town, position)).values()
        assert position not in most_alike(clusters, position)
        assert (street_profile(clusters, position) is not None) == clusters.measured[position]
    assert not [text for text in texts if "nan" in text or "inf" in text or "None" in text]
    pair = telling_pair(clusters)
    if "q_traffic" in given:
        assert len(set(pair)) == 2
    else:
        assert pair is None
