"""The Download menu."""

import json
from dataclasses import replace

import pandas as pd
from streamlit.testing.v1 import AppTest

from roadpart.dashboard.widgets import downloads
from roadpart.errors import InputError
from tests.browser.driving import drawn_numbers, nudge, settle, street_map
from tests.views.exports.samples import export


def fetch(page, label):
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    settle(page)
    return started.value


def test_each_press_gives_one_file_of_what_is_on_screen(demo_server, open_page):
    page = open_page(f"{demo_server.url}/?method=srgw&alpha=0.5&k=4&name2=%3D1%2B1")
    files = []
    page.on("download", lambda file: files.append(file.suggested_filename))
    box = street_map(page)
    settle(page)

    table = pd.read_csv(fetch(page, "CSV").path())
    assert table["cluster"].fillna(0).tolist() == drawn_numbers(box)
    assert set(table.query("cluster == 2")["cluster_name"]) == {"'=1+1"}
    features = json.loads(fetch(page, "GeoJSON").path().read_bytes())["features"]
    assert [f["properties"]["cluster"] or 0 for f in features] == drawn_numbers(box)
    fetch(page, "CSV")

    nudge(page, "alpha", "ArrowRight")
    assert files == [f"la-serena-clusters.{ending}" for ending in ("csv", "geojson", "csv")]


def menu(clusters):
    import streamlit as st

    from roadpart.dashboard import shell
    from roadpart.dashboard.widgets.downloads import download_menu

    shell._alerts.set(st.container())
    download_menu(clusters)
    shell.show_problem()


def test_a_failure_is_said_once_and_plainly(monkeypatch):
    def fail(*_):
        raise InputError("The disk is full.")

    monkeypatch.setattr(downloads, "write_export", fail)
    app = AppTest.from_function(menu, args=(export().clusters,), default_timeout=60)
    app.session_state["download"] = True
    app.run()
    app.button[0].click().run()
    assert [error.value for error in app.error] == [r"The disk is full\."]
    assert not app.run().error


def test_with_no_clusters_the_menu_is_disabled():
    app = AppTest.from_function(menu, args=(replace(export().clusters, medoids={}),))
    (popover,) = app.run(timeout=60).get("popover")
    assert popover.proto.popover.disabled
