import plotly.graph_objects as go
import pytest

import roadpart
from tests.analysis.worked import avenue, speeds, week


@pytest.fixture(scope="module")
def result():
    """Four slow streets with a morning peak, then two fast and busy ones with an evening peak."""
    slow, fast = (week(8), speeds(20)), (week(17, level=100), speeds(60))
    town = avenue(6, {(i, 0): slow if i < 4 else fast for i in range(6)})
    return roadpart.cluster(town, alpha=0, k=2, shrink=False).rename({1: "Lanes"})


def test_the_summary_has_a_row_a_cluster(result):
    summary = result.summary()
    assert summary["cluster"].tolist() == [1, 2]
    assert summary["segments"].tolist() == [4, 2]
    assert summary["daily_volume"].tolist() == [23 * 10 + 50, 23 * 100 + 500]
    assert summary.iloc[0].tolist().count("Lanes") == 1
    assert result.summary(confidence=True)["stability"].tolist() == [1, 1]


@pytest.mark.parametrize("kind", ["medoid", "average"])
def test_the_plot_shows_each_clusters_peak_under_its_name(result, kind):
    figure = result.plot(kind)
    assert isinstance(figure, go.Figure)
    weeks = [list(trace.y) for trace in figure.data if trace.line.color and len(trace.y) == 168]
    assert [(one.index(max(one)), round(max(one))) for one in weeks] == [(8, 50), (17, 500)]
    assert "Lanes" in figure.to_json()


def test_there_is_no_plot_of_an_unknown_kind_or_of_no_traffic(result):
    with pytest.raises(roadpart.InputError, match="medoid, average"):
        result.plot("mean")
    with pytest.raises(roadpart.InputError, match="nothing to plot"):
        roadpart.cluster(avenue(3), k=2).plot()
