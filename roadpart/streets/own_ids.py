"""The ids that a street file gives its own lines, by which results join back to it."""

import re

import pandas as pd

from roadpart._support.thresholds.streets import NEARLY_BEST_ID_SHARE
from roadpart.streets.columns import compact
from roadpart.streets.model import Streets

SEPARATOR = ";"
ROW_NUMBERS = "(feature|object|gml|ogcf|f|g|o|row|esrio)id1?|unnamed0"
"""Columns that a program fills with the row's number, in the form that `compact` gives."""
_MADE_UP = "(feature|object|gml|ogcf|global|f|g|o|osm|way)id"
# Names of id columns, from the surest to the weakest. A GIS may renumber the last at any save.
_NAMES = (
    "id",
    "(segment|seg|link|edge|line|section|centerline|centreline)(id|no|code)|id(troncon|seg.*)",
    f"(?!(osmwayid|{_MADE_UP})$)(.+id|id.+|.*code|.*identifi.*)",
    "osmwayid",
    _MADE_UP,
)
LASTING_IDS = (*_NAMES[:2], "segment|link", *_NAMES[2:-1], "(osm|way)id")
"""Names of the columns whose ids stay with their lines from one save to the next, surest first."""


def id_column(streets: Streets) -> str | None:
    """Return the column of keys that names the file's lines best, if any does."""
    keys = streets.keys
    if not len(keys):
        return None
    if streets.id_column and (keys["column"] == streets.id_column).any():
        return streets.id_column
    columns = keys[keys["column"] != "segment"].groupby("column")
    covered, distinct = columns["position"].nunique(), columns["key"].nunique()

    def merit(column: str) -> tuple[bool, bool, bool, int, int]:
        name = compact(column)
        rank = next((n for n, one in enumerate(_NAMES) if re.fullmatch(one, name)), len(_NAMES))
        return (
            rank < len(_NAMES),
            covered[column] >= NEARLY_BEST_ID_SHARE * covered.max(),
            distinct[column] >= NEARLY_BEST_ID_SHARE * distinct.max(),
            -rank,
            distinct[column],
        )

    best = max(covered.index, key=merit, default=None)
    # A column with no telling name must at least give each line a value of its own.
    is_id = best is not None and (merit(best)[0] or distinct[best] >= covered[best])
    return best if is_id else None


def own_ids(streets: Streets) -> pd.Series:
    """Return each segment's ids in the street file, those drawn forward first; or NaN."""
    column, positions = id_column(streets), streets.segments.index
    if column is None:
        return pd.Series(index=positions, dtype="str")
    keys = streets.keys[streets.keys["column"] == column]
    return listed_by_segment(keys.sort_values("direction", kind="stable"), "key", positions)


def listed_by_segment(rows: pd.DataFrame, column: str, positions: pd.Index) -> pd.Series:
    """Return the distinct values that each `position` has in a column, as one text; or NaN."""
    rows = rows.drop_duplicates(["position", column])
    texts = (rows[column].astype(object) + SEPARATOR).groupby(rows["position"]).sum()
    return texts.astype("str").str.removesuffix(SEPARATOR).reindex(positions)
