"""The problems of one command: on generated ports, on a file, or on a suite of files."""

import logging
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from feederlab.arms.kind import Kind
from feederlab.arms.problems import Grid, Problem, Problems
from feederlab.errors import InputError
from feederlab.support.lazy import lazy_imports
from feederlab.tours.files.options import FileOptions
from feederlab.tours.model.ports import Ports, Remark
from feederlab.tours.rules.constraints import (
    DECIDE_WHAT_COUNTS,
    Constraints,
    log_remarks,
    only_what_counts,
)
from feederlab.tours.studies.grids import check_layout_keys, parts
from feederlab.tours.studies.port_files import PortFiles
from feederlab.tours.studies.records import RecordFinder
from feederlab.tours.studies.sea_distances import measured_in

with lazy_imports():
    from feederlab.tours.files.benchmarks.suites import instance_files, is_a_suite

log = logging.getLogger(__name__)

_MOST_FILES_TOLD = 3


class TourProblems(Problems):
    """`best_known` names a table of records, and `out` the study's folder."""

    def __init__(self, kind: Kind, best_known: str | None, out: Path | str) -> None:
        self._table = best_known
        self._files = PortFiles(measured_in(kind, out))
        self._records = RecordFinder(best_known, self._files)
        self._grids: list[Grid] = []
        self._remarks: list[Remark] = []
        self._read_as: dict[str, str] = {}

    def files(self, grid: Grid) -> dict[str | None, bool]:
        others = [Path(path).expanduser() for path in (self._table, *grid["distances"]) if path]
        found: dict[str | None, bool] = {}
        for given in grid["ports"]:
            if given is not None and is_a_suite(given):
                found |= dict.fromkeys(instance_files(given, others), True)
            else:
                found[given] = False
        return found

    def of(
        self, grid: Grid, path: str | None, on_command_line: frozenset[str]
    ) -> Iterator[Problem]:
        for part in parts(grid, path, on_command_line, self._files):
            self._grids.append(part.grid)
            self._remarks += part.remarks
            if path is None or part.ports is None:
                yield Problem(part.grid, part.features)
                continue
            self._read_as.setdefault(path, part.ports.read_as)
            options = FileOptions(**{k: v for k, v in part.as_given.items() if k != "ports"})
            yield Problem(
                grid=part.grid,
                features=part.features,
                as_given=part.as_given,
                read=partial(self._read_again, path, options, part.grid),
                best_known=partial(self._records.find, path, options, part.ports),
            )

    def _read_again(self, path: str, options: FileOptions, grid: Grid) -> Ports:
        deciding = Constraints(**{name: grid[name][0] for name in DECIDE_WHAT_COUNTS})
        ports = only_what_counts(self._files.read(path, options), deciding)
        if [ports.digest()] != grid["ports_digest"]:
            raise InputError(f"{path} changed while it was being read. Run the command again.")
        return ports

    def finish(self, on_command_line: frozenset[str]) -> None:
        check_layout_keys(on_command_line, self._grids)
        if len(self._read_as) <= _MOST_FILES_TOLD:
            for line in self._read_as.values():
                log.info("%s", line)
        log_remarks(self._remarks)
        self._records.log_warnings()
