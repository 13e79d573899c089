"""Follow the README and the tutorials, or those named, and keep their pictures."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from docs.tools.reference import ROOT
from docs.tools.steps import follow
from playwright.sync_api import sync_playwright

import feederlab

PICTURES = ROOT / "docs/pictures"
_TUTORIALS = ROOT / "docs/tutorials"
# For each page, the pictures that its commands leave, under the names that they have here.
_KEPT = {
    ROOT / "README.md": {
        "sweep.svg": "runs/three/figures/sweep.svg",
        "baltic.png": "route.png",
    },
    _TUTORIALS / "repeat-the-paper.md": {
        "paper-control.svg": "runs/paper/figures/answer.svg",
        "replay.png": "run.png",
    },
    _TUTORIALS / "watch-a-sweep.md": {},
    _TUTORIALS / "your-own-problem.md": {},
    _TUTORIALS / "your-own-solver.md": {"nearest.png": "nearest.png"},
    _TUTORIALS / "plan-a-network.md": {
        "north_sea.png": "plan.png",
        "what-if.svg": "runs/fuel/figures/what-if-bunker_price.svg",
    },
}
_PHOTOGRAPHED = {"runs/paper": "mlflow.png", "runs/sweep": "mlflow-charts.png"}
_PATIENCE_MILLISECONDS, _DRAWING_MILLISECONDS = 90_000, 3000


def _photograph_mlflow(study: str) -> None:
    with feederlab.ui(study, browser=False) as ui, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 1600, "height": 780})
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        opened = "mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"
        page.add_init_script(f"localStorage.setItem('{opened}', 'true')")
        page.goto(ui.url)
        cells, points = page.get_by_text("cannot tell", exact=True), ".scatterlayer .point"
        cells.or_(page.locator(points)).first.wait_for(timeout=_PATIENCE_MILLISECONDS)
        page.wait_for_timeout(_DRAWING_MILLISECONDS)
        page.screenshot(path=PICTURES / _PHOTOGRAPHED[study])


def main() -> None:
    for page, kept in _KEPT.items():
        if sys.argv[1:] and page.stem not in sys.argv[1:]:
            continue
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            shutil.copytree(ROOT / "examples", "examples")
            for command in follow(page):
                words = command.words
                print(f"\n$ feederlab {shlex.join(words)}", flush=True)
                if words[0] != "ui":
                    code = subprocess.call([sys.executable, "-m", "feederlab", *words])
                    if code != command.exit_code:
                        raise SystemExit(code)
                elif words[1] in _PHOTOGRAPHED:
                    _photograph_mlflow(words[1])
            for name, made in kept.items():
                shutil.copy(Path(made), PICTURES / name)


if __name__ == "__main__":
    main()
