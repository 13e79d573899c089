"""race=true: each arm of each configuration runs until it has a verdict.

On a suite the question is the pooled one, so there all files go on together.

A verdict is looked for at fixed counts of seeds, on the first seeds in order. Idle actors solve
ahead, but such a run is stored only once a look has asked for it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from feederlab.analysis.estimates import Groups
from feederlab.analysis.pairs import score
from feederlab.analysis.sequential import ALPHA, interval, verdicts
from feederlab.analysis.verdict import Verdict
from feederlab.arms.arm import Arm
from feederlab.execution.adaptive.scheduler import Outcomes, Scheduler
from feederlab.execution.plan import Batch
from feederlab.execution.workers.worker import Finished
from feederlab.store.trials.index import Trials
from feederlab.support.words import counted
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.criteria import FEW_SEEDS, Criteria
from feederlab.sweeps.sweep import Seeds, Sweep

_MOST_SEEDS_AHEAD = 100  # beyond twice the last look


def next_look(count: int) -> int:
    """Looks are a tenth apart, so that a race goes on little past the seed that decides it."""
    return count + max(2, count // 10) if count else FEW_SEEDS


@dataclass(eq=False)
class _Comparison:
    """A race of the baseline and one other arm. `look` and `ahead` count seeds."""

    configurations: Sequence[Configuration]
    arms: tuple[Arm, Arm]
    seeds: Seeds
    alpha: float
    look: int = 0
    ahead: int = 0
    verdict: Verdict | None = None

    def __post_init__(self) -> None:
        base, other = self.arms
        # Where only a third arm's setting is swept, configurations have the same pair of runs.
        self.sizes = {(c.key(base), c.key(other)): c.size for c in self.configurations}
        self.keys = list(dict.fromkeys(key for pair in self.sizes for key in pair))


def _comparisons(
    sweeps: Sequence[Sweep], baseline: str, families: Mapping[str, int], is_pooled: bool
) -> Iterator[_Comparison]:
    groups = [(sweep, [each]) for sweep in sweeps for each in sweep.configurations]
    if is_pooled:
        groups = [(sweeps[0], [each for _, (each,) in groups])]
    for sweep, configurations in groups:
        (base,) = (arm for arm in sweep.arms if arm.name == baseline)
        for arm in sweep.arms:
            if arm is not base:
                family = len(families) - 1 if is_pooled else families[arm.id]
                yield _Comparison(configurations, (base, arm), sweep.seeds, ALPHA / family)


def _is_one_suite(sweeps: Sequence[Sweep]) -> bool:
    """Whether they are on several files, each with the same arms and seeds."""
    forms = {(sweep.seed_ranges, *(arm.id for arm in sweep.arms)) for sweep in sweeps}
    on_files = all(sweep.is_on_a_whole_file for sweep in sweeps)
    return on_files and len({sweep.file for sweep in sweeps}) > 1 and len(forms) == 1


class Race(Scheduler):
    """The scheduler of a race. `families` has each arm's number of configurations, by its id."""

    def __init__(
        self,
        sweeps: Sequence[Sweep],
        baseline: str,
        trials: Trials,
        families: Mapping[str, int],
        criteria: Criteria,
    ) -> None:
        self._criteria = criteria
        self.is_pooled = _is_one_suite(sweeps)
        self._comparisons = list(_comparisons(sweeps, baseline, families, self.is_pooled))
        self._having: dict[str, list[_Comparison]] = defaultdict(list)
        for comparison in self._comparisons:
            for key in comparison.keys:
                self._having[key].append(comparison)
        self._outcomes = Outcomes(trials, self._having)
        self._wanted: dict[str, set[int]] = defaultdict(set)
        self._held: dict[str, Finished] = defaultdict(list)
        self._new: list[Batch] = []
        self._open = dict.fromkeys(self._comparisons)
        for comparison in self._comparisons:
            self._advance(comparison)

    @property
    def is_open(self) -> bool:
        return bool(self._open)

    @property
    def expected_runs(self) -> int:
        return sum(
            len(comparison.keys)
            * min(len(comparison.seeds) - comparison.look, comparison.look + _MOST_SEEDS_AHEAD)
            for comparison in self._open
        )

    @property
    def runs(self) -> int:
        """How many it has asked for, stored earlier or not."""
        return sum(map(len, self._wanted.values()))

    @property
    def budget(self) -> int:
        """How many the same study has without a race."""
        distinct = (
            {id(comparison.seeds): comparison.seeds for comparison in comparisons}
            for comparisons in self._having.values()
        )
        return sum(
            len(set().union(*(seeds.tolist() for seeds in seed_sets.values())))
            for seed_sets in distinct
        )

    def take(self, idle: bool) -> list[Batch]:
        while idle and not self._new:
            behind = [
                comparison
                for comparison in self._open
                if comparison.ahead
                < min(len(comparison.seeds), 2 * comparison.look + _MOST_SEEDS_AHEAD)
            ]
            if not behind:
                break
            furthest_behind = min(behind, key=lambda comparison: comparison.ahead / comparison.look)
            furthest_behind.ahead = self._ask(furthest_behind, furthest_behind.ahead)
        new, self._new = self._new, []
        return new

    def note(self, finished: Finished) -> Finished:
        touched: dict[_Comparison, None] = {}
        for batch, result in finished:
            self._outcomes.note(batch, result)
            key = batch.configuration.key(batch.arms[0])
            self._held[key].append((batch, result))
            touched |= dict.fromkeys(self._having[key])
        for comparison in filter(self._open.__contains__, touched):
            self._advance(comparison)
        released: Finished = []
        for key in dict.fromkeys(key for changed in touched for key in changed.keys):
            for solved in self._held.pop(key, []):
                is_wanted = self._wanted[key].issuperset(solved[0].seeds.tolist())
                (released if is_wanted else self._held[key]).append(solved)
        return released

    def status(self) -> tuple[float, str]:
        total = len(self._comparisons)
        decided = sum(
            comparison.verdict not in (None, Verdict.CANNOT_TELL)
            for comparison in self._comparisons
        )
        return 1 - len(self._open) / total, f"{decided:,} of {counted(total, 'comparison')} decided"

    def _ask(self, comparison: _Comparison, count: int) -> int:
        """Have the seeds from `count` to the next look solved, and return that look."""
        end = min(next_look(count), len(comparison.seeds))
        for configuration in comparison.configurations:
            for arm in comparison.arms:
                self._new += self._outcomes.lacking(configuration, arm, comparison.seeds[count:end])
        return end

    def _advance(self, comparison: _Comparison) -> None:
        while all(
            self._outcomes.has(key, comparison.seeds[: comparison.look]) for key in comparison.keys
        ):
            if comparison.look:
                verdict = self._verdict(comparison)
                if verdict != Verdict.CANNOT_TELL or comparison.look == len(comparison.seeds):
                    comparison.verdict = verdict
                    del self._open[comparison]
                    return
            start = comparison.look
            comparison.look = self._ask(comparison, comparison.look)
            comparison.ahead = max(comparison.ahead, comparison.look)
            for key in comparison.keys:
                self._wanted[key].update(comparison.seeds[start : comparison.look].tolist())

    def _verdict(self, comparison: _Comparison) -> Verdict:
        """The verdict that the report will have for the seeds up to the present look."""
        seeds = comparison.seeds[: comparison.look].tolist()
        scores = []
        for pair in comparison.sizes:
            base, other = (self._outcomes.columns([(key, seed) for seed in seeds]) for key in pair)
            scores.append(score(base, other, self._outcomes.sign))
        groups = Groups.of_one_grid(len(seeds), list(comparison.sizes.values()))
        ends = interval(
            groups.sample(np.ravel(scores)), comparison.alpha, self._criteria.planned_seeds
        )
        return Verdict(verdicts(*ends, self._criteria.margin)[0])
