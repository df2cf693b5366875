import pytest

from tests.browser.driving import eventually, serving, settle
from tests.browser.test_data import press, upload
from tests.doubtful import AS_COUNT, QUESTION, doubtful_town


@pytest.mark.parametrize("width", [1366, 390])
def test_a_town_from_a_file_asks_for_its_traffic_again_to_take_another_answer(
    browser, open_page, tmp_path, width
):
    doubtful_town(tmp_path, name="Alder").save(tmp_path / "alder.roadpart")
    home = {"ROADPART_HOME": str(tmp_path / "home")}
    with serving(tmp_path / "alder.roadpart", env=home) as server:
        page = open_page(server.url + "/?k=2", width=width)
        menu = page.get_by_role("button", name="1 open question")
        menu.wait_for()
        settle(page)
        menu.click()
        page.get_by_text(QUESTION).wait_for()
        press(page, f"Counts, which makes {AS_COUNT} vehicles an hour")
        request = page.get_by_role("status").filter(has_text="counts.csv")
        request.wait_for()
        settle(page)
        box = request.bounding_box()
        assert box["y"] + box["height"] < page.viewport_size["height"]
        upload(page, "traffic-files", tmp_path / "counts.csv")
        page.get_by_text(f"{24 * AS_COUNT:,} vehicles a day").first.wait_for()
        press(page, "Load the traffic")
        press(page, "Explore Alder")
        page.locator(".st-key-title").wait_for()
        eventually(page, lambda: "k=2" in page.url)
        settle(page)
        assert menu.count() == 0
