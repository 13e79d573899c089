"""Cutting the missing runs into batches that each take a similar time, the lowest seeds first.

So the whole grid advances together, and at any moment a study is a small version of itself.
"""

import heapq
import itertools
import math
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from feederlab.execution.adaptive.scheduler import Scheduler
from feederlab.execution.early_stop import EarlyStop
from feederlab.execution.plan import Batch

# Long enough to hide a call's cost and the driver's pauses, short enough to lose little.
BATCH_SECONDS = 0.5
_SHORTEST_SHARE = 1 / 16
# With many actors batches grow, so that the driver handles no more than about 30 a second.
_SECONDS_PER_ACTOR, _LONGEST_SECONDS = 1 / 30, 10.0
_MOST_WHEN_GUESSING = 16
_MOST_TRIALS = 5000
_LAST_ROUNDS = 4  # What is left is always enough for this many batches on each actor.
_LEAST_SECONDS = 1e-6


class BatchQueue:
    """Hands out batches sized by how long earlier ones took."""

    def __init__(
        self,
        work: Iterable[Batch],
        early_stop: EarlyStop | None = None,
        scheduler: Scheduler | None = None,
    ) -> None:
        self._scheduler, self._weight_of_a_run = scheduler, 0.0
        self._early_stop = early_stop or EarlyStop()
        self._work: list[tuple[int, int, Batch]] = []  # a heap, by seed and then by order
        self._order = itertools.count(1)
        self._weight = self.trials = 0
        self._taken: Counter[str] = Counter()  # seeds, by configuration
        self._pace: dict[str, float] = {}  # seconds per unit of weight, by configuration
        self._latest_pace = math.inf
        self._first_taken: tuple[float, int] | None = None  # when, and its weight
        for batch in work:
            self._add(batch, next(self._order))

    def __bool__(self) -> bool:
        return bool(self._work)

    @property
    def is_open(self) -> bool:
        """Whether more batches may follow those that it has."""
        return bool(self._scheduler and self._scheduler.is_open)

    @property
    def expected_runs(self) -> int:
        return self._scheduler.expected_runs if self._scheduler else 0

    def refill(self, idle: bool = False) -> bool:
        """Take what the scheduler has, and say whether there is anything to solve."""
        if self._scheduler:
            for batch in self._scheduler.take(idle and not self._work):
                self._add(batch, next(self._order))
                self._weight_of_a_run = batch.weight / len(batch.seeds)
        return bool(self._work)

    @property
    def seconds(self) -> float | None:
        """An estimate of all that is to come. While the first batch runs, it is a lower bound."""
        weight = self._weight + self.expected_runs * self._weight_of_a_run
        if self._latest_pace < math.inf:
            return self._latest_pace * weight
        if self._first_taken and (waited := time.monotonic() - self._first_taken[0]) > 1:
            return waited / self._first_taken[1] * weight
        return None

    def next_may_wait_behind(self, ahead: Batch) -> bool:
        """A long batch may not, since it would keep the study's end waiting.

        Nor may any share an actor with a suspect of a crash. An actor can die of its second batch
        before the result of its first has left, and the first would then get the blame.
        """
        *_, head = self._work[0]
        if head.crashes or ahead.crashes:
            return False
        pace = self._pace.get(head.configuration.id, self._latest_pace)
        return pace * head.weight / len(head.seeds) <= BATCH_SECONDS

    def take(self, actors: int) -> Batch:
        _, order, head = heapq.heappop(self._work)
        size = 1 if head.crashes or self._early_stop.is_in_doubt(head) else self._size(head, actors)
        if size < len(head.seeds):
            self._add(replace(head, seeds=head.seeds[size:]), order)
        self._weight -= head.weight
        self.trials -= len(head.seeds)
        head = replace(head, seeds=head.seeds[:size])
        self._taken[head.configuration.id] += len(head.seeds)
        self._first_taken = self._first_taken or (time.monotonic(), head.weight)
        return replace(head, skipped=self._early_stop.stopped(head))

    def _size(self, head: Batch, actors: int) -> int:
        known = head.configuration.id in self._pace
        pace = self._pace.get(head.configuration.id, self._latest_pace)
        if pace == math.inf:
            return 1
        # Batches shrink toward the end, so that all actors finish together.
        usual = min(max(BATCH_SECONDS, actors * _SECONDS_PER_ACTOR), _LONGEST_SECONDS)
        seconds = min(
            usual, max(usual * _SHORTEST_SHARE, pace * self._weight / (_LAST_ROUNDS * actors))
        )
        in_a_second = len(head.seeds) / (pace * head.weight)
        size = int(seconds * in_a_second)
        if self._work and not self._scheduler:  # No configuration runs far ahead of the others.
            worth_a_call = int(usual * _SHORTEST_SHARE * in_a_second)
            size = min(size, max(self._taken[head.configuration.id], worth_a_call))
        return max(1, min(size, _MOST_TRIALS if known else _MOST_WHEN_GUESSING))

    def put_back(self, batch: Batch) -> None:
        self._add(batch, -next(self._order))

    def _add(self, batch: Batch, order: int) -> None:
        """A scheduler's batches keep their order. One that is put back goes before all others."""
        seed = int(batch.seeds[0]) if order > 0 and not self._scheduler else -1
        heapq.heappush(self._work, (seed, order, batch))
        self._weight += batch.weight
        self.trials += len(batch.seeds)

    def record_time(self, batch: Batch, seconds: float) -> None:
        pace = max(seconds, _LEAST_SECONDS) / batch.weight
        earlier = self._pace.get(batch.configuration.id, pace)
        self._pace[batch.configuration.id] = self._latest_pace = (earlier + pace) / 2
