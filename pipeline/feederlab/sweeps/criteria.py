"""What a study's verdicts go by, beside its runs. It is fixed before they are looked at."""

from collections.abc import Sequence
from typing import NamedTuple

from feederlab.sweeps.sweep import Sweep

# Fewer seeds than this tell little of how seeds differ.
FEW_SEEDS = 10

# In percent. Good solvers differ by hundredths on a benchmark's files.
_MARGIN_ON_FILES, _MARGIN_IF_GENERATED = 0.05, 0.5


class Criteria(NamedTuple):
    """The two numbers that turn scores into verdicts.

    Attributes:
        margin: A score that is shown to be within it counts as the same.
        planned_seeds: The one number of seeds at which the interval is narrower, if there is one.
    """

    margin: float
    planned_seeds: int | None = None


def planned_seeds(first_sweeps: Sequence[Sweep]) -> int | None:
    """A race has no plan, since it stops by its results."""
    if any(sweep.raced for sweep in first_sweeps):
        return None
    return max(FEW_SEEDS, *(len(sweep.seeds) for sweep in first_sweeps))


def usual_margin(sweeps: Sequence[Sweep]) -> float:
    on_files = all(sweep.is_on_a_whole_file for sweep in sweeps)
    return _MARGIN_ON_FILES if on_files else _MARGIN_IF_GENERATED
