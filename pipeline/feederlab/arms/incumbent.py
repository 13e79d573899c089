"""The best of the answers that a solver gives one after another."""

from typing import Any

from feederlab.arms.kind import Kind


class Incumbent:
    """`trace` has the time and the cost of each improvement, and `figures` the solver's latest."""

    def __init__(self, kind: Kind, instance: Any) -> None:
        self.kind, self._instance = kind, instance
        self._rank: tuple[Any, ...] | None = None
        self.answer: Any = None
        self.figures: dict[str, float] = {}
        self.trace: list[tuple[float, float]] = []

    @property
    def exists(self) -> bool:
        return self._rank is not None

    def offer(self, answer: Any, seconds: float) -> bool:
        """Check it, and say whether it is the best so far."""
        outcome = self.kind.check(self._instance, answer)
        rank = self.kind.rank(outcome)
        if self._rank is not None and rank >= self._rank:
            return False
        self.answer, self._rank = answer, rank
        if outcome.feasible:
            self.trace.append((seconds, outcome.cost))
        return True
