"""A user's problem as the pipeline knows it. docs/guides/own-problem.md has its functions."""

import json
import pickle
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from feederlab.arms.columns import column_names
from feederlab.arms.kind import Kind, Settings
from feederlab.arms.problems import Problems, RecordsGiven
from feederlab.arms.programs.exchange import Exchange, Form
from feederlab.arms.results import BrokenAnswerError, Words
from feederlab.arms.solution import Solution
from feederlab.arms.user.code import Origin
from feederlab.arms.user.settings import is_of_the_pipeline, rule_for
from feederlab.errors import FeederlabError, InputError
from feederlab.own.answers import Checked, as_checked, as_plain
from feederlab.own.files import InstanceFile, InstanceFiles
from feederlab.support.checked import Traits, rule_of, setting, text
from feederlab.support.processes import private_folder
from feederlab.support.tracebacks import error_text

VERSION = "problem_version"

_TYPES = {usual.__name__: usual for usual in (bool, int, float, str)}


class Description(NamedTuple):
    """What a study keeps of a problem, so that it opens without the code.

    `settings` has the type and the default of each of `make`'s.
    """

    name: str
    version: str
    maximise: bool
    settings: dict[str, dict[str, Any]]


class Instance(NamedTuple):
    """A user's instance. Each solver and each check unpickles its own, and may change that.

    Attributes:
        file: What it was read from.
        error: Why there is none, which fails the runs of this trial alone.
    """

    pickled: bytes
    file: InstanceFile | None = None
    error: str = ""

    def copy(self) -> Any:
        if self.error:
            raise FeederlabError(self.error)
        return pickle.loads(self.pickled)


class OwnKind(Kind[Instance, Any, Checked]):
    """Without its `origin`, it reads studies and runs nothing."""

    solvers = MappingProxyType({})
    default_arms = ()
    without_a_study = MappingProxyType({"seed": range(30)})
    files = InstanceFiles()
    columns = MappingProxyType({"answer": str})

    def __init__(
        self, described: Description, origin: Origin | None = None, home: Path | None = None
    ) -> None:
        self.name, self.version = described.name, described.version
        self.described, self.origin, self.home = described, origin, home
        self.description = described._asdict()
        best = "highest" if described.maximise else "lowest"
        self.words = Words("answer", "", "cost", "lower", "higher", best, described.maximise)
        file = setting(text(), default=None, only_says_how_to_read=True, is_a_path=True)
        version = setting(text(), default=self.version, redefines_the_cost=True)
        self.settings = {self.files.setting: rule_of(file), VERSION: rule_of(version)}
        for name in described.settings:
            is_a_column = column_names(self).fullmatch(name)
            if name in self.settings or is_a_column or is_of_the_pipeline(name):
                raise InputError(f"{name} is a key or a column of every study. Rename it in make.")
        self.settings = {
            name: replace(
                rule_for(_TYPES[own["type"]], own["default"] is None),
                own_default=own["default"],
                traits=Traits(redefines_the_cost=True),  # Any of them may be a size.
            )
            for name, own in described.settings.items()
        } | self.settings
        self.exchange = Exchange(
            forms={"file": Form(self._file_for, self._has_no_file, is_a_file=True)},
            solution="solution.txt",
            answer_in=self.answer_in,
            stated_cost_in=_no_stated_cost,
            answer_line=re.compile(""),
            closing_line=None,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        if self.origin is None:
            return _described, (json.dumps(self.described),)
        return OwnKind, (self.described, self.origin, self.home)

    def without_code(self) -> "OwnKind":
        return _described(json.dumps(self.described))

    def has(self, function: str) -> bool:
        return self.origin is not None and callable(self.origin.load().get(function))

    def call(self, function: str, *arguments: Any, **keywords: Any) -> Any:
        """Call one of the user's functions. An `Instance` among the arguments goes as a copy."""
        assert self.origin is not None
        parts = self.origin.load()
        with self.importable():
            given = [one.copy() if isinstance(one, Instance) else one for one in arguments]
            try:
                return parts[function](*given, **keywords)
            except (Exception, SystemExit) as error:
                raise BrokenAnswerError(f"{function} raised:\n{error_text(error)}") from None

    def instance(self, settings: Settings, seed: int, source: InstanceFile | None) -> Instance:
        """Trials with one seed get the same generator, whatever their settings."""
        if source:
            return _read(self, source)
        given = {name: settings[name] for name in self.described.settings}
        return self.made_by("make", None, np.random.default_rng(seed), **given)

    def made_by(
        self, function: str, file: InstanceFile | None, /, *given: Any, **keys: Any
    ) -> Instance:
        try:
            if (made := self.call(function, *given, **keys)) is None:
                return Instance(b"", file, f"{function} returned no instance.")
            with self.importable():
                return Instance(cloudpickle.dumps(made), file)
        except BrokenAnswerError as error:
            return Instance(b"", file, str(error))
        except (TypeError, pickle.PicklingError) as error:
            return Instance(b"", file, f"What {function} returned cannot be copied: {error}.")

    def read_only(self, instance: Instance) -> Any:
        return instance.copy()

    def read_answer(self, given: Any) -> Any:
        if given is None:
            raise BrokenAnswerError("It returned None, which is no answer.")
        return as_plain(given)

    def check(self, instance: Instance, answer: Any) -> Checked:
        return as_checked(self.call("check", instance, as_plain(answer)), self.sign)

    def row(
        self, instance: Instance, solution: Solution, outcome: Checked | None
    ) -> dict[str, Any]:
        return {"answer": json.dumps(solution.answer, ensure_ascii=False)}

    def figures(self, solution: Solution, outcome: Checked | None) -> Mapping[str, float]:
        """A figure of the check keeps its name, and a solver's of that name gives way."""
        checked = outcome.figures if outcome else {}
        own = {f"own_{n}" if n in checked else n: v for n, v in solution.figures.items()}
        return {**checked, **own}

    def presentation(self) -> Any:
        from feederlab.own.presentation import OwnPresentation

        return OwnPresentation(self)

    def problems(self, records: RecordsGiven, out: Path | str) -> Problems:
        from feederlab.own.problems import OwnProblems

        return OwnProblems(self, records)

    def is_present(self, settings: Settings) -> bool:
        return settings[VERSION] == self.version

    def check_stored(self, description: Mapping[str, Any]) -> None:
        """Earlier runs are known by their settings, and judged in one direction."""
        stored = Description(**description)
        if stored.maximise != self.described.maximise:
            raise InputError(
                "The study has this problem with another maximise. Choose another out."
            )
        for name, own in stored.settings.items():
            now = self.described.settings.get(name, {}).get("type")
            if now != own["type"] and {now, own["type"]} != {"int", "float"}:
                raise InputError(
                    f"The study has this problem with a setting {name}, which make no longer has "
                    f"as {own['type']}. Choose another out."
                )

    # For programs

    def _file_for(self, instance: Instance, folder: Path) -> Path:
        if instance.file:
            return instance.file.written_to(folder / "file")
        with self.importable():
            plain = as_plain(instance.copy())
        return InstanceFile("instance.json", json.dumps(plain).encode()).written_to(folder)

    def _has_no_file(self, instance: Instance, placeholders: object) -> str:
        try:
            with self.importable():
                as_plain(None if instance.file else instance.copy())
        except BrokenAnswerError:
            return "what make returns cannot be written as JSON. Use instances=, or return a dict."
        return ""

    def answer_in(self, output: str, instance: Instance) -> Any:
        if self.has("parse"):
            return self.read_answer(self.call("parse", instance, output))
        try:
            return self.read_answer(json.loads(output))
        except ValueError:
            raise BrokenAnswerError(
                f"Its output is no JSON, and the problem has no parse: {output[:200]!r}"
            ) from None


def _no_stated_cost(output: str, instance: Instance) -> None:
    return None


@cache
def _described(described: str) -> OwnKind:
    return OwnKind(Description(*json.loads(described)))


@lru_cache(maxsize=1)
def _read(kind: OwnKind, file: InstanceFile) -> Instance:
    """`read` gets a copy of the file, so it reads the same on any machine."""
    path = file.written_to(private_folder() / file.digest)
    try:
        return kind.made_by("read", file, path)
    finally:
        path.unlink(missing_ok=True)
