"""The settings of one partition."""

from dataclasses import dataclass

Target = str | float | tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to partition an attributed graph. Hashable, so that it can key a cache."""

    method: str = "srgw"  # frechet, srgw, srfgw, spectral, ward
    alpha: float = 0.5
    k: int = 8
    restarts: int = 100
    seed: int = 0
    target: Target = "mean"  # mean, max, auto, coarsened, a number or a k x k matrix
    source: str = "distances"  # distances, adjacency, heat
    start: str = "rows"  # rows, distances, random
    embed: bool = False
    barycenter: str = "medoid"  # medoid, full
    solver: str = "auto"  # auto, pot
