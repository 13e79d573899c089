"""The steps of the README and of a tutorial, as a reader would take them."""

import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_NAMED = re.compile(r"# (\S+\.(?:py|yaml))\n")
_LEFT_OUT = re.compile(r"^\.\.\.$", re.MULTILINE)


class Command(NamedTuple):
    """`words` follow `feederlab`, and `shown` are the passages of its output on the page."""

    words: list[str]
    shown: list[str]

    @property
    def exit_code(self) -> int:
        return 2 if any("error: " in passage for passage in self.shown) else 0


def follow(page: Path) -> Iterator[Command]:
    """Save and edit the page's files in the current folder, and yield feederlab's commands."""
    blocks = _BLOCK.findall(page.read_text(encoding="utf-8"))
    for (language, text), after in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if named := _NAMED.match(text):
            Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "diff":
            _edit(text)
        elif language == "sh":
            passages = _LEFT_OUT.split(after[1]) if after[0] == "text" else []
            shown = [passage for passage in passages if passage.strip()]
            for words in filter(None, map(_of_feederlab, text.splitlines())):
                yield Command(words, shown)
                shown = []


def _edit(diff: str) -> None:
    """Its first line names the file, and each line that goes has one that comes."""
    header, *lines = diff.splitlines()
    path = Path(header.removeprefix("--- "))
    text = path.read_text(encoding="utf-8")
    gone, come = ([line[1:] for line in lines if line.startswith(sign)] for sign in "-+")
    for old, new in zip(gone, come, strict=True):
        if old not in text:
            raise ValueError(f"{path} has no {old!r}.")
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")


def _of_feederlab(line: str) -> list[str]:
    match shlex.split(line, comments=True):
        case ["python", "start.py", "test" | "docs" | "setup"]:
            return []
        case ["python", "start.py", *words] | ["feederlab", *words]:
            return words
    return []
