"""What the map says of each street, for towns with no traffic data."""

import numpy as np
import pandas as pd

from roadpart._support.arrays import Matrix
from roadpart.streets.osm.tags import MAIN_ROADS

# From the lanes where people live up to motorways. Any other class counts as residential.
RANKS = {
    "living_street": 0,
    "service": 0,
    "residential": 1,
    "unclassified": 2,
    **{name: rank for rank, name in enumerate(reversed(MAIN_ROADS), start=3)},
}
# Class is the one tag that nearly every street has.
SHARES = {"rank": 0.4, "maxspeed_kmh": 0.25, "lanes": 0.2, "oneway": 0.15}


def class_ranks(segments: pd.DataFrame) -> pd.Series:
    """Return each segment's place in `RANKS`. A slip road ranks with the road that it serves."""
    return segments["highway"].str.removesuffix("_link").map(RANKS).fillna(RANKS["residential"])


def tag_vectors(segments: pd.DataFrame) -> Matrix:
    """Return one row a segment, such that city-block distances are Gower's distances on the tags.

    A missing limit or number of lanes takes the median of its class, or else of the town.
    """
    ranks = class_ranks(segments)
    tags = segments[["maxspeed_kmh", "lanes", "oneway"]].astype(float)
    tags = tags.fillna(tags.groupby(ranks).transform("median")).fillna(tags.median()).fillna(0)
    tags = tags.assign(rank=ranks)[list(SHARES)]
    spread = (tags.max() - tags.min()).replace(0, 1)
    return np.asarray((tags - tags.min()) / spread * pd.Series(SHARES), np.float32)
