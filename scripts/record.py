"""Record the README's pictures from the real pages: python -m scripts.record."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from tests.browser.driving import chromium, new_page, serving, settle, street_map

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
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


def main() -> None:
    """Write explore.png and slider.gif."""
    with serving() as server, chromium() as browser:
        page = new_page(browser)
        visit(page, server.url)
        page.screenshot(path=IMAGES / "explore.png")
        page.set_viewport_size({"width": 1100, "height": 760})
        visit(page, server.url + "/alpha")
        pictures = screenshots(page)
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
