"""An answer as JSON holds it, and what a user's check says of it."""

import math
import reprlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from feederlab.arms.results import BrokenAnswerError
from feederlab.arms.user.function import checked_figures
from feederlab.support.checked import is_number

_SCALARS = {bool, int, float, str, type(None)}


class Checked(NamedTuple):
    """An `Outcome`. `sign` is its kind's."""

    cost: float
    feasible: bool
    figures: Mapping[str, float]
    sign: int

    @property
    def excess(self) -> float:
        """A check does not say how far an answer is past its limits."""
        return 0.0 if self.feasible else math.nan

    @property
    def has_a_cost(self) -> bool:
        return math.isfinite(self.cost)

    @property
    def rank(self) -> tuple[float, ...]:
        return not self.feasible, self.sign * self.cost if self.has_a_cost else math.inf


def as_plain(value: Any) -> Any:
    """A copy with lists for arrays and tuples. A dict's keys stay as they are."""
    if type(value) in _SCALARS:
        return value
    if isinstance(value, list | tuple | range):
        return [item if type(item) in _SCALARS else as_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufUO":
        return as_plain(value.tolist())
    if isinstance(value, Mapping) and all(type(as_plain(key)) in _SCALARS for key in value):
        return {as_plain(key): as_plain(item) for key, item in value.items()}
    raise BrokenAnswerError(
        f"It gave {reprlib.repr(value)}, which JSON does not hold. An answer is made of numbers, "
        "texts, lists and dicts."
    )


def as_checked(given: Any, sign: int) -> Checked:
    """Read what `check` returned: the cost, or a dict with that. An infeasible one may be inf."""
    figures = dict(given) if isinstance(given, Mapping) else {"cost": given}
    cost, feasible = figures.pop("cost", None), figures.pop("feasible", True)
    if not (isinstance(feasible, int | np.bool_ | np.integer) and feasible in (0, 1)):
        raise BrokenAnswerError(f"check gave feasible={feasible!r}, which is not True or False.")
    if not (is_number(cost) and (math.isfinite(cost) or not feasible)):
        raise BrokenAnswerError(
            f"check gave {reprlib.repr(given)}, which has no finite cost. It must return a number, "
            'or a dict such as {"cost": 12.5, "feasible": False}.'
        )
    return Checked(float(cost), bool(feasible), checked_figures(figures, "check"), sign)
