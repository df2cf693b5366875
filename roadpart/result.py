"""`cluster`, and the result that it returns."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadpart.analysis.choose import resolve_auto
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.settings import Settings, make_settings
from roadpart.analysis.solve import find_clusters
from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.town import Town
from roadpart.views.wording import Names, cluster_names

if TYPE_CHECKING:
    import folium
    import geopandas as gpd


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
        """What you should know of this result."""
        return [str(note) for note in self._clusters.notes]

    def rename(self, names: Names) -> "Result":
        """Return the same clusters with some renamed, by number."""
        if unknown := names.keys() - self._clusters.medoids.keys():
            raise InputError(
                tr(
                    "There is no cluster {number} to name. The clusters are: {numbers}.",
                    number=repr(unknown.pop()),
                    numbers=", ".join(map(str, sorted(self._clusters.medoids))),
                )
            )
        return replace(self, _renamed={**self._renamed, **names})

    def to_geodataframe(self, *, confidence: bool = False) -> "gpd.GeoDataFrame":
        """Return one row a segment, with its cluster and, if asked, how sure that is."""
        from roadpart.views.exports import Export, segments_table

        return segments_table(Export(self._clusters, self._renamed, confidence=confidence))

    def explore(self) -> "folium.Map":
        """Return a folium map that needs no internet."""
        from roadpart.views.maps import cluster_map

        return cluster_map(self._clusters, self._renamed)

    def save(self, path: str | os.PathLike[str], *, confidence: bool | None = None) -> None:
        """Write .geojson, .gpkg, .csv, .xlsx, .png, .svg or an .html report."""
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
    **settings: Any,
) -> Result:
    """Cluster a town's streets.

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
    **settings
        Any other flag of `roadpart cluster`, such as `connected=True` or `preset="paper"`.
    """
    if not isinstance(town, Town):
        raise InputError(
            tr(
                "The town is a {kind}. Make one with load_town or demo_town.",
                kind=type(town).__name__,
            )
        )
    given: dict[str, Any] = {"alpha": alpha, "k": k}
    chosen = {name: value for name, value in given.items() if value != "auto"}
    wanted = make_settings(method=method, seed=seed, **chosen, **settings)
    return Result(solved(town, wanted, auto_alpha=alpha == "auto", auto_k=k == "auto"))


def solved(town: Town, settings: Settings, *, auto_alpha: bool, auto_k: bool) -> Clusters:
    """Return the clusters, with a note on each setting that was chosen by rule."""
    if not (auto_alpha or auto_k):
        return find_clusters(town, settings)
    settings, sentences = resolve_auto(town, settings, alpha=auto_alpha, k=auto_k)
    clusters = find_clusters(town, settings)
    return replace(clusters, notes=(*sentences, *clusters.notes))
