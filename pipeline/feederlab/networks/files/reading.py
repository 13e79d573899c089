"""The one way from a planner's files to a case: describe them, and read them as described."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from feederlab.errors import InputError, suggestion
from feederlab.formats.opening import error_context
from feederlab.formats.options import OF_A_CASE, ListOptions
from feederlab.networks.files import linerlib
from feederlab.networks.files.assembly import Assembly
from feederlab.networks.files.description import (
    SUFFIXES,
    Description,
    answers_in,
)
from feederlab.networks.files.drafting import describe
from feederlab.networks.files.records import Faults
from feederlab.networks.files.sources import files_in, services_sheet, sheets_of
from feederlab.networks.model.case import Case
from feederlab.networks.model.services import services_given
from feederlab.support.words import comma_list, counted

_TODAY = "today's services"
_MOST_FAULTS = 30


@dataclass(frozen=True)
class Reading:
    """The result of reading a case. It has none while questions are open or rows have `faults`."""

    path: Path
    description: Description
    faults: Sequence[str]
    case: Case | None

    def refusal(self, saved_as: Path | None = None) -> str:
        """All that has to be answered or mended, and how."""
        faults, questions = list(dict.fromkeys(self.faults)), self.description.questions()
        lines = faults[:_MOST_FAULTS]
        if len(faults) > 1:
            lines = [f"{self.path} has {len(faults):,} faults:", *(f"- {line}" for line in lines)]
        if questions:
            lines.append(f"{self.path} has {counted(len(questions), 'open question')}:")
            lines += [f"{number}. {question}" for number, question in enumerate(questions, 1)]
            lines.append(self._how_to_answer(saved_as))
        return "\n".join([*lines, *self.description.on_encodings()])

    def _how_to_answer(self, saved_as: Path | None) -> str:
        if saved_as:
            return f"Put an answer in the place of each ? in {saved_as}, and give it as the case."
        is_described = self.path.suffix.lower() in SUFFIXES
        target = self.path if is_described else Path(f"{self.path.resolve().stem}.yaml")
        words = ["feederlab", "check", self.path, "--output", target]
        words += ["--services", self.description.services] * bool(self.description.services)
        for name, value in self.description.options.items() if not is_described else ():
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [value])]
        return (
            f"To answer, run `{shlex.join(map(str, words))}`, put an answer in the place of each ? "
            "in that file, and give the file as the case. An answer may name another unit."
        )


def read_case(
    path: Path, options: ListOptions, services: Any = None, is_to_price: bool = False
) -> Case:
    """Read a case. `services` is a file, a list of `(class, ships, calls)`, or None for its own.

    A case that `is_to_price` needs only the distances of the legs that they sail.
    """
    reading = reading_of(path, options, services, is_to_price)
    if reading.case is None:
        raise InputError(reading.refusal())
    return reading.case


def files_of(path: Path) -> list[Path]:
    """The files that reading a case may open."""
    if path.suffix.lower() in SUFFIXES:
        answers = answers_in(path)
        return [path, *files_of(answers["source"]), *filter(None, [answers.get("services")])]
    if linerlib.is_linerlib(path):
        return linerlib.linerlib_files(path)
    return files_in(path) if path.is_dir() else [path]


def reading_of(path: Path, options: ListOptions, services: Any, is_to_price: bool) -> Reading:
    answers = answers_in(path) if path.suffix.lower() in SUFFIXES else {}
    source = answers.get("source", path)
    with error_context(path):
        told = _options(answers.get("options", {}), options)
        options = ListOptions(**told)
    if linerlib.is_linerlib(source):
        sheets, options = (
            linerlib.linerlib_sheets(source, options),
            replace(options, thousands="none", distances="its own"),
        )
    else:
        sheets = sheets_of(source, options.encoding)
    file = Path(services).expanduser() if isinstance(services, str | Path) else None
    if services is not None and not (
        file and file.resolve() == Path(answers.get("services", "")).resolve()
    ):
        answers.get("sheets", {}).pop(_TODAY, None)
    if file := file or (answers.get("services") if services is None else None):
        today = services_sheet(file, options.encoding)
        sheets.append(today._replace(name=_TODAY, table="services", is_beside_the_case=True))
    description = describe(
        source, sheets, options, answers, has_services=services is not None or bool(file)
    )
    description.services, description.options = file, told
    faults, case = Faults(), None
    with faults.at(""):
        case = Assembly(description, options, faults).case()
    if case and services is not None and not file:
        case = replace(case, today=services_given(services, case))
    if case and np.isnan(case.ways.miles).any():
        with faults.at(description.of("distances")[0].sheet.place):
            case = _without_some_distances(case, is_to_price)
    case = replace(case, name=path.resolve().stem) if case and answers else case
    return Reading(path, description, faults, None if faults else case)


def _options(in_the_file: Mapping[str, str], options: ListOptions) -> dict[str, Any]:
    """The options that are set. The command's come before the description's."""
    told: dict[str, Any] = {}
    for key, text in in_the_file.items():
        if (name := key.lstrip("-").replace("-", "_")) not in OF_A_CASE:
            raise InputError(f"there is no option {key!r}.{suggestion(name, OF_A_CASE)}")
        told[name] = {"true": True, "false": False}.get(text.lower(), text)
    return told | {name: value for name in OF_A_CASE if (value := getattr(options, name))}


def _without_some_distances(case: Case, is_to_price: bool) -> Case:
    lacking = np.isnan(case.ways.miles[0])
    sailed = [leg for service in case.today or () for leg in service.legs if lacking[leg]]
    needed = sailed if is_to_price else np.argwhere(np.triu(lacking)).tolist()
    pairs = [f"{case.ports[start].name} and {case.ports[end].name}" for start, end in needed]
    if pairs:
        why = (
            "Each leg that is sailed needs one"
            if is_to_price
            else "A design needs one for each pair"
        )
        raise InputError(
            f"it has no distance between {comma_list(pairs, 5, '; ')}. {why}, or an x to forbid "
            f"the leg."
        )
    miles = np.nan_to_num(case.ways.miles, nan=np.inf, posinf=np.inf)
    said = (
        "They are enough to price today's network, but a design needs one for every pair of ports."
    )
    return replace(
        case,
        ways=case.ways._replace(miles=miles),
        read_as=[case.read_as[0], said, *case.read_as[1:]],
    )
