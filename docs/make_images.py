"""Takes the pictures in docs/images from the tutorials' reports.

Run the commands of both tutorials up to `feasibly report`, and then, in the same folder:

    python docs/make_images.py

It needs Chromium on the PATH, and the `dev` extra.
"""

import io
import shutil
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

FOLDER = Path(__file__).with_name("images")
WIDTH, MARGIN, COLOURS = 900, 12, 64
# Each picture's store, and the first and last elements of the report's page that it shows.
PICTURES = {
    "comparison": ("outputs/study", "h1", "#figure-critical-difference"),
    "convergence": ("outputs/study", "#figure-convergence-g07", "#figure-convergence-g07"),
    "design": ("outputs/design", "h1", "#figure-design_progress"),
    "responses": ("outputs/design", "#figure-design_responses", "#figure-design_responses"),
}


def photograph(page: Page, store: str, first: str, last: str) -> Image.Image:
    """Return a picture of a store's report, from the element `first` down to `last`."""
    page.goto(Path(store, "report/index.html").resolve().as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    top = page.locator(first).evaluate("part => part.getBoundingClientRect().top + scrollY")
    bottom = page.locator(last).evaluate("part => part.getBoundingClientRect().bottom + scrollY")
    clip = {"x": 0, "y": top - MARGIN, "width": WIDTH, "height": bottom - top + 2 * MARGIN}
    return Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip))).convert("RGB")


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(offline=True, viewport={"width": WIDTH, "height": 800})
        for name, view in PICTURES.items():
            picture = photograph(page, *view).quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
            picture.save(FOLDER / f"{name}.png", optimize=True)
