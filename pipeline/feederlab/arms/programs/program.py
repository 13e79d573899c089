"""A user's program in any language as a solver. No shell is involved."""

import itertools
import math
import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from feederlab.arms.budget import late_after
from feederlab.arms.kind import Kind
from feederlab.arms.programs.exchange import Exchange
from feederlab.arms.programs.process import follow, past_its_deadline, run_folder, run_to_its_end
from feederlab.arms.results import BrokenAnswerError
from feederlab.arms.running import Incumbent
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Isolation
from feederlab.arms.user import references
from feederlab.arms.user.code import Code
from feederlab.arms.user.collecting import ANY_PYTHON, SCRIPTS, Collector, Listed
from feederlab.arms.user.installed import digest_of_program
from feederlab.arms.user.settings import UserSolver
from feederlab.arms.user.words import as_a_word, checked_words
from feederlab.errors import FeederlabError, InputError, suggestion
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.support.processes import require_posix
from feederlab.support.secrets import as_interpolations, revealed

_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{([A-Za-z_]\w*)\}")
_HERE = "\0"  # in a word, stands for the folder of the program's files


class ProgramSolver(UserSolver):
    """A program as a solver. `content` is the arm's file: `command`, and its settings' defaults.

    A setting of its own comes before a form of the instance that has the same name.
    """

    isolation = Isolation.ALWAYS
    without_a_clock = "is not told the time limit, and fails if it runs far past that"

    def __init__(
        self, kind: Kind, content: Mapping[str, Any], config_dir: Path, listed: Listed
    ) -> None:
        if kind.exchange is None:
            raise InputError(f"a program cannot solve {kind.name}. Use a Python function.")
        self._exchange = kind.exchange
        written = checked_words("command", content["command"])
        command = revealed(written)
        super().__init__(kind, f"program {Path(command[0]).name}")
        settings = {key: value for key, value in content.items() if key != "command"}
        used = _placeholders_in(command)
        self._given = used - settings.keys()
        self._forms = {n: form for n, form in self._exchange.forms.items() if n in self._given}
        self._prints = "solution" not in used
        self._check_placeholders(used, settings)
        if self._prints or "time_limit" in used:
            self.declare("time_limit", None)
        for name, default in settings.items():
            self.declare(name, default)
        self._needed = used & {"time_limit", *settings}
        self.notes = tuple(self._on_hidden_settings(settings))
        self.inspects_instances = bool(self._forms.keys() - {"instance"})
        self.needs_the_original = any(form.needs_the_original for form in self._forms.values())

        collector = Collector(config_dir, ANY_PYTHON)
        self._command = _collect_command(command, config_dir, collector)
        self._shown = [
            word.replace(_HERE, "./") if _HERE in word else as_interpolations(concealed)
            for word, concealed in zip(self._command, written, strict=True)
        ]
        collector.add_references(
            references.in_values({k: revealed(v) for k, v in settings.items()})
        )
        self._files = collector.add_listed(listed)
        self.code, self._settings_given = collector.collected(), settings

    def _check_placeholders(self, used: set[str], settings: Collection[str]) -> None:
        forms = self._exchange.forms
        known = [*forms, "solution", "seed", *self.kind.attributes, "time_limit", *settings]
        if unknown := used - set(known):
            name = min(unknown)
            advice = "Give its default in this file, or double the braces."
            if name in self.kind.settings:
                advice = "It is a setting of the problem, which the instance's file has."
            raise InputError(
                f"the command has {{{name}}}, which is none of {', '.join(known)}."
                f"{suggestion(name, known)} {advice}"
            )
        if not any(form.is_a_file for form in self._forms.values()):
            first, *others = (f'"{{{name}}}"' for name, form in forms.items() if form.is_a_file)
            raise InputError(f"the command has no {', and no '.join([first, *others])}.")
        for name in settings:
            if name not in used and not (self._prints and name == "time_limit"):
                raise InputError(f'the command has no "{{{name}}}".')
        if self._prints:
            require_posix("A program that prints its answers")

    def _on_hidden_settings(self, settings: Mapping[str, Any]) -> Iterator[str]:
        for name in settings.keys() & self.kind.settings.keys():
            advice = (
                " For that, take it out of the arm's file." if name in self._exchange.forms else ""
            )
            yield (
                f"In the command of {self.name}, {{{name}}} is its own setting, {settings[name]}, "
                f"and not the {name} of the instance.{advice}"
            )

    def version(self) -> str:
        program, *words = self._command
        if not program.startswith(_HERE):  # Every machine has its own, which must be the same.
            if not (installed := digest_of_program(program)):
                raise InputError(
                    f"There is no program {program!r}. For one in the config folder, write "
                    f"./{program}."
                )
            program = installed
        return digest(program, words, self.code.version)[:VERSION_DIGITS]

    def source(self) -> Code:
        return self.code

    def definition(self) -> dict[str, Any]:
        return {
            "command": self._shown,
            **({"files": self._files} if self._files else {}),
            **{key: as_interpolations(value) for key, value in self._settings_given.items()},
        }

    def check(self, size: int, settings: dict[str, Any]) -> None:
        for name, value in settings.items():
            if value is None and name in self._needed:
                raise InputError(f"its command has {{{name}}}, so {name} needs a value.")

    def check_instance(self, instance: Any) -> None:
        for name, form in self._forms.items():
            if obstacle := form.obstacle(instance, self._given):
                raise InputError(f"its command has {{{name}}}, but {obstacle}")

    def solve(
        self, instance: Any, settings: dict[str, Any], stream: int, *, detail: bool = False
    ) -> Solution:
        self.code.in_place.require_the_same_programs()
        limit = settings.get("time_limit")
        with run_folder() as folder, self.code.on_pythons_path():
            values = settings | {
                "solution": folder / self._exchange.solution,
                "seed": stream % 2**31,
            }
            values |= {name: getattr(instance, name) for name in self.kind.attributes}
            values |= {name: form.give(instance, folder) for name, form in self._forms.items()}
            command = [_fill_placeholders(word, values, self.code.folder) for word in self._command]
            if self._prints:
                solution = self._from_its_output(command, folder, instance, limit)
            else:
                solution = self._from_its_file(command, folder, instance)
        knows_the_clock = "time_limit" in self._needed and limit != math.inf
        return replace(solution, replayable=solution.replayable and not knows_the_clock)

    def _from_its_file(self, command: list[str], folder: Path, instance: Any) -> Solution:
        times = run_to_its_end(command, folder)
        if times.was_stopped and "time_limit" not in self._needed:  # Its runs' key has no limit.
            raise past_its_deadline('Tell it the limit, with "{time_limit}" in its command.')
        file = folder / self._exchange.solution
        try:
            if not file.is_file() or file.stat().st_size > MAX_FILE_BYTES:
                raise BrokenAnswerError("It wrote no solution file, or none of a usable size.")
            text = file.read_text("utf-8-sig", errors="replace")
            answer = self._exchange.answer_in(text, instance)
            if times.was_stopped:
                self.kind.check(instance, answer)
        except BrokenAnswerError:
            if times.was_stopped:
                raise past_its_deadline("It had written no whole solution.") from None
            raise
        return Solution(
            answer=answer,
            seconds=times.seconds,
            cpu_seconds=times.cpu_seconds,
            stated_cost=self._exchange.stated_cost_in(text, instance),
        )

    def _from_its_output(
        self, command: list[str], folder: Path, instance: Any, limit: float | None
    ) -> Solution:
        printed = _PrintedAnswers(self._exchange, limit)
        try:
            times = follow(command, folder, printed)
            if not (times.was_stopped and self._exchange.closing_line):
                printed.close(times.seconds)
        finally:
            (folder / "answers.txt").write_text("".join(text for _, text in printed.answers))
        best, stated = Incumbent(self.kind, instance), None
        for seconds, text in printed.answers:
            if best.offer(self._exchange.answer_in(text, instance), seconds):
                stated = self._exchange.stated_cost_in(text, instance)
        if not best.exists:
            when = (
                f"within its time limit of {limit:g} s" if times.was_stopped else "before it ended"
            )
            raise FeederlabError(
                f"It printed no {self.kind.words.answer} {when}. If it writes one to a file, its "
                'command needs "{solution}".'
            )
        return Solution(
            answer=best.answer,
            replayable=not times.was_stopped,
            trace=tuple(best.trace),
            seconds=times.seconds,
            cpu_seconds=times.cpu_seconds,
            stated_cost=stated,
        )


class _Printed(NamedTuple):
    seconds: float
    text: str


class _PrintedAnswers:
    """The answers that a program prints. They are checked later, so as to take no run's core."""

    def __init__(self, exchange: Exchange, time_limit: float | None) -> None:
        self._exchange, self._limit = exchange, time_limit or math.inf
        self._lines: list[str] = []
        self._size = 0
        self.answers: list[_Printed] = []

    @property
    def deadline(self) -> float:
        """A program that keeps the time itself may print its only answer a moment after it."""
        return self._limit if self.answers else late_after(self._limit)

    def hear(self, seconds: float, line: str) -> None:
        closing = self._exchange.closing_line
        closes = bool(self._lines and closing and closing.match(line))
        if not (closes or self._exchange.answer_line.match(line)):
            print(line)  # So that a failure shows it.
            return
        self._lines.append(line)
        self._size += len(line)
        if self._size > MAX_FILE_BYTES:
            raise FeederlabError(f"It printed more than {MAX_FILE_BYTES >> 20} MB of answers.")
        if closes:
            self.close(seconds)

    def close(self, seconds: float) -> None:
        """Take the lines so far for an answer."""
        if self._lines:
            self.answers.append(_Printed(seconds, "\n".join([*self._lines, ""])))
            self._lines = []


def _placeholders_in(command: Iterable[str]) -> set[str]:
    return {found[2] for word in command for found in _PLACEHOLDER.finditer(word) if found[2]}


def _fill_placeholders(word: str, values: Mapping[str, Any], folder: Path) -> str:
    word = _PLACEHOLDER.sub(lambda m: f"{{{m[1]}}}" if m[1] else as_a_word(values[m[2]]), word)
    return word.replace(_HERE, f"{folder}{os.sep}")


def _collect_command(command: Sequence[str], config_dir: Path, collector: Collector) -> list[str]:
    """Collect all that a command loads or starts, and point it at the copies of what travels."""
    code = [after for word, after in itertools.pairwise(command) if word in ("-c", "-lc", "-ec")]
    found = references.in_a_script("\n".join(command))
    found.texts += [re.sub(r"^--?[\w-]+=", "", word) for word in command]  # They may have spaces.
    found.written |= references.outputs_of_commands("", command)
    collector.add_references(found)
    for text in code:
        collector.add_references(references.in_python(text))
    words = [_with_files(w, not n, config_dir, collector) for n, w in enumerate(command)]
    if not words[0].startswith(_HERE) and (program := shutil.which(words[0])):
        collector.add_needs_of(words[0], Path(os.path.abspath(program)))
    return words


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
    if not os.path.exists(file):
        raise InputError(f"there is no {path} in {config_dir}.")
    name = collector.add(file)
    if is_program and not (file.is_file() and os.access(file, os.X_OK)):
        raise InputError(f"{file} cannot be run. Make it executable, or put its interpreter first.")
    return f"{option}{_HERE}{name}"
