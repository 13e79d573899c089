"""What a solver gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from feederlab.problem.route import Tours


@dataclass(slots=True)
class Solution:
    """A solver's own account of one run, not yet checked.

    Attributes:
        tours: Port indices, the hub left out. They may break a limit; empty if there is no route.
        iterations: The solver's own count; I* for the GA.
        proved: What the solver has proved, if anything.
        bound: A lower bound on the cost of every feasible route.
        replayable: False if the clock ended or steered the run.
        group_wins: Per brood entry, how often its child won its group.
        improvements: Per brood entry, how often its child improved the best.
        history: With `detail`, (iteration, best fitness so far) at each improvement.
        fallback: With `detail`, the shortest feasible route seen, where `tours` may not be it.
        trace: (seconds, cost) of each better feasible route, as it was found.
        figures: Numbers of a user's solver, by name.
        seconds: The solver's own time, where only it can tell that from feederlab's.
    """

    tours: Tours
    iterations: int = 0
    proved: Literal["optimal", "infeasible"] | None = None
    bound: float | None = None
    replayable: bool = True
    group_wins: tuple[int, ...] = ()
    improvements: tuple[int, ...] = ()
    history: tuple[tuple[int, float], ...] = ()
    fallback: Tours = ()
    trace: tuple[tuple[float, float], ...] = field(default=(), compare=False)
    figures: Mapping[str, float] = field(default_factory=dict)
    seconds: float | None = field(default=None, compare=False)
