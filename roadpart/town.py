"""A town: its segments, their traffic, and where both came from."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import TypeVar

import geopandas as gpd
import numpy as np
import shapely

from roadpart._support.cache import Cache, cache_for
from roadpart._support.threads import lazy
from roadpart.errors import InputError
from roadpart.storage.saved_view import SavedView
from roadpart.streets.model import Streets
from roadpart.traffic.model import Traffic

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Town:
    """Streets with their traffic. Make one with `load_town` or `demo_town`."""

    name: str
    streets: Streets
    traffic: Traffic | None
    timezone: str
    saved_view: SavedView = field(default_factory=SavedView)

    @property
    def segments(self) -> gpd.GeoDataFrame:
        """One row a segment. Changing it leaves the town as it is."""
        return self.streets.segments.copy(deep=False)

    @property
    def simulated(self) -> bool:
        """Whether the traffic comes from the simulator."""
        return self.traffic is not None and self.traffic.simulated

    @property
    def whole(self) -> "Town":
        """The town with all its readings, of which this may be a view."""
        return self

    @property
    def credit(self) -> str:
        """Whom the streets and the traffic must be credited to, or ""."""
        credits_ = self.streets.credit, self.traffic.report.credit if self.traffic else ""
        return " · ".join(filter(None, credits_))

    @lazy
    def fingerprint(self) -> str:
        """A hash of the content, by which caches, links and workshop stores know the town."""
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
            # Towns with no dates keep the fingerprints that links and workshop stores hold.
            if traffic.dated or traffic.modes != ("motor",):
                assert traffic.history is not None
                digest.update(traffic.history.digest.encode())
        return digest.hexdigest()[:32]

    @lazy
    def link_key(self) -> str:
        """The fingerprint, and a hash of what it leaves out: the name and the time zone."""
        label = hashlib.sha256(f"{self.timezone} {self.name}".encode(errors="backslashreplace"))
        return f"{self.fingerprint}-{label.hexdigest()[:8]}"

    @lazy
    def cache(self) -> Cache:
        """What was worked out from this town. Nothing in it may refer back to the town."""
        return cache_for(self.fingerprint)

    def answers_to(self, key: str) -> bool:
        """Tell whether a link names this town. Older links hold only the fingerprint."""
        return key in {self.link_key, self.fingerprint}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.roadpart` file, which `load_town` opens.

        Parameters
        ----------
        path
            Where to write. If that fails, an earlier file there stays whole.

        Returns
        -------
        None

        Examples
        --------
        >>> import roadpart
        >>> roadpart.demo_town().save("demo.roadpart")
        >>> roadpart.load_town("demo.roadpart")
        <Town 'La Serena': 951 segments>
        """
        from roadpart.storage.town_file import write_town

        parts = self.name, self.streets, self.whole.traffic, self.timezone, self.saved_view
        write_town(Path(path), *parts)

    def __repr__(self) -> str:
        return f"<Town {self.name!r}: {len(self.streets.segments):,} segments>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TownView(Town):
    """A town with the typical week of some of its readings. It is still the same town."""

    base: Town
    own_cache: Cache

    @property
    def whole(self) -> Town:
        """The town with all its readings."""
        return self.base

    @lazy
    def fingerprint(self) -> str:
        """That of the whole town."""
        return self.base.fingerprint

    @lazy
    def cache(self) -> Cache:
        """What was worked out from this week."""
        return self.own_cache


def once_a_town(work: Callable[[Town], T]) -> Callable[[Town], T]:
    """Keep a function's result in the town's cache."""
    return wraps(work)(lambda town: town.cache.get(work, lambda: work(town)))


def require_town(given: object) -> None:
    """Refuse what was given in place of a town, such as its file's name."""
    if not isinstance(given, Town):
        raise InputError.tr(
            "The town is a {kind}. Make one with load_town or demo_town.",
            kind=type(given).__name__,
        )
