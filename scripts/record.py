"""Record the manual's pictures from the real pages: python -m scripts.record."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from scripts.example_files import write_example
from tests.browser.driving import chromium, new_page, serving, settle, street_map

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
TOWN_NAME = "Example town (simulated counts)"
STEP_MS, END_MS = 170, 1300


def visit(page: Page, url: str) -> None:
    """Open a page, and wait until it is drawn."""
    page.goto(url)
    street_map(page)
    settle(page)
    page.wait_for_timeout(2500)


def screenshots(page: Page) -> list[Image.Image]:
    """Press the slider along its steps, and photograph each."""
    slider, pictures = page.locator(".rp-rail input"), []
    for key in ["Home", *["ArrowRight"] * 20]:
        slider.press(key)
        slider.blur()
        page.wait_for_timeout(350)
        pictures.append(
            Image.open(io.BytesIO(page.locator(".rp-player").screenshot())).convert("RGB")
        )
    return pictures


def tutorial(page: Page, url: str, folder: Path) -> None:
    """Follow the tutorial, and photograph its steps."""

    def photograph(step: str) -> None:
        settle(page)
        page.mouse.move(0, 0)
        page.wait_for_timeout(2000)
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        picture.quantize(256, dither=Image.Dither.NONE).save(
            IMAGES / f"tutorial-{step}.png", optimize=True
        )

    streets, counts = write_example(folder)
    page.goto(url + "/data")
    page.get_by_role("tab", name="A file").click()
    page.locator("[class*='st-key-street-file'] input[type=file]").set_input_files(streets)
    page.get_by_text("Until then, La Serena stays open").wait_for()
    page.locator("[class*='st-key-traffic-files'] input[type=file]").set_input_files(counts)
    page.get_by_text("Recognised:").wait_for()
    settle(page)
    page.get_by_label("Name of the town").fill(TOWN_NAME)
    page.keyboard.press("Enter")
    settle(page)
    page.get_by_text("Recognised:").evaluate("(text) => text.scrollIntoView()")
    page.mouse.move(300, 400)
    page.mouse.wheel(0, -90)  # from under the bar of pages
    photograph("files")
    page.get_by_role("button", name="Load the traffic").click()
    page.locator(".st-key-coverage .js-line").wait_for(state="attached")
    page.locator(".st-key-coverage").scroll_into_view_if_needed()
    photograph("check")
    page.get_by_role("button", name=f"Explore {TOWN_NAME}").click()
    page.get_by_role("heading", name=TOWN_NAME).wait_for()
    street_map(page)
    settle(page)
    page.get_by_role("button", name="Download").click()
    photograph("explore")


def main() -> None:
    """Write explore.png, slider.gif and the tutorial's pictures."""
    with (
        tempfile.TemporaryDirectory() as home,
        serving(env={"ROADPART_HOME": home}) as server,
        chromium() as browser,
    ):
        page = new_page(browser)
        visit(page, server.url)
        page.screenshot(path=IMAGES / "explore.png")
        page.set_viewport_size({"width": 1100, "height": 760})
        visit(page, server.url + "/alpha")
        pictures = screenshots(page)
        tutorial(new_page(browser), server.url, Path(home))
    colours = pictures[10].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (
        picture.quantize(palette=colours, dither=Image.Dither.NONE) for picture in pictures
    )
    times = [END_MS, *[STEP_MS] * 19]
    first.save(
        IMAGES / "slider.gif",
        save_all=True,
        append_images=rest + rest[-2::-1],
        duration=times * 2,
        loop=0,
    )


if __name__ == "__main__":
    main()
