"""The `feederlab` command: picks the subcommand and turns errors into exit codes."""

import argparse
import gc
import importlib
import io
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from types import ModuleType
from typing import NoReturn

from feederlab.cli.exit_codes import BAD_INPUT, FAILED, INTERRUPTED
from feederlab.errors import FeederlabError, InputError, hiding_secrets
from feederlab.execution.interrupts import Interrupts
from feederlab.support.processes import remove_private_folder
from feederlab.support.secrets import scrubbed
from feederlab.support.startup import collect_rarely
from feederlab.support.uris import without_secrets
from feederlab.version import __version__

# Each is a module here with `add_arguments(parser)` and `execute(arguments) -> exit code`.
COMMANDS = {
    "run": "run or resume a study",
    "extend": "go on with a study's own sweeps, arms and files",
    "tune": "search an arm's settings, and confirm the winner",
    "report": "rebuild a study's report, or make one of several studies",
    "ui": "open a study in MLflow",
    "replay": "solve stored runs again and compare",
    "solve": "find a route for a file of ports",
    "check": "show how a planner's workbook is read, and list its open questions",
    "template": "write a workbook to fill in with a case",
    "price": "what a network of weekly services costs and carries",
    "design": "find a better network of weekly services",
}


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        return prefix + without_secrets(scrubbed(record.getMessage()))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(without_secrets(message))


def _overview() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="feederlab",
        description="Parameter studies and route planning for maritime feeder routing.",
        epilog="'feederlab COMMAND --help' describes a command.",
    )
    parser.add_argument("--version", action="version", version=f"feederlab {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        commands.add_parser(name, help=purpose)
    return parser


def _module_of(name: str) -> ModuleType:
    return importlib.import_module(f"feederlab.cli.{name}")


def parser_of(name: str) -> argparse.ArgumentParser:
    command = _module_of(name)
    parser = _Parser(
        prog=f"feederlab {name}",
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_arguments(parser)
    return parser


def _execute(name: str, words: Sequence[str]) -> int:
    command, parser = _module_of(name), parser_of(name)
    if hasattr(command, "before_parsing"):
        words = command.before_parsing(parser, words)
    return command.execute(parser.parse_intermixed_args(words))


def script() -> None:
    """The installed command."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may lack a name's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    collect_rarely()
    code = main()
    if code == INTERRUPTED:
        # A solver's thread may be in the middle of C++, where unwinding would abort.
        with suppress(OSError):
            sys.stdout.flush()
        remove_private_folder()
        os._exit(code)
    gc.freeze()  # With the large libraries loaded, a last collection would take a second.
    sys.exit(code)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or words[0] not in COMMANDS:
        _overview().parse_args(words or ["--help"])  # It prints the help or an error, and exits.

    log = logging.getLogger("feederlab")
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with hiding_secrets(words), Interrupts():
            code = _execute(words[0], words[1:])
        sys.stdout.flush()
    except FeederlabError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt as interrupt:
        with suppress(OSError):  # The terminal may be gone.
            print(str(interrupt) or "Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has gone. Python would complain at its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    finally:
        log.removeHandler(handler)
    return code
