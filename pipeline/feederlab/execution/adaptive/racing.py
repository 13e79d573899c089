"""race=true: each arm of each configuration runs until it has a verdict.

A verdict is looked for at fixed counts of seeds, on the first seeds in order. Idle actors solve
ahead, but such a run is stored only once a look has asked for it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from feederlab.analysis.pairs import score
from feederlab.analysis.sequential import ALPHA, verdict_on
from feederlab.analysis.verdict import Verdict
from feederlab.arms.arm import Arm
from feederlab.execution.adaptive.scheduler import Outcomes, Scheduler
from feederlab.execution.plan import Batch
from feederlab.execution.workers.worker import Finished
from feederlab.store.trials.index import Trials
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.sweep import Seeds, Sweep

FIRST_LOOK = 10


def next_look(count: int) -> int:
    """Looks are a tenth apart, so that a race goes on little past the seed that decides it."""
    return count + max(2, count // 10) if count else FIRST_LOOK


@dataclass(eq=False)
class _Comparison:
    """`arms` are the baseline and one other. `look` and `ahead` count seeds."""

    configuration: Configuration
    arms: tuple[Arm, Arm]
    keys: tuple[str, ...]
    seeds: Seeds
    alpha: float
    look: int = 0
    ahead: int = 0
    verdict: Verdict | None = None


class Race(Scheduler):
    """`families` has, by arm id, the number of configurations that share its 5 %."""

    def __init__(
        self,
        sweeps: Sequence[Sweep],
        baseline: str,
        trials: Trials,
        families: Mapping[str, int],
        margin: float,
    ) -> None:
        self._margin = margin
        self._comparisons = list[_Comparison]()
        self._having: dict[str, list[_Comparison]] = defaultdict(list)
        for sweep in sweeps:
            (base,) = (arm for arm in sweep.arms if arm.name == baseline)
            for configuration in sweep.configurations:
                for arm in sweep.arms:
                    if arm is not base:
                        keys = configuration.key(base), configuration.key(arm)
                        comparison = _Comparison(
                            configuration, (base, arm), keys, sweep.seeds, ALPHA / families[arm.id]
                        )
                        self._comparisons.append(comparison)
                        for key in keys:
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
            2 * min(len(comparison.seeds) - comparison.look, comparison.look + 100)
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
                if comparison.ahead < min(len(comparison.seeds), 2 * comparison.look + 100)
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
        return 1 - len(self._open) / total, f"{decided:,} of {total:,} comparisons decided"

    def _ask(self, comparison: _Comparison, count: int) -> int:
        """Have the seeds from `count` to the next look solved, and return that look."""
        end = min(next_look(count), len(comparison.seeds))
        for arm in comparison.arms:
            self._new += self._outcomes.lacking(
                comparison.configuration, arm, comparison.seeds[count:end]
            )
        return end

    def _advance(self, comparison: _Comparison) -> None:
        while all(
            self._outcomes.has(key, comparison.seeds[: comparison.look]) for key in comparison.keys
        ):
            if comparison.look:
                seeds = comparison.seeds[: comparison.look].tolist()
                base, other = (
                    self._outcomes.columns([(key, s) for s in seeds]) for key in comparison.keys
                )
                verdict = verdict_on(score(base, other), comparison.alpha, self._margin)
                if verdict != Verdict.CANNOT_TELL or comparison.look == len(comparison.seeds):
                    comparison.verdict = verdict
                    del self._open[comparison]
                    return
            start = comparison.look
            comparison.look = self._ask(comparison, comparison.look)
            comparison.ahead = max(comparison.ahead, comparison.look)
            for key in comparison.keys:
                self._wanted[key].update(comparison.seeds[start : comparison.look].tolist())
