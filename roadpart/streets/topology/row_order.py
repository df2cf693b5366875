"""Put a file's rows in an order that depends only on what they hold.

Which of two opposite lines is forward, which way a merged chain runs and where a clustering starts
all follow the order of the rows. Sorting them first gives one town from every order.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Indices
from roadpart._support.thresholds.streets import SAME_PLACE_DEGREES
from roadpart.streets.columns import as_ids, as_text, compact, find
from roadpart.streets.formats.layer import Layer
from roadpart.streets.own_ids import LASTING_IDS, ROW_NUMBERS

_ID_DIGITS = 20  # as many as a 64-bit integer has


def in_standard_order(layer: Layer, chosen_id: str | None = None) -> Layer:
    """Sort the rows by the file's own id, name, place from west to east, and other cells."""
    frame = layer.frame.reset_index(drop=True)
    shapes = frame.geometry.to_numpy()
    # A GIS numbers its rows afresh at each save, so those numbers say nothing of a row.
    names = [c for c in frame.columns.drop("geometry") if not _is_row_number(c)]
    table = pd.DataFrame(frame[sorted(names)])
    id_column = chosen_id if chosen_id in frame else find(table, *LASTING_IDS)
    labels = (id_column, find(table, "name|nom"))
    keys = [_ranks(_padded(as_ids(frame[column]))) for column in labels if column]
    keys += list(np.round(np.nan_to_num(shapely.bounds(shapes)) / SAME_PLACE_DEGREES).T)

    # Few rows tie so far, and only they are worth the time that it takes to compare whole rows.
    tied = pd.DataFrame(np.column_stack(keys)).duplicated(keep=False).to_numpy()
    if tied.any():
        drawings = pd.Series(shapely.to_wkt(shapes[tied])).fillna("")
        for texts in (drawings, *(as_text(table.loc[tied, name]) for name in table)):
            key = np.zeros(len(frame), np.int64)
            key[tied] = _ranks(texts)
            keys.append(key)
    return replace(layer, frame=frame.iloc[np.lexsort(keys[::-1])].reset_index(drop=True))


def _is_row_number(header: str) -> bool:
    """Tell whether a column is one that programs number rows in. R and pandas leave it unnamed."""
    return bool(re.fullmatch(rf"{ROW_NUMBERS}|", compact(header))) and header.isascii()


def _padded(ids: pd.Series) -> pd.Series:
    """Pad the numbers in ids with zeros, so that "A9" sorts before "A10"."""
    return ids.str.replace(r"\d+", lambda digits: digits[0].zfill(_ID_DIGITS), regex=True)


def _ranks(texts: pd.Series) -> Indices:
    """Return each text's place among the distinct ones, in sorted order."""
    return np.asarray(pd.factorize(texts, sort=True)[0])
