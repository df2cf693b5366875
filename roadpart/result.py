"""`cluster`, and the result that it returns."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadpart._support.language import say
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.choose import resolve_auto
from roadpart.analysis.given_names import names_on
from roadpart.analysis.settings import Settings, make_settings
from roadpart.analysis.solve import find_clusters
from roadpart.errors import InputError
from roadpart.town import Town, require_town
from roadpart.views.text.checks.open_questions import question_warnings
from roadpart.views.text.descriptions import Names, cluster_names
from roadpart.views.text.explanations import explain_choice

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd
    import plotly.graph_objects as go


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A town's clusters. They count from 1."""

    _clusters: Clusters
    _renamed: Names = field(default_factory=dict)

    @property
    def alpha(self) -> float:
        """The alpha that was used."""
        return self._clusters.settings.alpha

    @property
    def k(self) -> int:
        """The k that was used. Fewer clusters may have members: see `names`."""
        return self._clusters.settings.k

    @property
    def names(self) -> dict[int, str]:
        """Each cluster's name, by its number."""
        return {n: str(name) for n, name in cluster_names(self._clusters, self._renamed).items()}

    @property
    def objective(self) -> float:
        """The value that the method minimises."""
        return self._clusters.objective

    @property
    def approximate(self) -> bool:
        """Whether the town was so large that a sample of its streets stood in for all."""
        return self._clusters.approximate

    @property
    def notes(self) -> list[str]:
        """What you should know of this result, and the town's open questions."""
        notes = *self._clusters.notes, *question_warnings(self._clusters.town)
        return [str(say(note)) for note in notes]

    def rename(self, names: Names) -> "Result":
        """Return the same clusters with some renamed, by number.

        Parameters
        ----------
        names
            The new names, by cluster number.

        Returns
        -------
        Result
            A new result. This one is unchanged.

        Examples
        --------
        >>> import roadpart
        >>> result = roadpart.cluster(roadpart.demo_town(), k=3)
        >>> result.rename({1: "Old town"}).names[1]
        'Old town'
        """
        if unknown := names.keys() - self._clusters.medoids.keys():
            raise InputError.tr(
                "There is no cluster {number} to name. The clusters are: {numbers}.",
                number=repr(unknown.pop()),
                numbers=", ".join(map(str, sorted(self._clusters.medoids))),
            )
        return replace(self, _renamed={**self._renamed, **names})

    def to_geodataframe(self, *, confidence: bool = False) -> "gpd.GeoDataFrame":
        """Return one row a segment, with its cluster and, if asked, how sure that is.

        Parameters
        ----------
        confidence
            Whether to measure how sure each segment's cluster is, which takes a few seconds.

        Returns
        -------
        geopandas.GeoDataFrame
            The columns of the exports, in EPSG:4326.

        Examples
        --------
        >>> import roadpart
        >>> result = roadpart.cluster(roadpart.demo_town(), k=3)
        >>> sorted(result.to_geodataframe()["cluster"].unique().tolist())
        [1, 2, 3]
        """
        from roadpart.views.exports import Export, segments_table

        return segments_table(Export(self._clusters, self._renamed, confidence=confidence))

    def summary(self, *, confidence: bool = False) -> "pd.DataFrame":
        """Return one row a cluster: its name, size, volume, peaks, speeds and description.

        Parameters
        ----------
        confidence
            Whether to measure how sure each cluster is (`stability`), which takes a few seconds.

        Returns
        -------
        pandas.DataFrame
            The columns of a workbook's "clusters" sheet. What the data cannot give is NaN.

        Examples
        --------
        >>> import roadpart
        >>> result = roadpart.cluster(roadpart.demo_town(), k=3)
        >>> int(result.summary()["segments"].sum())
        951
        """
        from roadpart.views.exports import Export, clusters_table

        return clusters_table(Export(self._clusters, self._renamed, confidence=confidence))

    def plot(self, kind: str = "medoid") -> "go.Figure":
        """Return the barycenter plots: each cluster's week and speeds, as the dashboard has them.

        Parameters
        ----------
        kind
            "medoid" for the most typical street, or "average".

        Returns
        -------
        plotly.graph_objects.Figure
            One row a cluster. A notebook shows it.

        Examples
        --------
        >>> import roadpart
        >>> result = roadpart.cluster(roadpart.demo_town(), k=3)
        >>> result.plot().write_html("plots.html")
        """
        import plotly.graph_objects as go

        from roadpart.views.plots.profiles import overview

        figure = overview(self._clusters, kind, self._renamed)
        if figure is None:
            raise InputError.tr("These clusters have no traffic, so there is nothing to plot.")
        return go.Figure(figure).update_layout(height=100 + 90 * len(self._clusters.medoids))

    def explore(self) -> "folium.Map":
        """Return a folium map that needs no internet.

        Returns
        -------
        folium.Map
            The streets in their clusters' colours. A notebook shows it.

        Examples
        --------
        >>> import roadpart
        >>> result = roadpart.cluster(roadpart.demo_town(), k=3)
        >>> result.explore().save("map.html")
        """
        from roadpart.views.maps.folium_maps import cluster_map

        return cluster_map(self._clusters, self._renamed)

    def save(self, path: str | os.PathLike[str], *, confidence: bool | None = None) -> None:
        """Write .geojson, .gpkg, .csv, .xlsx, .png, .svg or an .html report.

        Parameters
        ----------
        path
            Where to write. Its ending chooses the format.
        confidence
            Whether to measure how sure the clusters are. By default, up to 10,000 segments.

        Returns
        -------
        None

        Examples
        --------
        >>> import roadpart
        >>> result = roadpart.cluster(roadpart.demo_town(), k=3)
        >>> result.save("clusters.gpkg", confidence=False)
        """
        from roadpart.views.exports import Export, write_export

        write_export(Export(self._clusters, self._renamed, confidence=confidence), Path(path))

    def __repr__(self) -> str:
        return f"<Result: {len(self._clusters.medoids)} clusters of {self._clusters.town.name!r}>"


def cluster(
    town: Town,
    method: str = "srgw",
    alpha: float | str = 0.5,
    k: int | str = 8,
    seed: int = 0,
    *,
    connected: bool | None = None,
    min_size: int | None = None,
    balance: str | None = None,
    tolerance: float | None = None,
    estimate: bool | None = None,
    preset: str | None = None,
    period: str | None = None,
    days: Sequence[int] | None = None,
    hours: Sequence[tuple[float, float]] | None = None,
    features: str | None = None,
    weights: str | None = None,
    beta: float | None = None,
    window: float | None = None,
    shrink: bool | None = None,
    target: str | float | Sequence[Sequence[float]] | None = None,
    source: str | None = None,
    start: str | None = None,
    restarts: int | None = None,
    embed: bool | None = None,
    barycenter: str | None = None,
    separate: bool | None = None,
    solver: str | None = None,
    steady: bool | None = None,
    exact: bool | None = None,
    dates: str | Sequence[Any] | None = None,
    skip_dates: str | Sequence[Any] | None = None,
    skip_holidays: bool | None = None,
    mode: str | None = None,
    put_back: str | Sequence[str] | None = None,
) -> Result:
    """Cluster a town's streets. A keyword left as None takes the preset's value, or its default.

    Parameters
    ----------
    town
        From `load_town` or `demo_town`.
    method
        "srgw", "srfgw", "frechet", "spectral" or "ward".
    alpha
        From 0 (traffic only) to 1 (network only), or "auto".
    k
        The most clusters wanted, or "auto".
    seed
        The same town, settings and seed give the same clusters and numbers.
    connected, min_size
        Keep each cluster in one piece, of at least this many segments.
    balance, tolerance
        Make connected clusters alike in "segments", "length" or "traffic" (daily volumes, summed).
        Each stays within this share of their mean; 0.2 by default.
    estimate
        Give each unmeasured street the cluster of the nearest measured one.
    preset
        "paper" starts from the paper's settings.
    period
        "week" (the default), "weekdays", "weekends", "rush-hours", "school-run" or "nights".
    days, hours
        Any other part of the week: days from Monday as 0, and spans such as `[(7, 9), (15, 17)]`.
    features
        Compare streets by their "traffic" (the default) or their map "tags".
    weights
        Segments count the same ("uniform", the default), or by "length" or "traffic".
    beta
        From 0 (speeds only) to 1 (curves only); 0.5 by default.
    window
        By how many hours two peaks may differ and still match; 2 by default.
    shrink
        Discount each curve's noise; on by default.
    target, source, start, restarts, embed, solver
        As for `partition`.
    barycenter, separate
        For srFGW: a "medoid" (the default) or "full" centre, and one each for curves and speeds.
    steady
        Keep close to the clusters of the next alpha; on by default.
    exact
        Use full matrices even in a large town.
    dates, skip_dates
        The dates to use, and those to leave out: "2023-03-20..2023-06-20,2023-09-04", or a list of
        dates and pairs of dates. Both ends count.
    skip_holidays
        Leave out the public holidays of the town's country.
    mode
        "motor" (the default), "heavy", "bike" or "pedestrian", if the town has it.
    put_back
        Use readings that were left out as faulty: "all", or some sensors' ids.

    Returns
    -------
    Result
        The clusters, numbered from 1.

    Examples
    --------
    >>> import roadpart
    >>> roadpart.cluster(roadpart.demo_town(), alpha=0.3, k=5, period="weekends")
    <Result: 5 clusters of 'La Serena'>
    """
    chosen: dict[str, Any] = {name: value for name, value in locals().items() if value is not None}
    require_town(chosen.pop("town", None))
    for name in ("alpha", "k"):
        if chosen.get(name) == "auto":
            del chosen[name]
    wanted = make_settings(**chosen)
    clusters = solved(town, wanted, auto_alpha=alpha == "auto", auto_k=k == "auto")
    return Result(clusters, names_on(clusters, town.saved_view.names))


def solved(town: Town, settings: Settings, *, auto_alpha: bool, auto_k: bool) -> Clusters:
    """Return the clusters, with a note on each setting that was chosen by rule."""
    if not (auto_alpha or auto_k):
        return find_clusters(town, settings)
    settings, choices = resolve_auto(town, settings, alpha=auto_alpha, k=auto_k)
    clusters = find_clusters(town, settings)
    return replace(clusters, notes=(*map(explain_choice, choices), *clusters.notes))
