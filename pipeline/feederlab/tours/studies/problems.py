"""The problems of one command: on generated ports, on a file, or on a suite of files."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from feederlab.arms.kind import Kind, Settings
from feederlab.arms.problems import Examined, FileNotes, Grid, Problem, Problems, RecordsGiven
from feederlab.errors import InputError
from feederlab.formats.suites import is_a_suite, suite_files
from feederlab.formats.unread.judging import TIME_WINDOWS
from feederlab.support.defaults import defaults
from feederlab.support.words import comma_list
from feederlab.sweeps.file_names import absolute
from feederlab.tours.answer.no_route import Reasons
from feederlab.tours.files.options import OF_A_FILE, FileOptions
from feederlab.tours.files.suites import no_instances
from feederlab.tours.model.ports import Ports, Remark
from feederlab.tours.rules.constraints import (
    DECIDE_WHAT_COUNTS,
    Constraints,
    as_solved,
    log_remarks,
    only_what_counts,
    remarks_of,
)
from feederlab.tours.rules.infeasibility import is_provably_infeasible
from feederlab.tours.studies.grids import check_layout_keys, parts
from feederlab.tours.studies.instances import constraints_of, instance_of, ports_of_trial
from feederlab.tours.studies.port_files import PortFiles
from feederlab.tours.studies.records import Found, OnAFile, RecordFinder
from feederlab.tours.studies.sea_distances import measured_in

log = logging.getLogger(__name__)

_MOST_FILES_TOLD = 3
_MOST_FILES_NAMED = 20
_TO_KEEP_WINDOWS = (
    "To keep time windows, run problem=windows instances=FILE, which reads Solomon's form of file."
)


class TourProblems(Problems):
    """The problems of a command on tours. `out` is the study's folder."""

    def __init__(self, kind: Kind, records: RecordsGiven, out: Path | str) -> None:
        self._tables = records.table, records.published
        self._files = PortFiles(measured_in(kind, out))
        self._records = RecordFinder(records, self._files)
        self._grids: list[Grid] = []
        self._remarks: list[Remark] = []
        self._read_as: dict[str, str] = {}
        self._guesses: list[Remark] = []  # of encodings, which those lines name too
        self._on_files: dict[Remark, dict[str, None]] = defaultdict(dict)  # with those files
        self._passed_over: list[Path] = []
        self._has_windows = False

    def files(self, grid: Grid) -> dict[str | None, bool]:
        others = [Path(path).expanduser() for path in (*self._tables, *grid["distances"]) if path]
        found: dict[str | None, bool] = {}
        for given in grid["ports"]:
            if given is not None and is_a_suite(given):
                instances, passed_over = suite_files("ports", given, others, no_instances)
                found |= dict.fromkeys(instances, True)
                self._passed_over += passed_over
            else:
                found[given] = False
        return found

    def of(
        self, grid: Grid, path: str | None, on_command_line: frozenset[str]
    ) -> Iterator[Problem]:
        for part in parts(grid, path, on_command_line, self._files.read):
            self._grids.append(part.grid)
            self._remarks += part.remarks
            if path is None or part.ports is None:
                yield Problem(part.grid, part.features)
                continue
            self._read_as.setdefault(path, part.ports.read_as)
            self._guesses += (remark for remark in part.ports.remarks if remark.about == "file")
            options = FileOptions(**{k: v for k, v in part.as_given.items() if k != "ports"})
            yield Problem(
                grid=part.grid,
                features=part.features,
                as_given=part.as_given,
                read=partial(self._read_again, path, options, part.grid),
                examine=partial(self._examine, path, options, part.ports),
            )

    def changed(self, grid: Grid, source: Ports | None, typed: frozenset[str]) -> Iterator[Grid]:
        if source is None:
            grid = grid | {name: [defaults()[name]] for name in OF_A_FILE}
        for part in parts(grid, grid["ports"][0], typed, lambda *_: source):
            self._grids.append(part.grid)
            self._remarks += part.remarks
            yield part.grid | {"ports_digest": grid["ports_digest"]}

    def _read_again(self, path: str, options: FileOptions, grid: Grid) -> Ports:
        deciding = Constraints(**{name: grid[name][0] for name in DECIDE_WHAT_COUNTS})
        ports = only_what_counts(self._files.read(path, options), deciding)
        if [ports.digest()] != grid["ports_digest"]:
            raise InputError(f"{path} changed while it was being read. Run the command again.")
        return ports

    def _examine(
        self, path: str, options: FileOptions, ports: Ports, settings: Settings
    ) -> Examined:
        scene = ports_of_trial(settings, 0, ports)
        instance = instance_of(settings, scene)
        scene = as_solved(scene, instance, constraints_of(settings))
        remarks = list(remarks_of(scene.account))
        notes = FileNotes(scene.unread, scene.account.suspect, scene.ignored)
        self._has_windows |= TIME_WINDOWS in notes.ignored
        found = Found()
        if not settings["layout"]:  # Else each seed has ports of its own.
            problem = OnAFile(path, options, replace(ports, account=scene.account), instance)
            found = self._records.find(problem, settings)
            if is_provably_infeasible(instance):
                notes = notes._replace(impossible=Reasons(scene, instance).none_exists(fleet=None))
                remarks.append(Remark("file", "warning", notes.impossible))
        for remark in remarks:
            self._on_files[remark][Path(path).name] = None
        return Examined(found.record, notes._replace(no_record=found.why_not))

    def finish(self, on_command_line: frozenset[str]) -> None:
        check_layout_keys(on_command_line, self._grids)
        if len(self._read_as) <= _MOST_FILES_TOLD:
            for line in self._read_as.values():
                log.info("%s", line)
        else:
            log_remarks(self._guesses)
        log_remarks(self._remarks)
        log_remarks(
            remark._replace(text=f"{comma_list(list(names), _MOST_FILES_NAMED)}: {remark.text}")
            for remark, names in self._on_files.items()
        )
        if self._has_windows:
            log.warning("%s", _TO_KEEP_WINDOWS)
        self._records.tell()
        unused = [
            str(path)
            for path in dict.fromkeys(self._passed_over)
            if absolute(str(path)) not in self._records.looked_at and not path.name.startswith(".")
        ]
        if unused:
            log.info("Passed over, as no instances: %s.", comma_list(unused, _MOST_FILES_NAMED))
