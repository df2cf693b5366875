"""A town's clusters as zones in one piece."""

from scipy import sparse

from roadpart._support.arrays import Labels
from roadpart.analysis.features.matrices import DistanceMatrices
from roadpart.analysis.settings import Settings
from roadpart.clustering.zones.annealing import Zoning, connected_labels
from roadpart.clustering.zones.regions import contract, grow


def node_links(matrices: DistanceMatrices) -> sparse.csr_array:
    """Return which of the clustered segments touch.

    Each of the others goes with the nearest clustered one. So a zone may run through unmeasured
    streets, but two zones never rely on the same one.
    """
    return contract(matrices.graph, grow(matrices.graph, matrices.nodes))


def connected_zones(
    matrices: DistanceMatrices,
    settings: Settings,
    start: Labels | None = None,
    previous: Labels | None = None,
) -> Labels:
    """Return exactly k connected zones, labelled from 0, or raise an `InputError`.

    `start` is the method's own partition. srGW takes it as one start among many; for the other
    methods it is mended and its boundaries improved, so that the zones are still theirs. `previous`
    is the zones at a neighbouring alpha, which srGW keeps unless it finds clearly better ones.
    """
    problem = Zoning(
        distances=matrices.blend(settings.alpha),
        links=node_links(matrices),
        weights=matrices.weights,
        landmarks=matrices.landmarks,
        mass=matrices.mass,
        k=settings.k,
        least=settings.min_size,
    )
    explore = settings.method == "srgw"
    return connected_labels(problem, settings.seed, start, previous, explore=explore)
