import numpy as np
import plotly.graph_objects as go
import pytest

import roadpart
from roadpart.analysis.evaluate.choose import choose_alpha, choose_k
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.summary.barycenters import Profile, barycenters
from roadpart.views import palette
from roadpart.views.plots.profiles import Series, coverage_plot, overview, speed_plot, week_plot
from roadpart.views.plots.scores import alpha_plot, k_plot
from roadpart.views.plots.series import at_volume_of, hourly


def daylight(level=1.0):
    """A week by the quarter hour: the hour's own number from 7:00 to 19:00, and unseen at night."""
    hours = np.arange(672) // 4 % 24
    curves = level * np.where((hours >= 7) & (hours < 19), hours, np.nan) * np.array([[1], [2]])
    shares = np.eye(32)[[6, 8]]
    return Profile(
        np.arange(672) * 15, curves, curves / 2, curves * 2, shares, ("in", "out"), "flow", True
    )


def test_every_plot_of_the_demo_is_valid_plotly_and_says_simulated():
    town = roadpart.demo_town()
    clusters = find_clusters(town, Settings())
    profiles = barycenters(clusters)
    shown = [Series(profiles[3], "three", 3)]
    figures = [
        overview(clusters, "medoid"),
        week_plot(town, shown),
        speed_plot(town, shown),
        coverage_plot(town, town.traffic),
        alpha_plot(town, choose_alpha(town, Settings())),
        k_plot(town, choose_k(town, Settings()), 0.5),
    ]
    for figure in map(go.Figure, figures):
        assert "Simulated traffic" in [note.text for note in figure.layout.annotations]
    assert {trace.line.color for trace in go.Figure(figures[0]).data} - {None} == set(
        palette.COLOURS[:8]
    )


def test_a_week_has_named_days_two_directions_and_nothing_at_night():
    figure = go.Figure(week_plot(roadpart.demo_town(), [Series(daylight(), "x", 1)]))
    assert figure.layout.xaxis.ticktext == ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
    band, _, inbound, outbound = figure.data
    tuesday_at_eight = (24 + 8) * 4
    assert (inbound.y[tuesday_at_eight], outbound.y[tuesday_at_eight]) == (8, 16)
    moment = np.datetime64(int(inbound.x0 + tuesday_at_eight * inbound.dx), "ms").item()
    assert moment.strftime("%a %H:%M") == "Tue 08:00"
    assert np.isnan(inbound.y[0])
    assert np.isnan(band.y).sum() == 7, "one closed shape a day"


def test_a_speed_bin_is_drawn_over_its_own_speeds():
    trace = speed_plot(roadpart.demo_town(), [Series(daylight(), "x", 1)])["data"][0]
    assert trace["x0"] + trace["dx"] * trace["y"].argmax() == 32.5


def test_hourly_means_keep_gaps_and_scaling_keeps_shape():
    means = hourly(daylight().curves, daylight())
    assert means[0, 7:19].tolist() == list(range(7, 19))
    assert np.isnan(means[0, 19])
    assert at_volume_of(daylight(10), daylight()).high == pytest.approx(
        daylight().high, nan_ok=True
    )
