from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from feederlab.errors import InputError
from feederlab.tours.solvers.ga.brood import parse_brood
from feederlab.tours.solvers.ga.draws import Draws
from feederlab.tours.solvers.ga.operators import OPERATORS, Options, cross
from feederlab.tours.solvers.ga.reference import breed, random_route, shuffled
from helpers import operator_words

# The paper's example tours.
TWO = [[17, 10, 9, 14, 19, 4, 18, 7, 16, 11], [2, 8, 15, 6, 5, 12, 3, 13]]
THREE = [[22, 18, 11, 20, 14, 4, 12], [6, 2, 19, 10, 3, 16], [5, 7, 8, 9, 23, 15, 13, 21, 17]]


class Given(Draws):
    """Takes the tours in their order, and cuts them where it is told."""

    def __init__(self, merge, cuts):
        self.merge, self.cuts = merge, iter(cuts)

    def chance(self, probability):
        return self.merge

    def sample(self, n, k):
        return range(k)

    def below(self, n):
        return next(self.cuts) - 1


def crossed(tours, cuts, merge=False):
    route = [list(tour) for tour in tours]
    cross.mutate(route, Given(merge, cuts), Options(len(tours), 0.15, 16))
    return [tour for tour in route if tour]


def test_two_point_crossover_exchanges_tails():
    assert crossed(TWO, [4, 3]) == [
        [17, 10, 9, 14, 6, 5, 12, 3, 13],
        [2, 8, 15, 19, 4, 18, 7, 16, 11],
    ]


def test_three_point_crossover_rotates_tails():
    assert crossed(THREE, [2, 4, 6]) == [
        [22, 18, 13, 21, 17],
        [6, 2, 19, 10, 11, 20, 14, 4, 12],
        [5, 7, 8, 9, 23, 15, 3, 16],
    ]


def test_merging_joins_the_tours_in_order():
    assert crossed(TWO, [4, 3], merge=True) == [TWO[0] + TWO[1]]
    assert crossed(THREE, [2, 4, 6], merge=True) == [THREE[0] + THREE[1] + THREE[2]]


@given(
    words=st.lists(st.sampled_from(operator_words()), min_size=1, max_size=4),
    n_ports=st.integers(2, 30),
    feeders=st.integers(1, 8),
    spare=st.integers(0, 2),
    stream=st.integers(0, 2**64 - 1),
)
def test_every_chain_keeps_each_port_once(words, n_ports, feeders, spare, stream):
    feeders = min(feeders, n_ports - 1)
    route = random_route(n_ports, feeders, Draws(stream, 0))
    assert len(route) == feeders
    (chain,) = parse_brood(("+".join(words),))
    for serial in range(1, 20):
        route = breed(route, chain, Draws(stream, serial), 0.15, feeders + spare)
        assert sorted(port for tour in route for port in tour) == list(range(1, n_ports))
        assert all(route)
        assert len(route) <= feeders + spare


def children(word, parent, count=6000, p_merge=0.15):
    (chain,) = parse_brood((word,))
    return [breed(parent, chain, Draws(1, serial), p_merge, 4) for serial in range(count)]


@pytest.mark.parametrize("word", sorted(set(operator_words()) - {"copy"}))
def test_every_operator_but_copy_changes_most_children(word):
    assert sum(child != THREE for child in children(word, THREE, 500)) > 300


def test_tours_merge_at_the_rate_asked_for():
    fleets = Counter(map(len, children("cross2", THREE, p_merge=0.3)))
    assert fleets[2] / 6000 == pytest.approx(0.3, abs=0.02)


def test_split_takes_a_feeder_back_only_if_one_is_free():
    assert {len(child) for child in children("split", THREE, 50)} == {4}
    assert {len(child) for child in children("split+split", THREE, 50)} == {4}


def test_slide_takes_any_number_of_tours_equally_often():
    changed = Counter(sum(map(list.__ne__, child, THREE)) for child in children("slide", THREE))
    assert [changed[k] / 6000 for k in (1, 2, 3)] == pytest.approx([1 / 3] * 3, abs=0.025)


def test_the_shuffle_gives_every_order_equally_often():
    orders = Counter(
        tuple(shuffled([Draws(7, 4 * turn + m).swap_with(m + 1) for m in range(4)]))
        for turn in range(12_000)
    )
    assert len(orders) == 24
    assert all(410 < count < 590 for count in orders.values())


@pytest.mark.parametrize(
    ("entry", "said"),
    [("flop", "flip"), ("cross1", "from 2"), ("cross", "cross2"), ("flip+", "missing")],
)
def test_a_bad_entry_is_explained(entry, said):
    with pytest.raises(InputError, match=said):
        parse_brood((entry,))


def test_the_operators_are_found_by_their_files():
    assert {"copy", "flip", "swap", "slide", "split", "cross"} <= set(OPERATORS)
