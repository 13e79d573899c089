"""The pages that are made from the source. They are committed, and a test holds them to it."""

from pathlib import Path

from docs.tools import commands_page, keys_page, python_page

ROOT = Path(__file__).parents[2]
_NOTICE = "<!-- `python start.py docs` makes this page from the source, so edit that. -->"


def pages() -> dict[Path, str]:
    makers = {"python": python_page, "commands": commands_page, "keys": keys_page}
    return {
        ROOT / f"docs/reference/{name}.md": "\n\n".join([_NOTICE, *maker.paragraphs()]) + "\n"
        for name, maker in makers.items()
    }
