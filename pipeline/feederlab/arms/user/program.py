"""A program in any language as a solver, through two files. No shell is involved."""

import hashlib
import math
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from feederlab.arms.kind import Kind
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Isolation
from feederlab.arms.user.code import Code
from feederlab.arms.user.collecting import SCRIPTS, Collector
from feederlab.arms.user.settings import UserSolver
from feederlab.errors import FeederlabError, InputError, suggestion
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.support.processes import end_descendants, scratch_folder, signal_name

_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{([A-Za-z_]\w*)\}")
_HERE = "\0"  # in a word, stands for the folder of the program's files


class ProgramSolver(UserSolver):
    """`content` is the arm's file: `command`, perhaps `files`, and its settings' defaults."""

    isolation = Isolation.ALWAYS

    def __init__(self, kind: Kind, content: Mapping[str, Any], config_dir: Path) -> None:
        if kind.program_files is None:
            raise InputError(f"a program cannot solve {kind.name}. Use a Python function.")
        self._exchange = kind.program_files
        command = _words("command", content["command"])
        files = content.get("files")
        super().__init__(kind, f"program {Path(command[0]).name}")
        settings = {key: value for key, value in content.items() if key not in ("command", "files")}
        used = {found[2] for word in command for found in _PLACEHOLDER.finditer(word) if found[2]}
        known = ["instance", "solution", "seed", *kind.attributes, "time_limit", *settings]
        if unknown := used - set(known):
            name = min(unknown)
            raise InputError(
                f"the command has {{{name}}}, which is none of {', '.join(known)}."
                f"{suggestion(name, known)} Give its default in this file, or double the braces."
            )
        for name in ("instance", "solution", *settings):
            if name not in used:
                raise InputError(f'the command has no "{{{name}}}".')
        for name, default in (dict.fromkeys(used & {"time_limit"}) | settings).items():
            self.declare(name, default)

        collector = Collector(config_dir)
        self._command = [
            _with_files(w, not n, config_dir, collector) for n, w in enumerate(command)
        ]
        self._files = (
            [_added(name, config_dir, collector) for name in _words("files", files)]
            if files
            else []
        )
        self.code, self._settings_given = collector.code, settings

    def version(self) -> str:
        program, *words = self._command
        if not program.startswith(_HERE):  # Every machine has its own, which must be the same.
            if not (found := shutil.which(program)):
                raise InputError(
                    f"There is no program {program!r}. For one in the config folder, write "
                    f"./{program}."
                )
            program = hashlib.sha256(Path(found).read_bytes()).hexdigest()
        return digest(program, words, self.code.digest)[:VERSION_DIGITS]

    def source(self) -> Code:
        return self.code

    def definition(self) -> dict[str, Any]:
        command = [word.replace(_HERE, "./") for word in self._command]
        return {
            "command": command,
            **({"files": self._files} if self._files else {}),
            **self._settings_given,
        }

    def check(self, size: int, settings: dict[str, Any]) -> None:
        for name, value in settings.items():
            if value is None:
                raise InputError(f"its command has {{{name}}}, so {name} needs a value.")

    def solve(
        self, instance: Any, settings: dict[str, Any], stream: int, *, detail: bool = False
    ) -> Solution:
        with tempfile.TemporaryDirectory(
            prefix="feederlab-", dir=scratch_folder(), ignore_cleanup_errors=True
        ) as scratch:
            given = Path(scratch, self._exchange.instance)
            solution = Path(scratch, self._exchange.solution)
            given.write_text(self._exchange.instance_text(instance))
            values = settings | {"instance": given, "solution": solution, "seed": stream % 2**31}
            values |= {name: getattr(instance, name) for name in self.kind.attributes}
            seconds = _run([self._filled(word, values) for word in self._command], scratch)
            if not solution.is_file() or solution.stat().st_size > MAX_FILE_BYTES:
                raise FeederlabError("It wrote no solution file, or none of a usable size.")
            answer = self._exchange.answer_in(solution.read_text("utf-8-sig", errors="replace"))
        return Solution(
            answer, replayable=settings.get("time_limit", math.inf) == math.inf, seconds=seconds
        )

    def _filled(self, word: str, values: Mapping[str, Any]) -> str:
        word = _PLACEHOLDER.sub(lambda m: f"{{{m[1]}}}" if m[1] else _text(values[m[2]]), word)
        return word.replace(_HERE, f"{self.code.folder}{os.sep}")


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _words(key: str, value: Any) -> list[str]:
    if not (
        isinstance(value, list) and value and all(isinstance(w, str | int | float) for w in value)
    ):
        raise InputError(
            f"{key}={value!r} is not allowed: it must be a list of words, with quotes around any "
            'that has braces: [./solver, "{instance}", "{solution}"]. No shell splits it.'
        )
    return list(map(_text, value))


def _added(name: str, config_dir: Path, collector: Collector) -> str:
    if not (config_dir / name).exists():
        raise InputError(f"there is no {name} in {config_dir}.")
    return collector.add(config_dir / name)


def _with_files(word: str, is_program: bool, config_dir: Path, collector: Collector) -> str:
    """If the word names one of the user's files, collect that and point the word at the copy."""
    option, path = re.findall(r"(?s)^(--?[\w-]+=)?(.*)", word)[0]
    if not path.strip("./") or _PLACEHOLDER.search(path):
        return word
    file = config_dir / os.path.expanduser(path)
    if os.path.isabs(os.path.expanduser(path)) and not file.is_relative_to(config_dir.absolute()):
        # That may be an installed program, or a file for it to write to.
        is_users = file.suffix.lower() in SCRIPTS and os.path.isfile(file)
    elif is_program:
        is_users = "/" in path or (os.path.isfile(file) and not shutil.which(path))
    else:
        is_users = os.path.isfile(file) or ("/" in path and os.path.isdir(file))
    if not is_users:
        return os.path.expanduser(word) if is_program else word
    name = _added(str(file.absolute()) if os.path.exists(file) else path, config_dir, collector)
    if is_program and not (file.is_file() and os.access(file, os.X_OK)):
        raise InputError(f"{file} cannot be run. Make it executable, or put its interpreter first.")
    return f"{option}{_HERE}{name}"


def _run(command: list[str], folder: str) -> float:
    """Run it to its end, end all that it has started, and return its time."""
    start = time.perf_counter()
    try:
        code = subprocess.call(command, cwd=folder, stdin=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
    except OSError as error:
        raise FeederlabError(
            f"{Path(command[0]).name} cannot be started: {error.strerror}."
        ) from None
    finally:
        end_descendants()
    if code:
        ending = f"was ended by {signal_name(-code)}" if code < 0 else f"exited with code {code}"
        raise FeederlabError(f"The program {ending}.")
    return seconds
