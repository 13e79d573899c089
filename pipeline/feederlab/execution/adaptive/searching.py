"""The search of `tune`: Optuna proposes, and candidates go on to more instances while they lead.

All candidates meet the same instances in the same order, and are scored against the arm as it
was. Proposals come in generations of a fixed size, so the search depends on no clock.
"""

import itertools
import math
import statistics
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import optuna

from feederlab.analysis.pairs import score
from feederlab.analysis.smoothing import smoothed
from feederlab.execution.adaptive import sampling
from feederlab.execution.adaptive.scheduler import Outcomes, Scheduler
from feederlab.execution.plan import Batch
from feederlab.execution.workers.worker import Finished
from feederlab.store.metadata.record import Candidate, Search
from feederlab.store.trials.index import Trials
from feederlab.support.arrays import Floats
from feederlab.sweeps.composing.grammar import Interval
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.sweep import Sweep
from feederlab.sweeps.tuning import Tuning

# The share of the runs for proposals. The rest goes to halving the field of the best.
_PROPOSING, _FINALISTS = 0.75, 16
_GENERATION, _MOST_CANDIDATES = 8, 1000


@dataclass(eq=False)
class _Entry:
    settings: dict[str, Any]
    instances: int = 0


# Each step asks for some candidates on their first so many instances.
_Steps = Generator[Sequence[tuple[_Entry, int]], None, None]


class Searcher(Scheduler):
    def __init__(self, tuning: Tuning, sweeps: Sequence[Sweep], trials: Trials) -> None:
        self._tuning = tuning
        self._outcomes = Outcomes(trials)
        problems = list(
            {problem.id: problem for sweep in sweeps for problem in sweep.configurations}.values()
        )
        order = np.random.default_rng(tuning.seed).permutation(len(problems))
        self._problems = [problems[place] for place in order]
        self._entries: dict[tuple[Any, ...], _Entry] = {}
        self._start = self._winner = self._entry(tuning.start)
        self._first = self._runs = 0
        self._new: list[Batch] = []
        self._awaited: list[tuple[str, np.ndarray]] = []
        self._steps: _Steps | None = self._search()
        self._advance()

    @property
    def is_open(self) -> bool:
        return self._steps is not None

    @property
    def expected_runs(self) -> int:
        return self._tuning.runs - self._runs

    def take(self, idle: bool) -> list[Batch]:
        new, self._new = self._new, []
        return new

    def note(self, finished: Finished) -> Finished:
        for batch, result in finished:
            self._outcomes.note(batch, result)
        self._advance()
        return finished

    def status(self) -> tuple[float, str]:
        return self._runs / self._tuning.runs, f"{len(self._entries):,} candidates"

    def result(self) -> Search:
        candidates = [
            Candidate(
                entry.settings, entry.instances, self._score(entry), self._score(entry, self._first)
            )
            for entry in self._entries.values()
            if entry.instances
        ]
        log = [
            name
            for name, dimension in self._tuning.space.items()
            if isinstance(dimension, Interval) and dimension.log
        ]
        return Search(self._tuning.arm.name, candidates, self._winner.settings, log, self._runs)

    # The search

    def _search(self) -> _Steps:
        space, runs = self._tuning.space, self._tuning.runs
        # A larger budget goes to more candidates and to more instances alike.
        count = min(max(int(2.5 * math.sqrt(_PROPOSING * runs)), _GENERATION), _MOST_CANDIDATES)
        if math.prod(map(sampling.size, space.values())) <= count:
            rows = itertools.product(*map(sampling.values, space.values()))
            field = [self._entry(dict(zip(space, row, strict=True))) for row in rows]
        else:
            field = yield from self._proposed(
                count, max(1, int(_PROPOSING * runs / (1.5 * count + 2)))
            )
        yield from self._halved(list(dict.fromkeys(field)))

    def _proposed(self, count: int, first: int) -> Generator[Any, None, list[_Entry]]:
        """The better half of a generation gets twice the instances, while the next one starts."""
        space, self._first = self._tuning.space, first
        distributions = {
            name: sampling.distribution(dimension) for name, dimension in space.items()
        }
        size = max(_GENERATION, count // 16)
        study = sampling.study(self._tuning.seed, max(size, count // 4))
        promoted: list[tuple[optuna.Trial, _Entry]] = []
        for number in range(count // size + 1):
            proposals = size if number < count // size else 0
            trials = [study.ask(distributions) for _ in range(proposals)]
            fresh = [
                (t, self._entry({n: sampling.value(space[n], v) for n, v in t.params.items()}))
                for t in trials
            ]
            yield [
                *((new, first) for _, new in fresh),
                *((leader, 2 * first) for _, leader in promoted),
            ]
            for trial, entry in promoted:
                study.tell(trial, self._score(entry, 2 * first))
            fresh.sort(key=lambda pair: -self._score(pair[1], first))
            promoted = fresh[: size // 2]
            for trial, entry in fresh[size // 2 :]:
                trial.report(self._score(entry, first), 0)
                study.tell(trial, state=optuna.trial.TrialState.PRUNED)
        ranked = [
            tried
            for tried in self._entries.values()
            if tried.instances > first and tried is not self._start
        ]
        ranked = self._best_first(ranked)
        centres = (
            self._centre(ranked[:most]) for most in (len(ranked) // 2, len(ranked) // 4) if most > 2
        )
        return [*centres, *ranked][
            : min(_FINALISTS, max(2, self.expected_runs // (8 * first)))
        ] or [self._start]

    def _centre(self, best: Sequence[_Entry]) -> _Entry:
        """Where scores are noisy, the middle of the best is often better than any one of them."""
        middle: dict[str, Any] = {}
        for name, dimension in self._tuning.space.items():
            values = [entry.settings[name] for entry in best]
            middle[name] = (
                statistics.median_low(values)
                if sampling.is_ordered(dimension)
                else statistics.mode(values)
            )
        return self._entry(middle)

    def _halved(self, field: list[_Entry]) -> _Steps:
        """Successive halving, where each round takes an equal share of the runs that are left."""
        while True:
            rounds = max(1, math.ceil(math.log2(len(field))))
            entries = list(dict.fromkeys([*field, self._start]))
            count = max(1, *(entry.instances for entry in field))
            while (
                sum(max(0, count + 1 - entry.instances) for entry in entries)
                <= self.expected_runs / rounds
            ):
                count += 1
            self._first = self._first or count
            yield [(entry, count) for entry in field]
            if len(field) <= 2:
                self._winner = self._best_first([*field, self._start])[0]
                return
            field = self._best_first(field)
            del field[-(-len(field) // 2) :]

    def _best_first(self, field: Sequence[_Entry]) -> list[_Entry]:
        """By what all runs so far say of each, its neighbours' included."""
        met = [entry for entry in self._entries.values() if entry.instances]
        gaps = [
            sampling.gaps(dimension, [entry.settings[name] for entry in met])
            for name, dimension in self._tuning.space.items()
        ]
        expected = dict(
            zip(met, smoothed(list(map(self._scores, met)), np.array(gaps)), strict=True)
        )
        return sorted(field, key=lambda entry: -expected[entry])

    # Runs and scores

    def _entry(self, settings: Mapping[str, Any]) -> _Entry:
        searched = {name: settings[name] for name in self._tuning.space}
        return self._entries.setdefault(tuple(searched.values()), _Entry(searched))

    def _configuration(self, entry: _Entry, problem: int) -> Configuration:
        return self._problems[problem].changed(entry.settings)

    def _seeds(self, problem: int, count: int) -> np.ndarray:
        """Instance i is a seed of problem i modulo their number."""
        return self._tuning.first_seed + np.arange(len(range(problem, count, len(self._problems))))

    def _score(self, entry: _Entry, count: int | None = None) -> float:
        scores = self._scores(entry, count)
        return math.fsum(scores) / len(scores)

    def _scores(self, entry: _Entry, count: int | None = None) -> Floats:
        """On its first instances, against the arm as it was."""
        count = count or entry.instances
        base, other = (
            self._outcomes.columns(
                [
                    (key, seed)
                    for problem in range(min(count, len(self._problems)))
                    for key in [self._configuration(compared, problem).key(self._tuning.searcher)]
                    for seed in self._seeds(problem, count).tolist()
                ]
            )
            for compared in (self._start, entry)
        )
        return score(base, other)

    def _advance(self) -> None:
        arm = self._tuning.searcher
        while self._steps:
            while self._awaited and self._outcomes.has(*self._awaited[-1]):
                self._awaited.pop()
            if self._awaited:
                return
            if (asked := next(self._steps, None)) is None:
                self._steps = None
                return
            for entry, count in [(self._start, max(count for _, count in asked)), *asked]:
                self._runs += max(0, count - entry.instances)
                entry.instances = max(entry.instances, count)
                for problem in range(min(count, len(self._problems))):
                    configuration = self._configuration(entry, problem)
                    seeds = self._seeds(problem, count)
                    self._new += self._outcomes.lacking(configuration, arm, seeds)
                    self._awaited.append((configuration.key(arm), seeds))
