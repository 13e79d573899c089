"""Each move of calls in the network search changes what it says, and nothing else."""

from collections import Counter

import numpy as np
import pytest
from numba import njit

from feederlab.networks.model.case import Service
from feederlab.networks.model.terms import Terms
from feederlab.networks.search.loops import loops_of
from feederlab.networks.search.moves import Move, make_move
from feederlab.networks.search.retiming import empty_meetings
from feederlab.networks.search.search import data_of
from made_up_lines import random_case

CASE, TERMS = random_case(0, ports=12, ships=[4, 4]), Terms()
DATA = data_of(CASE, TERMS, ())
START = [Service(0, 1, (0, 1, 2, 3, 4)), Service(1, 1, (5, 6, 7, 8)), Service(0, 1, (9, 10, 11))]


@njit
def moved(choices, today, meetings, loops, move, rng):
    make_move(choices, today, meetings, loops, move, rng)


def turned(calls):
    return min(calls[first:] + calls[:first] for first in range(len(calls)))


def outcome(move, seed):
    """The calls gained and lost, the services gained, and how many of the old loops are gone."""
    loops = loops_of(CASE, TERMS, START, ())
    rng = np.array([seed], np.uint64)
    moved(DATA.choices, DATA.today, empty_meetings(1), loops, int(move), rng)
    rows = [(loops.classes[s], loops.calls[s, : loops.sizes[s]]) for s in range(loops.used[0])]
    new = [(int(ship_class), turned(tuple(calls))) for ship_class, calls in rows if len(calls)]
    calls, before = Counter(call for _, calls in new for call in calls), Counter(range(12))
    gone = sum((service.ship_class, service.calls) not in new for service in START)
    return (calls - before).total(), (before - calls).total(), len(new) - len(START), gone


UNCHANGED = 0, 0, 0, 0
OUTCOMES = {
    Move.ADD_CALL: {(1, 0, 0, 1)},
    Move.DROP_CALL: {(0, 1, 0, 1)},
    Move.MOVE_CALL: {(0, 0, 0, 1), (0, 0, 0, 2)},
    Move.REPLACE_CALL: {(1, 1, 0, 1), (0, 0, 0, 1)},
    Move.SWAP_CALLS: {(0, 0, 0, 1), (0, 0, 0, 2)},
    Move.REVERSE: {(0, 0, 0, 1)},
    Move.MOVE_STRETCH: {(0, 0, 0, 1), (0, 0, 0, 2)},
    Move.EXCHANGE_STRETCHES: {(0, 0, 0, 2)},
    Move.CHANGE_CLASS: {(0, 0, 0, 1), (0, 0, 0, 2)},
    Move.CLOSE_SERVICE: {(0, size, -1, 1) for size in (3, 4, 5)},
    Move.JOIN: {(0, 0, -1, 2)},
    Move.SPLIT: {(1, 0, 1, 1), (1, 0, 1, 0)},  # Cut after one call, the new part is the old loop.
}


@pytest.mark.parametrize("move", OUTCOMES)
@pytest.mark.slow
def test_a_move_has_just_these_outcomes(move):
    assert {outcome(move, seed) for seed in range(600)} - {UNCHANGED} == OUTCOMES[move]


def test_a_new_service_has_two_calls_or_more_and_leaves_the_others_alone():
    outcomes = {outcome(Move.OPEN_SERVICE, seed) for seed in range(200)}
    assert {each[1:] for each in outcomes} == {(0, 1, 0)}
    assert sorted(gained for gained, *_ in outcomes)[:3] == [2, 3, 4]
