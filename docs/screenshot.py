"""Make mlflow.png: run a study, open the link of `feederlab ui` in Chromium, and save the page."""

import re
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

import feederlab

PICTURE = Path(__file__).resolve().with_name("mlflow.png")
STUDY = ("study=first", "ray=none")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        feederlab.run(*STUDY)
        with feederlab.ui("runs/first", browser=False) as ui, sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
            )
            page = browser.new_page(viewport={"width": 1600, "height": 680})
            page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
            opened = "mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"
            page.add_init_script(f"localStorage.setItem('{opened}', 'true')")
            page.goto(ui.url)
            page.get_by_text("better", exact=True).first.wait_for(timeout=90_000)
            page.wait_for_timeout(2000)
            page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
