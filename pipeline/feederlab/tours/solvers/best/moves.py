"""Moves that cut two or three legs and join the pieces anew, however long those are.

Each is evaluated in constant time from the prefix sums, one-way distances included, and applied
only if it saves more than `least`. The caller then updates the tours that changed.

A tour's load is taken to be the sum of its calls' loads. Where cargo goes both ways its peak may
be higher, so there a move can turn out to be a loss.
"""

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.solvers.best.linked_route import LinkedRoute, PrefixSums, relocate
from feederlab.tours.solvers.best.problem_data import (
    Penalties,
    ProblemData,
    allowed_length,
    between,
)

# The sums of the loads and of the stays of some calls.
Calls = tuple[float, float]


@inline
def _penalised(data: ProblemData, length: float, calls: Calls, penalties: Penalties) -> float:
    excess = max(0.0, length - allowed_length(penalties, calls[1]))
    return (
        length + penalties.distance * excess + penalties.load * max(0.0, calls[0] - data.capacity)
    )


@inline
def _saving(
    data: ProblemData,
    route: LinkedRoute,
    node: int,
    length: float,
    gained: Calls,
    penalties: Penalties,
) -> float:
    """What is saved if the tour of `node` gets this length, and gains these calls."""
    tour = route.tour[node]
    load, stay = route.totals[tour].load, route.totals[tour].stay
    before = _penalised(data, route.length[tour], (load, stay), penalties)
    return before - _penalised(data, length, (load + gained[0], stay + gained[1]), penalties)


@inline
def _head(sums: PrefixSums, node: int) -> Calls:
    return sums.carried[node].load, sums.carried[node].stay


@inline
def _tail(route: LinkedRoute, sums: PrefixSums, node: int) -> Calls:
    totals = route.totals[route.tour[node]]
    return _less((totals.load, totals.stay), _head(sums, node))


@inline
def _less(calls: Calls, others: Calls) -> Calls:
    return calls[0] - others[0], calls[1] - others[1]


@not_inlined
def swap_tails(data: ProblemData, route: LinkedRoute, x: int, y: int, crossed: bool) -> None:
    """Exchange what follows x and y in two tours. If `crossed`, head meets head and tail tail."""
    n_ports = len(data.distance)
    hub_y = n_ports + route.tour[y]
    last_x = to_index(route.pred[n_ports + route.tour[x]])
    last_y = to_index(route.pred[hub_y])
    relocate(data, route, x, last_x, y if crossed else last_y, crossed)
    relocate(data, route, hub_y if crossed else y, y if crossed else last_y, x, crossed)


@not_inlined
def try_two_opt(
    data: ProblemData,
    route: LinkedRoute,
    sums: PrefixSums,
    x: int,
    y: int,
    penalties: Penalties,
    least: float,
) -> bool:
    """Reverse the stretch between two legs of one tour (2-opt), or swap two tails (2-opt*)."""
    if route.tour[x] == route.tour[y]:
        if sums.position[x] > sums.position[y]:
            x, y = y, x
        if x == y:
            return False
        first = route.succ[x]
        length = route.length[route.tour[x]] - (sums.forward[y] + route.leg[y] - sums.forward[x])
        length += between(data, x, y) + sums.backward[y] - sums.backward[first]
        length += between(data, first, route.succ[y])
        if _saving(data, route, x, length, (0.0, 0.0), penalties) > least:
            relocate(data, route, x, y, x, True)
            return True
        return False

    next_x, next_y = route.succ[x], route.succ[y]
    tail_x = route.length[route.tour[x]] - sums.forward[x] - route.leg[x]
    tail_y = route.length[route.tour[y]] - sums.forward[y] - route.leg[y]
    calls_x = _tail(route, sums, x)
    calls_y = _tail(route, sums, y)
    first_length = sums.forward[x] + between(data, x, next_y) + tail_y
    two = sums.forward[y] + between(data, y, next_x) + tail_x
    straight = _saving(data, route, x, first_length, _less(calls_y, calls_x), penalties)
    straight += _saving(data, route, y, two, _less(calls_x, calls_y), penalties)
    last_x = route.pred[len(data.distance) + route.tour[x]]
    tail_x_back = (
        sums.backward[last_x] + route.leg_back[last_x] - sums.backward[x] - route.leg_back[x]
    )
    first_length = sums.forward[x] + between(data, x, y) + sums.backward[y]
    two = tail_x_back + between(data, next_x, next_y) + tail_y
    crossed = _saving(data, route, x, first_length, _less(_head(sums, y), calls_x), penalties)
    crossed += _saving(data, route, y, two, _less(calls_x, _head(sums, y)), penalties)
    if max(straight, crossed) > least:
        swap_tails(data, route, x, y, crossed > straight)
        return True
    return False


@not_inlined
def try_or_opt(
    data: ProblemData,
    route: LinkedRoute,
    sums: PrefixSums,
    x: int,
    y: int,
    z: int,
    penalties: Penalties,
    least: float,
) -> bool:
    """Move the stretch between two of the legs into the third, either way round (Or-opt)."""
    if x == y or y == z or z == x:
        return False
    for _ in range(3):
        x, y, z = y, z, x
        if route.tour[x] != route.tour[y]:
            continue
        cut, last = (x, y) if sums.position[x] < sums.position[y] else (y, x)
        within = route.tour[z] == route.tour[x]
        if within and sums.position[cut] < sums.position[z] < sums.position[last]:
            continue
        first, next_z = route.succ[cut], route.succ[z]
        rest = route.length[route.tour[x]] - (
            sums.forward[last] + route.leg[last] - sums.forward[cut]
        )
        rest += between(data, cut, route.succ[last])
        forward = between(data, z, first) + sums.forward[last] - sums.forward[first]
        forward += between(data, last, next_z)
        backward = between(data, z, last) + sums.backward[last] - sums.backward[first]
        backward += between(data, first, next_z)
        added = min(forward, backward) - route.leg[z]
        if within:
            saving = _saving(data, route, x, rest + added, (0.0, 0.0), penalties)
        else:
            before = _head(sums, cut)
            with_it = _head(sums, last)
            longer = route.length[route.tour[z]] + added
            saving = _saving(data, route, x, rest, _less(before, with_it), penalties)
            saving += _saving(data, route, z, longer, _less(with_it, before), penalties)
        if saving > least:
            relocate(data, route, cut, last, z, backward < forward)
            return True
    return False
