"""race=true: each arm of each configuration runs until it has a verdict.

A verdict is looked for at fixed counts of seeds, on the first seeds in order. Idle actors solve
ahead, but such a run is stored only once a look has asked for it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from feederlab.analysis.pairs import score
from feederlab.analysis.sequential import ALPHA, CANNOT_TELL, verdict_on
from feederlab.execution.plan import Batch
from feederlab.execution.steering import Outcomes, Steering
from feederlab.execution.worker import Finished
from feederlab.solvers.arm import Arm
from feederlab.store.trials import Trials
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
    verdict: str | None = None


class Race(Steering):
    """`families` has, by arm id, the number of configurations that share its 5 %."""

    def __init__(
        self,
        sweeps: Sequence[Sweep],
        baseline: str,
        trials: Trials,
        families: Mapping[str, int],
        margin: float,
    ) -> None:
        self._margin, self._comparisons = margin, list[_Comparison]()
        self._having: dict[str, list[_Comparison]] = defaultdict(list)
        for sweep in sweeps:
            (base,) = (arm for arm in sweep.arms if arm.name == baseline)
            for one in sweep.configurations:
                for arm in (arm for arm in sweep.arms if arm is not base):
                    keys = one.key(base), one.key(arm)
                    own = _Comparison(one, (base, arm), keys, sweep.seeds, ALPHA / families[arm.id])
                    self._comparisons.append(own)
                    for key in keys:
                        self._having[key].append(own)
        self._outcomes = Outcomes(trials, self._having)
        self._wanted: dict[str, set[int]] = defaultdict(set)
        self._held: dict[str, Finished] = defaultdict(list)
        self._new: list[Batch] = []
        self._open = dict.fromkeys(self._comparisons)
        for own in self._comparisons:
            self._advance(own)

    @property
    def is_open(self) -> bool:
        return bool(self._open)

    @property
    def expected_runs(self) -> int:
        return sum(2 * min(len(own.seeds) - own.look, own.look + 100) for own in self._open)

    @property
    def runs(self) -> int:
        """How many it has asked for, stored earlier or not."""
        return sum(map(len, self._wanted.values()))

    @property
    def budget(self) -> int:
        """How many the same study has without a race."""
        distinct = ({id(one.seeds): one.seeds for one in own} for own in self._having.values())
        return sum(
            len(set().union(*(seeds.tolist() for seeds in own.values()))) for own in distinct
        )

    def take(self, idle: bool) -> list[Batch]:
        while idle and not self._new:
            behind = [
                own for own in self._open if own.ahead < min(len(own.seeds), 2 * own.look + 100)
            ]
            if not behind:
                break
            own = min(behind, key=lambda own: own.ahead / own.look)
            own.ahead = self._ask(own, own.ahead)
        new, self._new = self._new, []
        return new

    def note(self, finished: Finished) -> Finished:
        touched: dict[_Comparison, None] = {}
        for batch, result in finished:
            self._outcomes.note(batch, result)
            self._held[key := batch.configuration.key(batch.arms[0])].append((batch, result))
            touched |= dict.fromkeys(self._having[key])
        for own in filter(self._open.__contains__, touched):
            self._advance(own)
        released: Finished = []
        for key in dict.fromkeys(key for own in touched for key in own.keys):
            for one in self._held.pop(key, []):
                is_wanted = self._wanted[key].issuperset(one[0].seeds.tolist())
                (released if is_wanted else self._held[key]).append(one)
        return released

    def status(self) -> tuple[float, str]:
        total = len(self._comparisons)
        decided = sum(own.verdict not in (None, CANNOT_TELL) for own in self._comparisons)
        return 1 - len(self._open) / total, f"{decided:,} of {total:,} comparisons decided"

    def _ask(self, own: _Comparison, count: int) -> int:
        """Have the seeds from `count` to the next look solved, and return that look."""
        end = min(next_look(count), len(own.seeds))
        for arm in own.arms:
            self._new += self._outcomes.lacking(own.configuration, arm, own.seeds[count:end])
        return end

    def _advance(self, own: _Comparison) -> None:
        while all(self._outcomes.has(key, own.seeds[: own.look]) for key in own.keys):
            if own.look:
                seeds = own.seeds[: own.look].tolist()
                base, other = (
                    self._outcomes.columns([(key, s) for s in seeds]) for key in own.keys
                )
                verdict = verdict_on(score(base, other), own.alpha, self._margin)
                if verdict != CANNOT_TELL or own.look == len(own.seeds):
                    own.verdict = verdict
                    del self._open[own]
                    return
            start, own.look = own.look, self._ask(own, own.look)
            own.ahead = max(own.ahead, own.look)
            for key in own.keys:
                self._wanted[key].update(own.seeds[start : own.look].tolist())
