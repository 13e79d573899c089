"""A user's program in any language as a solver. No shell is involved."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from feederlab.arms.incumbent import Incumbent
from feederlab.arms.kind import Kind
from feederlab.arms.programs.command import (
    HERE,
    collected,
    filled,
    placeholders_in,
    words_of,
)
from feederlab.arms.programs.printed import PrintedAnswers
from feederlab.arms.programs.process import follow, past_its_deadline, run_folder, run_to_its_end
from feederlab.arms.results import BrokenAnswerError
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Isolation
from feederlab.arms.user import references
from feederlab.arms.user.code import Code
from feederlab.arms.user.collecting import ANY_PYTHON, Collector, Listed
from feederlab.arms.user.installed import digest_of_program
from feederlab.arms.user.settings import UserSolver
from feederlab.errors import FeederlabError, InputError, suggestion
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.support.processes import require_posix
from feederlab.support.secrets import as_interpolations, revealed


class ProgramSolver(UserSolver):
    """`content` is the arm's file: `command`, and its settings' defaults.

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
        written = words_of("command", content["command"])
        command = revealed(written)
        super().__init__(kind, f"program {Path(command[0]).name}")
        settings = {key: value for key, value in content.items() if key != "command"}
        used = placeholders_in(command)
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
        self._command = collected(command, config_dir, collector)
        self._shown = [
            word.replace(HERE, "./") if HERE in word else as_interpolations(concealed)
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
        if not program.startswith(HERE):  # Every machine has its own, which must be the same.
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
            command = [filled(word, values, self.code.folder) for word in self._command]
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
            answer = self._exchange.answer_in(text)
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
        printed = PrintedAnswers(self._exchange, limit)
        try:
            times = follow(command, folder, printed)
            if not times.was_stopped:
                printed.close(times.seconds)
        finally:
            (folder / "answers.txt").write_text("".join(text for _, text in printed.answers))
        best, stated = Incumbent(self.kind, instance), None
        for seconds, text in printed.answers:
            if best.offer(self._exchange.answer_in(text), seconds):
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
