import numpy as np
from sklearn.metrics import adjusted_rand_score
from threadpoolctl import threadpool_limits

from benchmarks.shrinkage import CURVES_ALONE, volume_explained
from roadpart.analysis.features.shrinkage import shrunk
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.loading import load_town
from tests.analysis.planted import planted

MINUTES = np.arange(672) * 15


def test_noisy_curves_end_nearer_their_truth_and_clean_ones_keep_their_shape():
    rng = np.random.default_rng(0)
    truth = 1 + 0.3 * np.sin(2 * np.pi * (MINUTES / 1440 + rng.random((80, 1))))
    noise = np.repeat([0.01, 2.0], 40)[:, None] * rng.standard_normal(truth.shape)
    errors = (shrunk(truth + noise, MINUTES, 10080) - truth).std(axis=1)
    assert errors[:40].max() < 0.1
    assert errors[40:].max() < 0.3


def test_slots_hours_apart_are_left_alone():
    curves = np.random.default_rng(0).random((5, 4))
    assert np.array_equal(shrunk(curves, np.arange(4) * 360, 1440), curves)


def test_shapes_are_recovered_better_when_volumes_differ_greatly():
    town, kinds = planted(120, volumes=(0.2, 1000), with_speeds=False)
    plain, better = (
        adjusted_rand_score(kinds, find_clusters(town, Settings(alpha=0, k=3, shrink=on)).numbers)
        for on in (False, True)
    )
    assert better > max(plain + 0.2, 0.8)


def test_the_curves_of_aarhus_no_longer_sort_its_streets_by_volume(shared):
    town = load_town(shared / "aarhus/streets.geojson", shared / "aarhus/traffic.parquet")
    assert volume_explained(town, Settings(**CURVES_ALONE)) <= 0.3
    assert volume_explained(town, Settings(shrink=False, **CURVES_ALONE)) > 0.6


def test_the_curves_do_not_depend_on_how_many_threads_blas_has():
    curves, results = np.random.default_rng(0).random((120, 672), np.float32), []
    for threads in 1, 2:
        with threadpool_limits(threads):
            results.append(shrunk(curves, np.arange(672) * 15, 672 * 15).tobytes())
    assert results[0] == results[1]
