"""Runs that study.yaml does not list, as when it was lost: their own columns describe them."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.columns import ADDED_LATER, IDENTITY, column_of, results_of
from feederlab.arms.kind import Kind
from feederlab.store.stored_sweeps import StoredSolver, hashable
from feederlab.store.trials.index import Trials, rows_by_key
from feederlab.sweeps.sweep import Sweep, as_ranges

_MOST_TRIES = 5000


def sweeps_of(trials: Trials, unlisted: Collection[str]) -> Iterator[Sweep]:
    """A sweep for each of these run keys."""
    if not (left := set(unlisted)):
        return
    columns = [name for name in trials.schema.names if name not in results_of(trials.kind)]
    for table in trials.pieces(columns, left):
        for key, rows in rows_by_key(table).items():
            if key in left:
                left.remove(key)
                yield _sweep_of(
                    trials.kind, table.slice(rows[0], 1).to_pylist()[0], trials.seeds[key].tolist()
                )


def _sweep_of(kind: Kind, row: Mapping[str, Any], seeds: Collection[int]) -> Sweep:
    """The one configuration and arm that a stored row describes."""
    usual = kind.solvers[row["solver"]].defaults if row["solver"] in kind.solvers else {}
    problem = {name: [row.get(column_of(kind, name))] for name in kind.problem_settings}
    others = {*(column_of(kind, name) for name in problem), *IDENTITY}
    # A solver's setting `cost` is stored under another name.
    names = {column_of(kind, name): name for name in ADDED_LATER if name != kind.words.cost}
    settings = hashable(
        {names.get(k, k): v for k, v in row.items() if k not in others and v is not None}
    )

    def without(figures: Collection[str]) -> Sweep:
        used = {name: value for name, value in settings.items() if name not in figures}
        fixed = {name: value for name, value in used.items() if isinstance(value, tuple)}
        free = {name: [used.get(name)] for name in (*usual, *used) if name not in fixed}
        solver = StoredSolver(row["solver"], row["solver_version"], {**used, **usual})
        return Sweep(kind, problem | free, as_ranges(seeds), (Arm(row["arm"], solver, fixed),))

    # A solver's own figures look like settings, but only the settings give the run's key. The
    # columns of figures mostly come last.
    numbers = [name for name in reversed(settings) if isinstance(settings[name], float)]
    choices = (
        c for count in range(len(numbers) + 1) for c in itertools.combinations(numbers, count)
    )
    sweeps = map(without, itertools.islice(choices, _MOST_TRIES))
    fitting = (s for s in sweeps if s.configurations[0].key(s.arms[0]) == row["run_key"])
    return next(fitting, None) or without(())
