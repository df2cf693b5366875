"""Run the fast solver from many starts, then shake the best result to escape its local minimum."""

import numpy as np

from roadpart.arrays import Labels, Matrix, Vector
from roadpart.clustering.loss import Loss
from roadpart.clustering.moves import Descent, descent
from roadpart.clustering.options import Options
from roadpart.language import tr
from roadpart.threads import map_threads, thread_count

BATCH_CELLS = 2**28  # starts x n x n in one call to the kernel: progress shows between calls
THREAD_CELLS = 2**22  # under this, starting threads costs more than it saves
STARTS_PER_SHAKE = 6
MOST_ROUNDS = 4
TIE = 1e-12


def best_labels(loss: Loss, starts: Labels, nearness: Matrix, options: Options) -> Labels:
    """Return the lowest minimum found. `nearness` says which nodes a shake moves together."""
    descend = descent(loss)
    labels, score = _best_of(descend, starts.copy())
    shakes = options.restarts // STARTS_PER_SHAKE if options.solver == "auto" else 0
    rng = np.random.default_rng([options.seed, 1])
    for _ in range(MOST_ROUNDS if shakes else 0):
        shaken = np.array([_shaken(labels, nearness, loss.k, rng) for _ in range(shakes)])
        rival, rival_score = _best_of(descend, shaken)
        if rival_score > score - TIE:
            break
        labels, score = rival, rival_score
    return labels


def _best_of(descend: Descent, starts: Labels) -> tuple[Labels, float]:
    cells = starts.size * starts.shape[1]
    count = max(cells // BATCH_CELLS, min(thread_count(), cells // THREAD_CELLS), 1)
    batches = np.array_split(starts, min(count, len(starts)))
    stage = tr("Searching for clusters") if cells > BATCH_CELLS else None
    scores: Vector = np.concatenate(map_threads(descend, batches, stage))
    best = int(np.argmax(scores <= scores.min() + TIE))
    return starts[best], float(scores[best])


def _shaken(labels: Labels, nearness: Matrix, k: int, rng: np.random.Generator) -> Labels:
    """Hand the nodes round a random one to a random cluster."""
    size = min(int(rng.uniform(0.2, 1.5) * len(labels) / k), len(labels) - 1)
    row = nearness[rng.integers(len(labels))]
    return np.where(row <= np.partition(row, size)[size], rng.integers(k), labels)
