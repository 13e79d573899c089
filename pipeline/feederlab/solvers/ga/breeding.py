"""Scoring and building the members of a population, whatever operators the brood names."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.jit import called, inline, pasted
from feederlab.solvers.ga.brood import parse_brood
from feederlab.solvers.ga.child import CHILD_STATE, Child, advance
from feederlab.solvers.ga.operators import OPERATORS, Operators, Options
from feederlab.solvers.ga.pool import Floats, Ints, Pool, first_call, leg, sum_up
from feederlab.solvers.intrinsics import on_stack

_ANY_DRAFT = -1


class Brood(NamedTuple):
    """Entry e applies the steps `first_step[e]` to `first_step[e + 1] - 1`."""

    size: int
    first_step: Ints
    operator: Ints
    k: Ints


class Parameters(NamedTuple):
    """The settings of a run."""

    p_merge: float
    penalty: float
    balance: float
    max_feeders: int
    max_iterations: int
    stall_iterations: int


class Population(NamedTuple):
    """Member m is child `m % brood.size` of the parent of group `m // brood.size`."""

    size: int
    groups: int
    word: NDArray[np.uint64]
    swap_with: Ints
    order: Ints
    fitness: Floats
    changed: NDArray[np.uint8]  # whether it may differ from its parent
    group: Ints
    entry: Ints

    # Per group
    parent: Ints
    winner: Ints
    next_parent: Ints
    to_build: Ints


@lru_cache(maxsize=256)
def encode(entries: tuple[str, ...], operators: Operators) -> Brood:
    chains = parse_brood(entries, operators)
    steps = [(list(operators).index(name), k) for chain in chains for name, k in chain]
    operator, k = np.array(steps, np.int64).T.copy()
    return Brood(len(chains), np.cumsum([0, *map(len, chains)], dtype=np.int64), operator, k)


def empty_population(size: int, brood: Brood) -> Population:
    groups = -(-size // brood.size)
    group, entry = np.divmod(np.arange(size, dtype=np.int64), brood.size)
    per_member = {name: np.zeros(size, np.int64) for name in ("swap_with", "order")}
    per_group = {
        name: np.zeros(groups, np.int64) for name in ("parent", "winner", "next_parent", "to_build")
    }
    return Population(
        size=size,
        groups=groups,
        word=np.zeros(size, np.uint64),
        fitness=np.zeros(size),
        changed=np.zeros(size, np.uint8),
        group=group,
        entry=entry,
        **per_member,
        **per_group,
    )


def _switch(functions: Sequence[Callable[..., None]]) -> Callable[..., None]:
    """Compile `functions[index](a, b)` into a chain of ifs, with every function inlined."""
    first = functions[0]
    if len(functions) == 1:
        return pasted(lambda index, a, b: first(a, b))
    rest = _switch(functions[1:])
    return pasted(lambda index, a, b: first(a, b) if index == 0 else rest(index - 1, a, b))


_SPLICES = [inline(module.splice) for module in OPERATORS.values()]
_splice = _switch(_SPLICES)


@called
def build_step(
    pool: Pool, operator: int, options: Options, parent: int, word: np.uint64, target: int
) -> tuple[int, np.uint64]:
    """Apply one operator. Return the resulting route, and the word that its draws leave."""
    child = Child(pool, parent, pool.feeders[parent], True, target, on_stack(CHILD_STATE))
    child.begin(word)
    _splice(operator, child, options)
    return child.finish(), child.state.word


@inline
def _options(brood: Brood, params: Parameters, step: int) -> Options:
    return Options(brood.k[step], params.p_merge, params.max_feeders)


@pasted
def _apply(
    pool: Pool,
    brood: Brood,
    params: Parameters,
    entry: int,
    route: int,
    word: np.uint64,
    target: int,
) -> int:
    """Build an entry's steps in the two drafts by turns, and the last in `target`."""
    last = brood.first_step[entry + 1] - 1
    for step in range(brood.first_step[entry], last + 1):
        to = target if step == last and target != _ANY_DRAFT else int(route == 0)
        options = _options(brood, params, step)
        route, word = build_step(pool, brood.operator[step], options, route, word, to)
    return route


@pasted
def build_child(
    pool: Pool,
    brood: Brood,
    params: Parameters,
    entry: int,
    parent: int,
    word: np.uint64,
    target: int,
) -> int:
    """Build a child in `target` and return that, or return `parent` if it is just the same."""
    route = _apply(pool, brood, params, entry, parent, word, target)
    if route != parent and route != target:
        _keep_draft(pool, route, target)
        return target
    return route


@called
def _keep_draft(pool: Pool, draft: int, target: int) -> None:
    child = Child(pool, draft, pool.feeders[draft], True, target, on_stack(CHILD_STATE))
    child.begin(np.uint64(0))
    child.head(child.tour(0), 0)
    child.tail(child.tour(0), 0)
    child.finish()


def _scorer(splice: Callable[[Child, Options], None]) -> Callable[..., None]:
    """Compile the loop over the parents for one operator."""

    def score(given: tuple[Pool, Parameters, Population, int, int], options: Options) -> None:
        pool, params, population, member, step = given
        state: Any = on_stack(CHILD_STATE)
        group = 0
        while member < population.size:
            parent = population.parent[group]
            child = Child(pool, parent, pool.feeders[parent], False, 0, state)
            child.begin(population.word[member])
            splice(child, options)
            population.fitness[member] = state.length + params.penalty * state.excess
            population.changed[member] = state.changed
            member, group = member + step, group + 1

    return inline(score)


_score = _switch([_scorer(splice) for splice in _SPLICES])


def dispatch_to(operators: Operators) -> dict[Any, Any]:
    """What takes the place of the two switches, in a kernel for these operators."""
    splices = [inline(module.splice) for module in operators.values()]
    return {_splice: _switch(splices), _score: _switch(list(map(_scorer, splices)))}


@pasted
def score_entry(
    pool: Pool, brood: Brood, params: Parameters, population: Population, entry: int
) -> None:
    """Set the fitness of every parent's child by one entry. Only chains are built for that."""
    step = brood.first_step[entry]
    if brood.first_step[entry + 1] == step + 1:
        given = pool, params, population, entry, brood.size
        _score(brood.operator[step], given, _options(brood, params, step))
        return
    for member in range(entry, population.size, brood.size):
        parent = population.parent[population.group[member]]
        route = _apply(pool, brood, params, entry, parent, population.word[member], _ANY_DRAFT)
        population.fitness[member] = pool.length[route] + params.penalty * pool.excess[route]
        population.changed[member] = route != parent


@called
def build_random(pool: Pool, feeders: int, word: np.uint64, target: int) -> int:
    """A random order of the ports, cut at random into `feeders` tours."""
    deck, calls = pool.deck, pool.n_ports - 1
    for card in range(calls):
        deck[card] = card + 1
    for left in range(calls, 0, -1):
        place, word = advance(word, left)
        deck[place], deck[left - 1] = deck[left - 1], deck[place]

    at, left = first_call(pool, target), calls
    for number in range(feeders):
        start, cut = at, False
        pool.port[at], pool.out[at], pool.back[at] = 0, 0.0, 0.0
        while left and not cut:
            left -= 1
            at = _call_at(pool, at, deck[left])
            if left:
                drawn, word = advance(word, left)
                cut = drawn < feeders - 1 - number
        at = _call_at(pool, at, np.uint16(0)) + 1
        t = target * pool.fleet + number
        pool.start[t], pool.size[t], pool.tour_length[t] = start, at - start - 2, pool.out[at - 1]
    sum_up(pool, target, feeders)
    return target


@inline
def _call_at(pool: Pool, at: int, port: Any) -> int:
    pool.port[at + 1] = port
    pool.out[at + 1] = pool.out[at] + leg(pool, pool.port[at], port)
    pool.back[at + 1] = pool.back[at] + leg(pool, port, pool.port[at])
    return at + 1
