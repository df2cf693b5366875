"""Tables for reading, with headings in the reader's language."""

from collections.abc import Mapping

import pandas as pd

from roadpart._support.language import say, tr
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.stability import Confidence
from roadpart.views.text.descriptions import Names, facts, summarise
from roadpart.views.text.labels import MEASURES


def clusters_listing(clusters: Clusters, names: Names, sure: Confidence | None) -> pd.DataFrame:
    """Return one row of text for each cluster."""
    rows = []
    for number, summary in summarise(clusters).items():
        row: dict[str, str] = {tr("Cluster"): str(number), tr("Name"): names[number]}
        row |= {say(label): say(value) for label, value in facts(summary)}
        if sure:
            row[tr("Stability")] = tr("{share:.0%}", share=sure.stability[number])
        rows.append(row)
    return pd.DataFrame(rows).fillna("–").rename(columns=str)


def streets_listing(clusters: Clusters, names: Names, sure: Confidence | None) -> pd.DataFrame:
    """Return one row for each segment."""
    segments = clusters.town.segments
    numbers = pd.Series(clusters.numbers, dtype="Int64")
    columns = {
        tr("Street"): segments["name"].replace("", tr("Unnamed street")),
        tr("Length (m)"): segments["length_m"].round(),
        tr("Cluster"): numbers.where(numbers > 0),
        tr("Name"): pd.Series(clusters.numbers).map(names).fillna(tr("No data")),
    }
    if clusters.estimated.any():
        columns[tr("Estimated")] = clusters.estimated
    if sure:
        columns[tr("Confidence")] = sure.streets.round(2)
    table = pd.DataFrame({str(heading): values for heading, values in columns.items()})
    return table.iloc[segments["name"].replace("", None).sort_values(kind="stable").index]


def scores_listing(methods: Mapping[str, Mapping[str, float | None]]) -> pd.DataFrame:
    """Return a row of Markdown for each measure, and a column for each method."""
    rows = {}
    for key, measure in MEASURES.items():
        scores = {str(name): found.get(key) for name, found in methods.items()}
        known = [score for score in scores.values() if score is not None]
        if not known:
            continue
        higher = measure.better == "higher"
        best = _figure((max if higher else min)(known), measure.format)
        cells = {
            name: "–" if s is None else _figure(s, measure.format) for name, s in scores.items()
        }
        way = tr("Higher is better.") if higher else tr("Lower is better.")
        rows[f"**{say(measure.label)}**"] = {
            **{name: f"**{cell}**" if cell == best else cell for name, cell in cells.items()},
            str(tr("What it means")): f"{say(measure.explanation)} {way}",
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _figure(value: float, form: str) -> str:
    return tr("{value:{form}}", value=value, form=form)
