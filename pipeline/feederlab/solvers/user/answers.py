"""Reading what a user's function returns or yields: tours, perhaps with figures of its own."""

import operator
import reprlib
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from feederlab.problem.route import BrokenRouteError, Tours

_FORM = "lists of port indices without the hub, such as [[1, 3], [2]]"


def read_answer(answer: Any) -> tuple[Tours, dict[str, float]]:
    """`tours`, or `(tours, {"name": number})`. Empty tours are idle feeders, and are left out."""
    figures: Mapping[Any, Any] = {}
    if isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], Mapping):
        answer, figures = answer
    try:
        if isinstance(answer, Mapping | str):
            raise TypeError
        tours = tuple(filter(None, map(_tour, answer)))
    except TypeError:
        raise BrokenRouteError(f"It gave {reprlib.repr(answer)}, but a route is {_FORM}.") from None
    for name, value in figures.items():
        if not (
            isinstance(name, str) and name.isidentifier() and isinstance(value, Real | np.bool_)
        ):
            raise BrokenRouteError(
                f"It gave the figure {name!r}: {reprlib.repr(value)}, but a figure is a number "
                "under a name such as 'moves'."
            )
    return tours, {name: float(value) for name, value in figures.items()}


def _tour(calls: Any) -> tuple[int, ...]:
    return tuple(map(operator.index, calls.tolist() if isinstance(calls, np.ndarray) else calls))
