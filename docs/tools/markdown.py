"""The little Markdown that the generated pages need."""

import re
from collections.abc import Iterable, Sequence


class UndocumentedError(Exception):
    """Something public has no text, or a text speaks of something that is gone."""


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(" ".join(c.split()).replace("|", r"\|") for c in cells) + " |"

    return "\n".join(map(line, [headings, ["---"] * len(headings), *rows]))


def escaped(text: str) -> str:
    """Plain text, in which Markdown would take `*` for emphasis and `<` for a tag."""
    return re.sub(r"[*<]", r"\\\g<0>", text)
