"""Reading what a user's function returns or yields: an answer, perhaps with figures of its own."""

import reprlib
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from feederlab.arms.kind import Kind
from feederlab.arms.results import BrokenAnswerError


def read_answer(kind: Kind, given: Any) -> tuple[Any, dict[str, float]]:
    """`answer`, or `(answer, {"name": number})`."""
    figures: Mapping[Any, Any] = {}
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping):
        given, figures = given
    answer = kind.read_answer(given)
    for name, value in figures.items():
        is_a_name = isinstance(name, str) and name.isidentifier()
        if not (is_a_name and isinstance(value, Real | np.bool_)):
            raise BrokenAnswerError(
                f"It gave the figure {name!r}: {reprlib.repr(value)}, but a figure is a number "
                "under a name such as 'moves'."
            )
    return answer, {name: float(value) for name, value in figures.items()}
