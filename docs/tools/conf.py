"""Sphinx's settings. The pages are plain Markdown, so the README's own list is the site's menu."""

import re
from typing import Any

from feederlab import __version__

project, release = "feederlab", __version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "docs/**.md"]
exclude_patterns = [".*", "runs", "site"]
myst_heading_anchors = 3
html_theme = "furo"
html_title = f"feederlab {release}"
html_show_copyright = html_copy_source = False

# Under "The manual", each paragraph that begins in bold is a part, and its links are the pages.
_PART = re.compile(r"^\*\*(.+?)\.\*\*(.+?)(?:\n\n|\Z)", re.MULTILINE | re.DOTALL)
_PAGE = re.compile(r"\]\((docs/[^)#]+\.md)\)")


def _add_the_menu(_: Any, page: str, source: list[str]) -> None:
    if page == root_doc:
        for caption, text in _PART.findall(source[0].partition("## The manual")[2]):
            entries = "\n".join(_PAGE.findall(text))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def setup(application: Any) -> None:
    application.connect("source-read", _add_the_menu)
