"""The search of `tune`: Optuna proposes candidates, and prunes those that fall behind.

All candidates meet the same instances in the same order, and are scored against the arm as it
was. Proposals come in generations of a fixed size, so the search depends on no clock.
"""

import itertools
import math
import warnings
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from feederlab.analysis.pairs import score
from feederlab.execution.adaptive.scheduler import Outcomes, Scheduler
from feederlab.execution.plan import Batch
from feederlab.execution.workers.worker import Finished
from feederlab.store.manifest import Candidate, Search
from feederlab.store.trials.index import Trials
from feederlab.support.checked import is_number
from feederlab.support.words import counted
from feederlab.sweeps.composing.grammar import Interval
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.sweep import Sweep
from feederlab.sweeps.tuning import Tuning

# A candidate meets instances in three rounds. A quarter go on from each, to four times as many.
_ROUNDS, _REDUCTION = 3, 4
# A larger budget goes to more candidates and to more instances alike: the first round has the
# budget's square root over this.
_ROOT_PER_INSTANCE = 12
_LEAST_GENERATION, _MOST_GENERATIONS = 8, 40
_AT_RANDOM = 4  # generations, before the sampler goes by results

Dimension = Interval | Sequence[Any]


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
        return self._runs / self._tuning.runs, counted(len(self._entries), "candidate")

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
        first = max(1, round(math.sqrt(runs) / _ROOT_PER_INSTANCE))
        rounds = [first * _REDUCTION**number for number in range(_ROUNDS)]
        if (math.prod(map(_size_of, space.values())) + 1) * rounds[1] <= runs:
            yield from self._whole_grid()
        else:
            yield from self._proposed(rounds)
        # Only a candidate that has met the most instances has a score that can be trusted.
        most = max(entry.instances for entry in self._entries.values())
        finalists = [entry for entry in self._entries.values() if entry.instances == most]
        self._winner = max(finalists, key=self._score)

    def _whole_grid(self) -> _Steps:
        space = self._tuning.space
        for row in itertools.product(*map(_values_of, space.values())):
            self._entry(dict(zip(space, row, strict=True)))
        self._first = self._tuning.runs // len(self._entries)
        yield [(entry, self._first) for entry in self._entries.values()]

    def _proposed(self, rounds: Sequence[int]) -> _Steps:
        """Asynchronous successive halving, a generation at a time, until the budget is spent."""
        space, self._first = self._tuning.space, rounds[0]
        distributions = {name: _distribution(axis) for name, axis in space.items()}
        # Each round takes about as many runs as the first.
        candidates = self._tuning.runs // (_ROUNDS * rounds[0])
        size = max(_LEAST_GENERATION, candidates // _MOST_GENERATIONS)
        pruner = optuna.pruners.SuccessiveHalvingPruner(rounds[0], _REDUCTION)
        study = _optuna_study(self._tuning.seed, min(_AT_RANDOM * size, candidates // 2), pruner)
        for _ in range(_MOST_GENERATIONS):
            if self.expected_runs < 2 * rounds[0]:
                return
            generation = {}
            for _ in range(size):
                trial = study.ask(distributions)
                drawn = {name: _value_at(space[name], x) for name, x in trial.params.items()}
                generation[trial] = self._entry(drawn)
            yield from self._halved(study, generation, rounds)

    def _halved(
        self, study: optuna.Study, running: dict[optuna.Trial, _Entry], rounds: Sequence[int]
    ) -> _Steps:
        for count in rounds:
            for trial in self._unaffordable(running, count):
                study.tell(trial, state=optuna.trial.TrialState.PRUNED)
                del running[trial]
            if not running:
                return
            yield [(entry, count) for entry in running.values()]
            # The pruner compares a trial with those before it, so the best must come first.
            scores = {trial: self._score(entry, count) for trial, entry in running.items()}
            running = {trial: running[trial] for trial in sorted(scores, key=lambda t: -scores[t])}
            for trial in list(running):
                trial.report(scores[trial], count)
                if count == rounds[-1]:
                    study.tell(trial, scores[trial])
                elif trial.should_prune():
                    study.tell(trial, state=optuna.trial.TrialState.PRUNED)
                    del running[trial]

    def _unaffordable(
        self, running: Mapping[optuna.Trial, _Entry], count: int
    ) -> list[optuna.Trial]:
        """The last of these trials, for which the budget has no runs on `count` instances."""
        needed = max(0, count - self._start.instances)
        for place, entry in enumerate(running.values()):
            needed += max(0, count - entry.instances)
            if needed > self.expected_runs:
                return list(running)[place:]
        return []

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
        """A candidate's mean score on its first instances, against the arm as it was."""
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
        scores = score(base, other, self._outcomes.sign)
        return math.fsum(scores) / len(scores)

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


def _optuna_study(seed: int, at_random: int, pruner: optuna.pruners.BasePruner) -> optuna.Study:
    """A tree-structured Parzen estimator, which starts with so many proposals at random."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            sampler = optuna.samplers.TPESampler(
                n_startup_trials=at_random, seed=seed % 2**32, multivariate=True, constant_liar=True
            )
        return optuna.create_study(direction="maximize", sampler=sampler, pruner=pruner)
    finally:
        optuna.logging.set_verbosity(verbosity)


def _size_of(dimension: Dimension) -> float:
    if isinstance(dimension, Interval):
        return dimension.high - dimension.low + 1 if dimension.whole else math.inf
    return len(dimension)


def _values_of(dimension: Dimension) -> Sequence[Any]:
    """The values of a dimension whose size is finite."""
    if isinstance(dimension, Interval):
        return range(int(dimension.low), int(dimension.high) + 1)
    return dimension


def _distribution(dimension: Dimension) -> BaseDistribution:
    """Optuna's distribution. For a list it draws an index, so that numbers keep their order."""
    if isinstance(dimension, Interval):
        low, high, log, whole = dimension
        return (
            IntDistribution(int(low), int(high), log)
            if whole
            else FloatDistribution(low, high, log)
        )
    if all(map(is_number, dimension)):
        return IntDistribution(0, len(dimension) - 1)
    return CategoricalDistribution(range(len(dimension)))


def _value_at(dimension: Dimension, drawn: Any) -> Any:
    """The setting's value for a draw. A fraction is rounded to 1/10,000 of its interval."""
    if not isinstance(dimension, Interval):
        return dimension[drawn]
    if dimension.whole:
        return drawn
    width = (
        drawn * min(1, dimension.high / dimension.low - 1)
        if dimension.log
        else dimension.high - dimension.low
    )
    return min(max(round(drawn, 4 - math.ceil(math.log10(width))), dimension.low), dimension.high)
