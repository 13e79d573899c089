"""The paper's two broods, each compiled into one loop over the parents.

That is quicker than a loop for each entry, but takes too long to compile for every brood.
"""

from collections.abc import Sequence

from feederlab.support.jit import inline, inline_source
from feederlab.tours.solvers.ga.brood import PAPER_BROODS, Chain
from feederlab.tours.solvers.ga.operators import OPERATORS, Options
from feederlab.tours.solvers.ga.pool import head_of
from feederlab.tours.solvers.ga.population import Brood, Parameters, Population
from feederlab.tours.solvers.ga.scoring import Compiled, Given, scorer_of

# Crossovers come between the mutations, so that their look-ups go on while the CPU recovers from
# guessing a mutation's branch wrong.
_ORDER = 0, 4, 1, 5, 2, 6, 7, 3
PAPER_SIZE = len(_ORDER)


def _in_turn(brood: Sequence[Chain], entries: Sequence[int]) -> Compiled:
    """Compile the scoring of these children of a parent, one after the other."""
    if not entries:
        return inline_source(lambda given, first, parent, feeders: None)
    entry = entries[0]
    rest = _in_turn(brood, entries[1:])
    [(operator, k)] = brood[entry]
    scorer = scorer_of(OPERATORS[operator], False)

    def score(given: Given, first: int, parent: int, feeders: int) -> None:
        _, params, population = given
        options = Options(k, params.p_merge, params.max_feeders)
        member = first + entry
        scorer(given, options, member, population.word[member], parent, feeders)
        rest(given, first, parent, feeders)

    return inline_source(score)


_mu2p, _mu23p = (_in_turn(brood, _ORDER) for brood in PAPER_BROODS)


@inline
def has_own_loop(brood: Brood, params: Parameters, population: Population) -> bool:
    whole_broods = population.size % PAPER_SIZE == 0
    return brood.paper >= 0 and whole_broods and not params.balance and not params.detail


@inline_source
def score_paper_brood(given: Given, which: int, parents: int) -> None:
    """What `score_by_entry` does, for `PAPER_BROODS[which]`."""
    pool, _, population = given
    for group in range(population.groups):
        first, parent = group * PAPER_SIZE, parents + group
        if which == 0:
            _mu2p(given, first, parent, head_of(pool, parent).feeders)
        else:
            _mu23p(given, first, parent, head_of(pool, parent).feeders)
