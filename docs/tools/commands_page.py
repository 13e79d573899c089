"""The page on the commands, from their parsers."""

import re
import textwrap
from argparse import SUPPRESS, Action
from collections.abc import Iterator

from docs.tools.markdown import UndocumentedError, escaped, table

from feederlab.cli import exit_codes
from feederlab.cli.main import COMMANDS, parser_of

_INTRODUCTION = """\
`feederlab COMMAND --help` prints the same. In the repository, `python start.py COMMAND` installs
feederlab first if it has to. `run` and `tune` take [the keys of the config](keys.md)."""

_EXIT_CODES = {
    0: "The command is done.",
    exit_codes.FAILED: "A run failed, the disk is full, a replay differs, or the like.",
    exit_codes.BAD_INPUT: "The input or the config is bad, the folder is in use, or "
    "[a file of yours](../guides/studies.md#your-own-files) is in the way.",
    exit_codes.INFEASIBLE: "There is no route within the limits, or the network cannot be sailed.",
    exit_codes.INTERRUPTED: "It was interrupted, by Ctrl-C, SIGTERM or SIGHUP.",
}
_EXAMPLES = re.compile(r"examples?:\n")


def paragraphs() -> Iterator[str]:
    yield from ("# The commands", _INTRODUCTION)
    yield table(["command", "purpose"], ((f"[{n}](#{n})", text) for n, text in COMMANDS.items()))
    for name in COMMANDS:
        yield from _of_a_command(name)
    yield "## Exit codes"
    yield table(["code", "meaning"], ((str(code), text) for code, text in _EXIT_CODES.items()))


def _of_a_command(name: str) -> Iterator[str]:
    parser = parser_of(name)
    yield f"## {name}"
    for text in (parser.description or "").strip().split("\n\n"):
        if examples := _EXAMPLES.match(text):
            yield f"```sh\n{textwrap.dedent(text[examples.end() :])}\n```"
        else:
            yield escaped(text)
    for group in parser._action_groups:
        shown = [a for a in group._group_actions if a.help != SUPPRESS and a.dest != "help"]
        if shown:
            yield table([group.title or "", "meaning"], map(_row, shown))


def _row(action: Action) -> tuple[str, str]:
    if not action.help:
        raise UndocumentedError(f"The option {action.dest} has no help.")
    value = action.metavar or ("|".join(action.choices) if action.choices else action.dest.upper())
    flag = max(action.option_strings, key=len, default="")
    typed = flag if action.nargs == 0 else f"{flag} {value}".strip()
    return f"`{typed}`", escaped(action.help.replace("%%", "%"))
