"""What a user has added to study.yaml: comments, and keys of their own."""

import re
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence

import yaml

from feederlab.support.defaults import YAML_LOADER

_TOP_KEY = re.compile(r"(?m)^(\w+):")


def comments_in(text: str) -> dict[str, list[str]]:
    """The comments by the top key that they are above or in. Those at the end have ""."""
    if "#" not in text:
        return {}
    taken: dict[int, int] = defaultdict(int)  # how far into each line the tokens reach
    for token in yaml.scan(text, YAML_LOADER):
        start, end = token.start_mark, token.end_mark
        taken |= dict.fromkeys(range(start.line, end.line), sys.maxsize)
        taken[end.line] = max(taken[end.line], end.column)
    found: dict[str, list[str]] = defaultdict(list)
    key, waiting = "", []
    for number, line in enumerate(text.splitlines()):
        if (rest := line[taken[number] :].strip()).startswith("#"):
            waiting.append(rest)
        if line[: taken[number]].strip():
            key = top[1] if (top := _TOP_KEY.match(line)) else key
            found[key] += waiting
            waiting = []
    found[""] += waiting
    return {key: comments for key, comments in found.items() if comments}


def with_comments(text: str, comments: Mapping[str, Sequence[str]]) -> str:
    """The text with each comment above its key, or else at the end."""
    left = dict(comments)

    def lines(some: Sequence[str]) -> str:
        return "".join(f"{comment}\n" for comment in some)

    text = _TOP_KEY.sub(lambda top: lines(left.pop(top[1], ())) + top[0], text) if left else text
    return text + "".join(map(lines, left.values()))
