import numpy as np
import pytest

from roadpart.views.maps.street_figures import line_widths, width_key
from roadpart.views.plots.outlines import panels
from roadpart.views.plots.series import cluster_profiles
from tests.analysis.worked import avenue, grouped, speeds, week

LEVELS = (1, 100, 100, 10, 10, 10)
TOWN = avenue(
    6, {(i, 0): (week(8 if i < 3 else 17, level=n), speeds(32)) for i, n in enumerate(LEVELS)}
)
CLUSTERS = grouped(TOWN, [1, 1, 1, 2, 2, 2])


def test_shapes_share_one_scale_whatever_the_volume_and_bars_mark_the_busier_hours():
    days, _ = panels(CLUSTERS, "average")
    assert [text for _, text in days.heads] == ["A weekday", "Saturday", "Sunday"]
    assert days.clusters[1][[0, 8, 17]] == pytest.approx([0.2, 1, 0.2])
    assert days.clusters[2][[0, 8, 17]] == pytest.approx([0.2, 0.2, 1])
    assert days.town[[0, 8, 17]] == pytest.approx([0.2, 0.6, 0.6])
    assert np.flatnonzero(days.extra[2][:24] > 0).tolist() == [17]


def test_the_full_week_has_the_clusters_volume_and_not_its_medoids():
    assert cluster_profiles(CLUSTERS, "medoid")[1].curves[0, 0] == pytest.approx(100)


def test_streets_of_almost_equal_volume_are_almost_as_wide():
    town = avenue(20, {(i, 0): (week(level=100 + i), None) for i in range(20)})
    assert line_widths(town).max() / line_widths(town).min() < 1.1
    volumes, tenths = zip(*width_key(town), strict=True)
    assert (sorted(volumes), sorted(tenths)) == (list(volumes), list(tenths))
