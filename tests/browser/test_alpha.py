import re

import roadpart
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import sweep
from tests.browser.driving import drawn_numbers, eventually, pixels, point_on, settle, street_map


def test_the_slider_recolours_while_dragged_with_no_word_to_the_server(demo_server, open_page):
    steps = [step.numbers.tolist() for step in sweep(roadpart.demo_town(), Settings())]
    page, sent = open_page("about:blank", has_touch=True), []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    page.goto(demo_server.url + "/alpha?alpha=0.5")
    box, slider = street_map(page), page.locator(".rp-rail input")
    page.get_by_role("button", name="Explore with k").wait_for()
    settle(page)
    assert len(steps) == 21
    assert drawn_numbers(box) == steps[10]
    sent.clear()
    page.on("request", lambda request: "/static/" in request.url or sent.append(request.url))

    def shows(step):
        eventually(page, lambda: page.inner_text(".rp-reading") == f"alpha {step / 20:.2f}")
        assert drawn_numbers(box) == steps[step]

    rail, streets, legend = slider.bounding_box(), pixels(box), page.inner_html(".rp-legend")

    def spot(step):
        return rail["x"] + 13 + (rail["width"] - 26) * step / 20, rail["y"] + rail["height"] / 2

    page.mouse.move(*spot(10))
    page.mouse.down()
    for step in (6, 2):
        page.mouse.move(*spot(step))
        shows(step)
    page.mouse.up()
    assert pixels(box) != streets
    eventually(page, lambda: f"{steps[2].count(1)} segments" in page.inner_text(".rp-entry"))
    assert page.inner_html(".rp-legend") != legend
    assert page.locator(".rp-legend .rp-week svg").count() == len(set(steps[2]) - {0})
    slider.press("ArrowRight")
    shows(3)
    page.touchscreen.tap(*spot(16))
    shows(16)

    page.get_by_role("button", name="Play").click()
    eventually(page, lambda: page.inner_text(".rp-reading") not in {"alpha 0.80", "alpha 0.85"})
    page.get_by_role("button", name="Pause").click()
    slider.press("Home")
    page.wait_for_timeout(600)
    shows(0)

    street = max(range(len(steps[0])), key=lambda s: len({step[s] for step in steps}))
    box.evaluate("(box, street) => box.streetMap.goTo(street)", street)
    page.wait_for_timeout(400)
    box.click(position=point_on(box, street))
    heights = re.findall(r"[ M]\d+,([\d.]+)(?=C|$)", page.get_attribute(".rp-trace", "d"))
    assert len(heights) == 21
    bars = page.locator(".rp-bands rect").evaluate_all(
        "(all) => all.map((r) => [r.x.baseVal.value, r.y.baseVal.value, r.height.baseVal.value])"
    )
    for step, height in enumerate(heights):
        column = sorted((top, size) for x, top, size in bars if round(x) == step)
        top, size = column[sorted(set(steps[step]) - {0}).index(steps[step][street])]
        assert top < float(height) < top + size

    page.get_by_role("button", name="Full screen").click()
    eventually(page, lambda: page.evaluate("document.fullscreenElement?.matches('.rp-player')"))
    page.get_by_role("button", name="Full screen").click()
    assert sent == []

    slider.press("ArrowRight")
    shows(1)
    page.get_by_role("button", name="Open in Explore").click()
    page.wait_for_url(re.compile(r"\d/\?method=srgw&alpha=0.05&k=8"))
    page.locator("iframe[title*='folium']").wait_for()
    settle(page)
    assert drawn_numbers(street_map(page)) == steps[1]
