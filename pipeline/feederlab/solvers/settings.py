"""Every setting of every solver. The catalogue says which solver reads which."""

from dataclasses import dataclass

from feederlab.checked import Checked, number, positive, whole
from feederlab.limits import MAX_POPULATION


@dataclass(frozen=True)
class SolverSettings(Checked):
    """The GA's defaults are the paper's [42], or inferred where it is silent."""

    p_merge: float = number(0.15, 0, 1)
    penalty: float = number(100.0, 0, 1_000_000)
    balance: float = number(0.0, 0, 1_000_000)
    population: int = whole(80, 1, MAX_POPULATION)
    max_iterations: int = whole(8000, 1, 1_000_000_000)
    stall_iterations: int = whole(400, 1, 1_000_000_000)

    # None leaves the end of the search to `time_limit` alone.
    search_iterations: int | None = whole(20_000, 1, 10**12, optional=True)
    pyvrp_iterations: int | None = whole(1000, 1, 10**12, optional=True)
    time_limit: float | None = positive(None)

    # Set by an arm's file only, since it is what tells one GA from another.
    brood: tuple[str, ...] = ()
