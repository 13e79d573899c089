"""The scenarios of one command, on a case or on a suite of cases."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from feederlab.arms.kind import Settings
from feederlab.arms.problems import Examined, FileNotes, Grid, Problem, Problems, RecordsGiven
from feederlab.errors import InputError
from feederlab.formats.options import OF_A_CASE, ListOptions
from feederlab.networks.answer.reading import summary_of
from feederlab.networks.files.linerlib import is_linerlib, linerlib_sheets
from feederlab.networks.files.reading import read_case
from feederlab.networks.files.suites import cases_in
from feederlab.networks.model.case import Case
from feederlab.networks.model.terms import Terms, check_usual_prices
from feederlab.networks.model.variation import Variation
from feederlab.networks.pricing.scenarios import scenario_of
from feederlab.networks.studies.copies import digest_of
from feederlab.networks.studies.settings import SETTINGS
from feederlab.support.checked import with_nulls_for_defaults
from feederlab.support.members import joined
from feederlab.support.words import comma_list
from feederlab.sweeps.file_names import short_names

log = logging.getLogger(__name__)

_MOST_CASES_TOLD = 3
_MOST_NAMED = 20


class NetworkProblems(Problems):
    def __init__(self, records: RecordsGiven) -> None:
        if records.table or records.column:
            raise InputError(
                "best_known is not allowed with network=: a record holds for one scenario alone."
            )
        self._read: dict[str, Case] = {}
        self._passed_over: list[Path] = []

    def files(self, grid: Grid) -> dict[str | None, bool]:
        if None in grid["network"]:
            raise InputError(
                "A study of prices and fleets needs a case, as in network=examples/north_sea."
            )
        found: dict[str | None, bool] = {}
        for given in grid["network"]:
            if suite := cases_in(given):
                found |= {str(case): True for case in suite.cases if _can_be_used(case, grid)}
                self._passed_over += suite.passed_over
            else:
                found[given] = False
        if not found:
            raise InputError("None of these cases can be used.")
        return found

    def of(
        self, grid: Grid, path: str | None, on_command_line: frozenset[str]
    ) -> Iterator[Problem]:
        """A problem for each way to read the case, and each of today's networks."""
        assert path is not None
        names = short_names(filter(None, grid["services"]))
        for services, options in itertools.product(grid["services"], _ways_to_read(grid)):
            case = read_case(Path(path).expanduser(), options, services)
            if "bunker_price" not in on_command_line and grid["bunker_price"] == [
                Terms().bunker_price
            ]:
                check_usual_prices(case)
            self._read.setdefault(path, case)
            own: Grid = {name: [getattr(options, name)] for name in OF_A_CASE}
            own["services"] = [services and names[services]]
            yield _problem_on(case, grid | own, as_given={"network": path, "services": services})

    def changed(self, grid: Grid, source: Case, typed: frozenset[str]) -> Iterator[Grid]:
        """The case keeps the digest that it was stored under."""
        yield _problem_on(source, grid, {}).grid | {"network_digest": grid["network_digest"]}

    def finish(self, on_command_line: frozenset[str]) -> None:
        cases = list(self._read.values())
        warned: dict[str, list[str]] = defaultdict(list)  # each warning, with its cases
        for case in cases:
            if len(cases) <= _MOST_CASES_TOLD:
                log.info("%s", f"{summary_of(case)} {case.account.note()}".rstrip())
            for warning in case.account.warnings():
                warned[warning].append(case.name)
        for warning, names in warned.items():
            log.warning("%s: %s", comma_list(names, _MOST_NAMED), warning)
        if self._passed_over:
            others = comma_list(list(map(str, self._passed_over)), _MOST_NAMED)
            log.info("Passed over, as no cases: %s.", others)


def _ways_to_read(grid: Grid) -> Iterator[ListOptions]:
    for values in itertools.product(*(grid[name] for name in OF_A_CASE)):
        yield ListOptions(**dict(zip(OF_A_CASE, values, strict=True)))


def _can_be_used(case: Path, grid: Grid) -> bool:
    """Whether a case fits the grid. A suite leaves out a case of LINERLIB that does not."""
    try:
        for options in _ways_to_read(grid) if is_linerlib(case) else ():
            linerlib_sheets(case, options)
    except InputError as error:
        log.warning("Left out of the suite: %s", error)
        return False
    return True


def _problem_on(case: Case, grid: Grid, as_given: dict[str, str | None]) -> Problem:
    if set(grid["n_ports"]) - {None, len(case.ports)}:
        raise InputError(f"n_ports is not allowed here: {case.name} has {len(case.ports)} ports.")
    fleets = (joined(Variation(fleet=fleet).counts_in(case)) or None for fleet in grid["fleet"])
    of_the_case: Grid = {
        "fleet": list(dict.fromkeys(fleets)),
        "n_ports": [len(case.ports)],
        **with_nulls_for_defaults(grid, SETTINGS),
        "network_digest": [digest_of(case)],
    }
    return Problem(
        grid=grid | of_the_case,
        as_given=as_given,
        read=lambda: case,
        examine=partial(_examined, case),
    )


def _examined(case: Case, settings: Settings) -> Examined:
    account = scenario_of(case, settings).case.account
    return Examined(notes=FileNotes(account.unread, account.suspect, account.ignored))
