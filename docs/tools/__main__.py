"""Write the reference pages anew, and build the site. A broken link is an error."""

import shutil
import sys
from pathlib import Path

from docs.tools.reference import ROOT, pages
from sphinx.cmd.build import build_main

SITE = ROOT / "site"


def main() -> int:
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
    strictly = ["--fail-on-warning", "--fresh-env", "--quiet"]
    if failure := build_main([*strictly, "-c", str(Path(__file__).parent), str(ROOT), str(SITE)]):
        return failure
    shutil.copy(SITE / "README.html", SITE / "index.html")
    print(f"The manual is at {SITE / 'index.html'}")
    return 0


sys.exit(main())
