from sklearn.metrics import adjusted_rand_score

from tests.browser.driving import choose, eventually, nudge, settle


def drawn_groups(page, key):
    """Return the group of each place on a plot."""
    traces = page.locator(f".st-key-{key} .js-plotly-plot").evaluate("(plot) => plot.data.slice(1)")
    return {
        place: trace["name"]
        for trace in traces
        for place in zip(trace["x"], trace["y"], strict=True)
    }


def shown_score(page):
    return float(page.get_by_role("heading", name="Score").inner_text().split()[-1])


def drawn_score(page):
    planted, found = drawn_groups(page, "lab-planted"), drawn_groups(page, "lab-found")
    if planted.keys() != found.keys():
        return None
    return round(adjusted_rand_score(list(planted.values()), [found[at] for at in planted]), 2)


def test_the_score_is_that_of_the_groups_drawn_and_follows_the_controls(demo_server, open_page):
    page = open_page(demo_server.url + "/lab")
    curve = page.locator(".st-key-lab-scores .js-plotly-plot")
    curve.wait_for()
    settle(page)
    balanced, graph = shown_score(page), drawn_groups(page, "lab-planted")
    assert len(graph) == 200
    assert drawn_score(page) == balanced
    assert round(curve.evaluate("(plot) => plot.data[0].y[10]"), 2) == balanced
    assert curve.bounding_box()["y"] + curve.bounding_box()["height"] < 768

    nudge(page, "alpha", "End")
    eventually(page, lambda: drawn_score(page) == shown_score(page) < balanced)
    assert drawn_groups(page, "lab-planted") == graph

    choose(page, "Shape", "Star")
    choose(page, "Method", "Ward")
    eventually(page, lambda: drawn_groups(page, "lab-planted") != graph)
    eventually(page, lambda: drawn_score(page) == shown_score(page))
