"""What a solver gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

# (iteration, best fitness so far) at each improvement.
History = tuple[tuple[int, float], ...]


@dataclass(slots=True)
class Solution:
    """A solver's own account of one run, not yet checked.

    Attributes:
        answer: In the form of its kind of problem. It may break a limit, and is None without one.
        iterations: The solver's own count, or 0 if it has none.
        proved: What the solver has proved, if anything.
        bound: A lower bound on the cost of every feasible answer.
        replayable: False if the clock ended or steered the run.
        history: Only with `detail`.
        fallback: With `detail`, the best feasible answer seen, where `answer` may not be it.
        trace: (seconds, cost) of each better feasible answer, as it was found.
        columns: Values for those columns of its kind that only the solver knows.
        figures: Numbers of a user's solver, by name.
        seconds: The solver's own time, where only it can tell that from feederlab's.
        cpu_seconds: With `seconds`, the processor time of all its threads and processes.
        stated_cost: The cost that a program says its answer has.
    """

    answer: Any
    iterations: int = 0
    proved: Literal["optimal", "infeasible"] | None = None
    bound: float | None = None
    replayable: bool = True
    history: History = ()
    fallback: Any = None
    trace: tuple[tuple[float, float], ...] = field(default=(), compare=False)
    columns: Mapping[str, Any] = field(default_factory=dict)
    figures: Mapping[str, float] = field(default_factory=dict)
    seconds: float | None = field(default=None, compare=False)
    cpu_seconds: float | None = field(default=None, compare=False)
    stated_cost: float | None = None
