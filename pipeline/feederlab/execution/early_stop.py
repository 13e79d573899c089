"""Giving up on an arm that has never worked."""

from collections import Counter
from collections.abc import Iterable

from feederlab.execution.plan import Batch
from feederlab.execution.workers.worker import BatchResult, Incident

FIRST_RUNS = 8
# An arm may fail at one size and work at the next, so a few configurations get their chance.
_CONFIGURATIONS = 3

NOT_TRIED = f"Not tried, since the arm's first {FIRST_RUNS} runs all failed."


class EarlyStop:
    """Arms go by their id. `working` are those with a stored run, which are never stopped."""

    def __init__(self, working: Iterable[str] = ()) -> None:
        self._working = set(working)
        self._failures: dict[str, Counter[str]] = {}

    def note(self, batch: Batch, result: BatchResult) -> list[Incident]:
        """Count a batch's failures, and return those and the runs that it skipped."""
        failed = Counter(failure.arm for failure in result.failures for _ in failure.seeds)
        for arm in batch.task.arms:
            if failed[arm] < len(batch.seeds):
                self._working.add(arm)
            elif arm not in self._working:
                self._failures.setdefault(arm, Counter())[batch.configuration.id] += failed[arm]
        skipped = [Incident(batch.configuration, batch.seeds, a, NOT_TRIED) for a in batch.skipped]
        return result.failures + skipped

    def stopped(self, batch: Batch) -> tuple[str, ...]:
        """The batch's arms that are not worth trying in its configuration."""
        return tuple(
            arm.id
            for arm in batch.arms
            if arm.id not in self._working and (counts := self._failures.get(arm.id))
            if counts[batch.configuration.id] >= FIRST_RUNS
            or counts.total() > _CONFIGURATIONS * FIRST_RUNS
        )

    def is_in_doubt(self, batch: Batch) -> bool:
        """Whether an arm that is still tried has done nothing but fail."""
        doubtful = self._failures.keys() - self._working - set(self.stopped(batch))
        return any(arm.id in doubtful for arm in batch.arms)
