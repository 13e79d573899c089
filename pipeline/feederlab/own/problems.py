"""The problems of one command on a user's problem: made from settings, or read from files."""

import logging
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from feederlab.arms.problems import BestKnown, Examined, Grid, Problem, Problems, RecordsGiven
from feederlab.errors import FeederlabError, InputError
from feederlab.formats import record_tables
from feederlab.formats.suites import ABOUT_THE_SET, OF_A_PROJECT, is_a_suite, suite_files
from feederlab.own.files import InstanceFile
from feederlab.own.kind import VERSION, Instance, OwnKind
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.support.words import comma_list
from feederlab.sweeps.file_names import absolute

log = logging.getLogger(__name__)

_SOLUTION = ".sol"
_NO_INSTANCES = {_SOLUTION, ".md", ".rst", ".html", ".pdf", ".log", ".py", ".pyc", ".ipynb", ".sh"}
_MOST_NAMED = 20


class OwnProblems(Problems):
    def __init__(self, kind: OwnKind, records: RecordsGiven) -> None:
        self._kind, self._given = kind, records
        self._table = cache(
            partial(record_tables.read_table, column=records.column, thousands=None)
        )
        self._tables_in = cache(lambda folder: record_tables.tables_among(sorted(folder.iterdir())))
        self._passed_over: list[Path] = []
        self._records: dict[str, BestKnown | None] = {}

    def files(self, grid: Grid) -> dict[str | None, bool]:
        tables = self._given.table, self._given.published
        others = [Path(path).expanduser() for path in tables if path]
        found: dict[str | None, bool] = {}
        for given in grid["instances"]:
            if not self._kind.has("read" if given else "make"):
                advice = (
                    "Leave instances out." if given else "Name its files, with instances=FOLDER."
                )
                lacks = "read(path)" if given else "make(rng)"
                raise InputError(f"The problem {self._kind.name} has no {lacks}. {advice}")
            if given and is_a_suite(given):
                instances, passed_over = suite_files("instances", given, others, _no_instances)
                found |= dict.fromkeys(instances, True)
                self._passed_over += passed_over
            else:
                found[given] = False
        return found

    def of(
        self, grid: Grid, path: str | None, on_command_line: frozenset[str]
    ) -> Iterator[Problem]:
        if path is None:
            yield Problem(self._made(grid | {"instances": [None]}))
            return
        file = _file_at(path)
        grid = self._read(grid, file, on_command_line) | {"instances_digest": [file.digest]}
        known = self._records[Path(path).name] = self._record_of(absolute(path), file)
        read = partial(_unchanged, path, file.digest)
        yield Problem(grid, (), {"instances": path}, read, lambda _: Examined(known))

    def changed(
        self, grid: Grid, source: InstanceFile | None, typed: frozenset[str]
    ) -> Iterator[Grid]:
        """A setting that `make` has got since has its default."""
        if source:
            yield self._read(grid, source, typed)
            return
        own = self._kind.described.settings
        new = (name for name in own if name not in typed and list(grid[name]) == [None])
        yield self._made(grid | {name: [own[name]["default"]] for name in new})

    def _made(self, grid: Grid) -> Grid:
        first = {name: values[0] for name, values in grid.items()}
        _usable(self._kind.instance(first, 0, None))
        return grid | {VERSION: [self._kind.version]}

    def _read(self, grid: Grid, file: InstanceFile, typed: frozenset[str]) -> Grid:
        of_make = self._kind.described.settings
        for name in typed & of_make.keys():
            raise InputError(f"{name} is a setting of make, so it is not allowed with instances.")
        _usable(self._kind.instance({}, 0, file), f"{file.name}: ")
        return grid | {name: [None] for name in of_make} | {VERSION: [self._kind.version]}

    def _record_of(self, path: Path, file: InstanceFile) -> BestKnown | None:
        """From the command's table, else from a table beside the file, else from its solution."""
        given = [Path(self._given.table).expanduser()] if self._given.table else []
        for table in [*given, *self._tables_in(path.parent)]:
            if stated := next(self._table(table).entries(path), None):
                source, is_given = self._table(table).source, table in given
                slack = stated.step if stated.length % 1 else 0.0
                return BestKnown(stated.length, slack, source=source, is_given=is_given)
        solution = path.with_suffix(_SOLUTION)
        return self._measured(solution, file) if solution.is_file() else None

    def _measured(self, solution: Path, file: InstanceFile) -> BestKnown | None:
        kind = self._kind
        instance, text = kind.instance({}, 0, file), solution.read_text(errors="replace")
        try:
            checked = kind.check(instance, kind.answer_in(text, instance))
        except FeederlabError as error:
            log.warning("The record %s is not used: %s", solution, str(error).splitlines()[-1])
            return None
        if not checked.feasible:
            log.warning("The record %s is not used: it is not feasible.", solution)
        return BestKnown(checked.cost, source=solution.name) if checked.feasible else None

    def finish(self, on_command_line: frozenset[str]) -> None:
        sources = dict.fromkeys(known.source for known in self._records.values() if known)
        lacking = [name for name, known in self._records.items() if not known]
        if sources:
            log.info("The records are from %s.", comma_list(list(sources)))
        if lacking and (sources or self._given.table):
            log.info("No record: %s.", comma_list(lacking))
        used = {source.partition(", column")[0] for source in sources}
        unused = [str(p) for p in self._passed_over if p.name not in used and p.name[0] != "."]
        if unused:
            log.info("Passed over, as no instances: %s.", comma_list(unused, _MOST_NAMED))


def _usable(instance: Instance, place: str = "") -> None:
    if instance.error:
        raise InputError(place + instance.error)


def _no_instances(files: set[Path]) -> set[Path]:
    return {
        path
        for path in files
        if ABOUT_THE_SET.match(path.name)
        or OF_A_PROJECT.fullmatch(path.stem)
        or path.suffix.lower() in _NO_INSTANCES
        or record_tables.is_a_table_of_records(path)
    }


def _file_at(location: str) -> InstanceFile:
    path = Path(location).expanduser()
    try:
        if not path.is_file() or path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is no file of up to {MAX_FILE_BYTES >> 20} MB.")
        return InstanceFile(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _unchanged(path: str, digest: str) -> InstanceFile:
    if (file := _file_at(path)).digest != digest:
        raise InputError(f"{path} changed while it was being read. Run the command again.")
    return file
