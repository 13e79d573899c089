"""Choosing what to solve next by what has been solved: the common part of a race and a search."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from feederlab.arms.arm import Arm
from feederlab.execution.plan import Batch
from feederlab.execution.workers.worker import BatchResult, Finished
from feederlab.store.trials.index import Trials
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.sweep import Seeds

_STORED = ("cost", "excess", "feasible")
_SCORED = (*_STORED, "failed")
_FAILED = (np.nan, 0.0, False, True)


class Outcomes:
    """What a score needs of each run. A run that failed in an earlier command is tried again."""

    def __init__(self, trials: Trials, keys: Iterable[str] | None = None) -> None:
        self.sign = trials.kind.sign
        self._runs: dict[str, dict[int, tuple[Any, ...]]] = defaultdict(dict)
        self._asked: dict[str, set[int]] = defaultdict(set)
        for table in trials.pieces(
            [*_STORED, "run_key", "seed"], None if keys is None else set(keys)
        ):
            self._take_in(table)

    def _take_in(self, rows: pa.Table) -> None:
        values = zip(*(rows[name].to_pylist() for name in _STORED), strict=True)
        for key, seed, outcome in zip(
            rows["run_key"].to_pylist(), rows["seed"].to_pylist(), values, strict=True
        ):
            self._runs[key][seed] = (*outcome, False)

    def note(self, batch: Batch, result: BatchResult) -> None:
        if len(result.rows):
            self._take_in(result.rows)
        for key in map(batch.configuration.key, batch.arms):
            for seed in batch.seeds.tolist():
                self._runs[key].setdefault(seed, _FAILED)

    def lacking(self, configuration: Configuration, arm: Arm, seeds: Seeds) -> list[Batch]:
        """A batch of the runs on these seeds that are neither known nor asked for already."""
        key = configuration.key(arm)
        new = [s for s in seeds.tolist() if s not in self._runs[key] and s not in self._asked[key]]
        self._asked[key].update(new)
        return [Batch(configuration, (arm,), np.array(new))] if new else []

    def has(self, key: str, seeds: Seeds) -> bool:
        return all(map(self._runs[key].__contains__, reversed(seeds.tolist())))

    def columns(self, runs: Sequence[tuple[str, int]]) -> dict[str, np.ndarray]:
        """What a score needs of some runs, each given by its key and seed."""
        values = zip(*(self._runs[key][seed] for key, seed in runs), strict=True)
        return dict(zip(_SCORED, map(np.array, values), strict=True))


class Scheduler(ABC):
    """A chooser of the next batches, which goes by the results and not by their order."""

    @property
    @abstractmethod
    def is_open(self) -> bool:
        """Whether more batches may follow."""

    @property
    @abstractmethod
    def expected_runs(self) -> int:
        """A guess at how many are still to come."""

    @abstractmethod
    def take(self, idle: bool) -> list[Batch]:
        """What it has newly asked for. If actors are `idle`, also what it may ask for soon."""

    @abstractmethod
    def note(self, finished: Finished) -> Finished:
        """Take in results, and return those that are now to be stored."""

    @abstractmethod
    def status(self) -> tuple[float, str]:
        """How far it has come: from 0 to 1, and in words."""
