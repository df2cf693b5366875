import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import roadpart
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from tests.browser.driving import drawn_numbers, eventually, settle, street_map, view


def numbers(method, alpha):
    return find_clusters(roadpart.demo_town(), Settings(method=method, alpha=alpha)).numbers


def test_methods_are_compared_on_maps_that_move_together_and_in_a_table(demo_server, open_page):
    page = open_page(demo_server.url + "/compare")
    street_map(page)
    settle(page)
    maps = page.locator(".rp-map").all()
    cells = [(method, alpha) for method in ("frechet", "srgw", "srfgw") for alpha in (0, 0.5, 1)]
    for box, cell in zip(maps, cells, strict=True):
        assert adjusted_rand_score(drawn_numbers(box), numbers(*cell)) == 1
    assert drawn_numbers(maps[4]) == numbers("srgw", 0.5).tolist()

    start = view(maps[0])
    maps[4].hover()
    page.mouse.wheel(0, -240)
    eventually(page, lambda: view(maps[0])[0] > start[0])
    eventually(
        page, lambda: all(view(box) == pytest.approx(view(maps[4]), abs=5e-4) for box in maps)
    )

    page.get_by_text("Side by side").click()
    page.get_by_text("Where they disagree").wait_for()
    settle(page)
    first, second, differing = (
        np.array(drawn_numbers(box)) for box in page.locator(".rp-map").all()
    )
    assert ((differing > 0) == (first != second)).all()
    assert f"{(first != second).sum()} of" in page.get_by_test_id("stMetricValue").inner_text()

    page.get_by_text("Scores", exact=True).click()
    row = page.locator("tr", has_text="(ARI)")
    row.wait_for()
    assert page.locator("thead th", has_text="Ward").count() == 1
    assert f"{adjusted_rand_score(first, second):.2f}" in row.inner_text()
    assert "Higher is better" in row.inner_text()
