"""GeoParquet, and plain Parquet tables with shapes or coordinates."""

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq

from roadpart.streets.formats import table
from roadpart.streets.layer import Layer, make_layer
from roadpart.unpack import Member


def read(member: Member) -> Layer:
    """Read a Parquet file's rows and shapes."""
    with member.path.open("rb") as file:
        if b"geo" not in (pq.read_schema(file).metadata or {}):
            rows = pq.read_table(file).to_pandas(integer_object_nulls=True)
            return table.layer(_with_index(rows), member.name)
        frame = gpd.read_parquet(file, to_pandas_kwargs={"integer_object_nulls": True})
    return layer(frame, member.name)


def layer(frame: gpd.GeoDataFrame, source: str) -> Layer:
    """Return a GeoDataFrame as a layer."""
    rows = _with_index(frame.select_dtypes(exclude="geometry"))
    return make_layer(rows, frame.geometry.to_numpy(), frame.crs, source)


def _with_index(rows: pd.DataFrame) -> pd.DataFrame:
    """Turn a named index, such as OSMnx's u, v and key, into columns."""
    return rows.reset_index(allow_duplicates=True) if any(rows.index.names) else rows
