"""Searches on several cores that meet now and then, and all go on from the best of them."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from feederlab.networks.search.annealing import PRESENT, State


class Team:
    def __init__(self, size: int) -> None:
        self._states: list[State] = []
        self._barrier = threading.Barrier(size, action=self._follow_the_best)

    def meet(self, state: State) -> None:
        """Wait for the others, unless one of them has ended. The flows must be `Estimated`."""
        self._states.append(state)
        with suppress(threading.BrokenBarrierError):
            self._barrier.wait()

    def leave(self) -> None:
        self._barrier.abort()

    def _follow_the_best(self) -> None:
        *others, best = sorted(self._states, key=_standing)
        self._states.clear()
        for state in others:
            for source, target in zip(_present(best), _present(state), strict=True):
                target[:] = source


def _standing(state: State) -> tuple[float, int]:
    """The second breaks a tie, whichever came first."""
    return state.worth[PRESENT], state.rng[0]


def _present(state: State) -> Iterator[np.ndarray[Any, Any]]:
    yield state.worth[PRESENT : PRESENT + 1]
    for arrays in (state.present, state.meetings, state.flow.legs, state.flow.present):
        yield from arrays
