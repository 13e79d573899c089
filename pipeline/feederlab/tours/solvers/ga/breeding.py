"""Scoring and building the members of a population, whatever operators the brood names."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from feederlab.support.jit import inline, inline_source, not_inlined, to_index
from feederlab.tours.solvers.ga.child import CHILD_STATE, Child
from feederlab.tours.solvers.ga.operators import OPERATORS, Operators, Options
from feederlab.tours.solvers.ga.pool import (
    DRAFT,
    GENERATIONS,
    OTHER_DRAFT,
    Pool,
    head_of,
    make_room,
)
from feederlab.tours.solvers.ga.population import Brood, Parameters, Population
from feederlab.tours.solvers.ga.scoring import Compiled, Given, scorer_of, splice_of
from feederlab.tours.solvers.intrinsics import on_stack


class Children(NamedTuple):
    """Every `step`th member from `first` on. Their parents are the routes from `parents` on."""

    first: int
    step: int
    parents: int
    words: Any


def _switch(functions: Sequence[Compiled]) -> Compiled:
    """Compile `functions[index](a, b)` into a chain of ifs, with every function inlined."""
    first = functions[0]
    if len(functions) == 1:
        return inline_source(lambda index, a, b: first(a, b))
    rest = _switch(functions[1:])
    return inline_source(lambda index, a, b: first(a, b) if index == 0 else rest(index - 1, a, b))


def _loop(module: ModuleType, measuring: bool) -> Compiled:
    """The loop that scores the children of one operator."""
    scorer = scorer_of(module, measuring)

    def score(given: tuple[Pool, Parameters, Population, Children], options: Options) -> None:
        pool, params, population, children = given
        member, parent = children.first, children.parents
        while member < population.size:
            word = children.words[member]
            feeders = head_of(pool, parent).feeders
            scorer((pool, params, population), options, member, word, parent, feeders)
            member, parent = member + children.step, parent + 1

    return inline_source(score)


def _plain_loop(module: ModuleType) -> Compiled:
    """An operator's least k is its usual one, and as a constant it spares the loop some tests."""
    loop = _loop(module, False)
    least = getattr(module, "LEAST_K", 0)

    def score(given: tuple[Pool, Parameters, Population, Children], options: Options) -> None:
        if not least or options.k == least:
            loop(given, Options(least, options.p_merge, options.max_feeders))
        else:
            loop(given, options)

    return inline_source(score)


def _switches(operators: Operators) -> tuple[Compiled, Compiled, Compiled]:
    splices = [splice_of(module) for module in operators.values()]
    plain = [_plain_loop(module) for module in operators.values()]
    measuring = [_loop(module, True) for module in operators.values()]
    return _switch(splices), _switch(plain), _switch(measuring)


_SWITCHES = _splice, _score_plainly, _score_and_measure = _switches(OPERATORS)


def dispatch_to(operators: Operators) -> dict[Any, Any]:
    """What takes the place of the switches, in a kernel for these operators."""
    return dict(zip(_SWITCHES, _switches(operators), strict=True))


@not_inlined
def _build_step(
    pool: Pool, operator: int, options: Options, parent: int, word: np.uint64, target: int
) -> np.uint64:
    """Apply one operator, and return the word that its draws leave."""
    make_room(pool)
    feeders = head_of(pool, parent).feeders
    child = Child(pool, parent, feeders, True, True, target, on_stack(CHILD_STATE))
    child.begin(word)
    _splice(operator, child, options)
    child.finish()
    return child.state.word


@inline
def _options(brood: Brood, params: Parameters, step: int) -> Options:
    return Options(brood.k[step], params.p_merge, params.max_feeders)


@inline_source
def build_steps(
    pool: Pool,
    brood: Brood,
    params: Parameters,
    steps: tuple[int, int],
    route: int,
    word: np.uint64,
    target: int,
) -> np.uint64:
    """Build a range of steps in the two drafts by turns, and the last in `target`."""
    step, end = steps
    while step < end:
        to = target if step == end - 1 else (OTHER_DRAFT if route == DRAFT else DRAFT)
        word = _build_step(
            pool, brood.operator[step], _options(brood, params, step), route, word, to
        )
        step, route = step + 1, to
    return word


@not_inlined
def _score_last_steps(
    given: Given, brood: Brood, entries: tuple[int, int], parents: int, words: Any
) -> None:
    """Score a range of entries, from the routes and the words that their last steps begin with."""
    pool, params, population = given
    for entry in range(entries[0], entries[1]):
        children = Children(entry, brood.size, parents, words)
        last = brood.first_step[entry + 1] - 1
        operator = brood.operator[last]
        options = _options(brood, params, last)
        _score_plainly(operator, (pool, params, population, children), options)


@inline_source
def _score_in_general(given: Given, brood: Brood, parents: int) -> None:
    """A chain is built up to its last step, and scored from there."""
    pool, params, population = given
    for entry in range(brood.size):
        first, last = brood.first_step[entry], brood.first_step[entry + 1] - 1
        children = Children(entry, brood.size, parents, population.word)
        if first < last:
            built = GENERATIONS + 2 * population.groups
            children = Children(entry, brood.size, built, population.last_word)
            for member in range(entry, population.size, brood.size):
                group, word = population.group[member], population.word[member]
                population.last_word[member] = build_steps(
                    pool, brood, params, (first, last), parents + group, word, built + group
                )
        if params.balance or params.detail:
            operator = brood.operator[last]
            options = _options(brood, params, last)
            _score_and_measure(operator, (pool, params, population, children), options)
        else:
            _score_last_steps(given, brood, (entry, entry + 1), children.parents, children.words)
        if first < last:
            for member in range(entry, population.size, brood.size):
                population.changed[member] = True


@inline_source
def score_by_entry(given: Given, brood: Brood, parents: int) -> None:
    """Set each member's fitness, whatever the brood."""
    _, params, population = given
    if brood.first_step[brood.size] > brood.size or params.balance or params.detail:
        _score_in_general(given, brood, parents)
    else:
        _score_last_steps(given, brood, (to_index(0), brood.size), parents, population.word)
