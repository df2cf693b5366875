"""A town: its segments, their traffic, and where both came from."""

import hashlib
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from roadpart.streets.model import Streets
from roadpart.traffic.model import Traffic


@dataclass(frozen=True, eq=False, repr=False)
class Town:
    """Streets with their traffic. Make one with `load_town` or `demo_town`."""

    name: str
    streets: Streets
    traffic: Traffic | None
    timezone: str

    @property
    def segments(self) -> gpd.GeoDataFrame:
        """One row a segment. Changing it leaves the town as it is."""
        return self.streets.segments.copy(deep=False)

    @property
    def simulated(self) -> bool:
        """Whether the traffic comes from the simulator."""
        return self.traffic is not None and self.traffic.simulated

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content, for caches."""
        segments = self.streets.segments
        digest = hashlib.sha256(segments.drop(columns="geometry").to_csv().encode())
        digest.update(shapely.get_coordinates(segments.geometry.values).tobytes())
        if traffic := self.traffic:
            digest.update(traffic.directions.to_csv().encode())
            digest.update(f"{traffic.step_minutes} {traffic.quantity} {traffic.simulated}".encode())
            swings = traffic.curve_swing, traffic.histogram_swing
            for values in (traffic.curves, traffic.histograms, *swings):
                if values is not None:
                    digest.update(np.ascontiguousarray(values).ravel().data)
        return digest.hexdigest()[:32]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.roadpart` file, which `load_town` opens."""
        from roadpart.townfile import write_town

        write_town(Path(path), self.name, self.streets, self.traffic, self.timezone)

    def __repr__(self) -> str:
        return f"<Town {self.name!r}: {len(self.streets.segments):,} segments>"
