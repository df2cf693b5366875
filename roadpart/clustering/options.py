"""The settings of one partition, and the choices that each one offers."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from roadpart._support.language import tr
from roadpart._support.validation import check_choice, check_share, check_whole
from roadpart.errors import InputError

Target = str | float | tuple[tuple[float, ...], ...]

# Each method is the module of that name in `methods/`: see `dispatch.Method`.
METHODS = {
    "srgw": tr("Optimal transport (srGW)"),
    "srfgw": tr("Fused optimal transport (srFGW)"),
    "frechet": tr("Nearest centre (Fréchet k-means)"),
    "spectral": tr("Spectral clustering"),
    "ward": tr("Step-by-step merging (Ward)"),
}
TARGETS = {
    "mean": tr("Mean distance"),
    "max": tr("Largest distance"),
    "auto": tr("The better of mean and largest"),
    "coarsened": tr("Distances between first groups (coarsened)"),
}
SOURCES = {
    "distances": tr("Distances"),
    "adjacency": tr("Direct links (adjacency)"),
    "heat": tr("Diffusion (heat kernel)"),
}
STARTS = {
    "rows": tr("Spread by profile (k-means++ on rows)"),
    "distances": tr("Spread by distance (k-means++)"),
    "random": tr("Random centres"),
}
BARYCENTERS = {"medoid": tr("Most typical member (medoid)"), "full": tr("Average (barycenter)")}
SOLVERS = {"auto": tr("Fastest available"), "pot": tr("General solver (POT)")}


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to partition an attributed graph. Hashable, so that it can key a cache."""

    method: str = "srgw"
    alpha: float = 0.5
    k: int = 8
    restarts: int = 100  # 0 leaves only the starts that the caller brings
    seed: int = 0
    target: Target = "mean"  # one of TARGETS, a number or a k x k matrix
    source: str = "distances"
    start: str = "rows"
    embed: bool = False
    barycenter: str = "medoid"
    solver: str = "auto"

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        check_share("alpha", self.alpha)
        check_whole("k", self.k, 1)
        check_whole("restarts", self.restarts, 0)
        check_whole("seed", self.seed, 0)
        check_choice("source", self.source, SOURCES)
        check_choice("start", self.start, STARTS)
        check_choice("embed", self.embed, (False, True))
        check_choice("barycenter", self.barycenter, BARYCENTERS)
        check_choice("solver", self.solver, SOLVERS)
        object.__setattr__(self, "target", _checked_target(self.target, self.k))


def _checked_target(target: Any, k: int) -> Target:
    if isinstance(target, str):
        check_choice("target", target, TARGETS)
        return target
    if isinstance(target, Real):
        if not 0 < float(target) < math.inf:
            raise InputError.tr(
                "The target must be a finite distance above 0, not {value}.", value=str(target)
            )
        return float(target)
    shape = tr("The target must be a name, a number or a {k} x {k} matrix of numbers.", k=k)
    try:
        rows = tuple(tuple(map(float, row)) for row in target)
    except (TypeError, ValueError) as error:
        raise InputError(shape) from error
    if len(rows) != k or any(len(row) != k for row in rows):
        raise InputError(shape)
    if not all(0 <= value < math.inf for row in rows for value in row):
        raise InputError.tr("The target matrix has a value that is negative or not finite.")
    if not all(math.isclose(rows[i][j], rows[j][i]) for i in range(k) for j in range(i)):
        raise InputError.tr("The target matrix is not symmetric. Average it with its transpose.")
    return rows
