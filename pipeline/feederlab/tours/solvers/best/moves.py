"""Moves that cut two or three legs and join the pieces anew, however long those are.

Each is evaluated in constant time from the prefix sums, one-way distances included, and applied
only if it saves more than `least`. The caller then sums up the tours that changed.

A tour's load is taken to be the sum of its calls' loads. Where cargo goes both ways its peak may
be higher, so there a move can turn out to be a loss.
"""

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.solvers.best.linked_route import LinkedRoute, relocate, sum_up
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
    excess = max(0.0, length - allowed_length(penalties.limit, penalties.duration_limit, calls[1]))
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
    tour = route.nodes[node].tour
    load, stay = route.tours[tour].load, route.tours[tour].stay
    before = _penalised(data, route.tours[tour].length, (load, stay), penalties)
    return before - _penalised(data, length, (load + gained[0], stay + gained[1]), penalties)


@inline
def _head(route: LinkedRoute, node: int) -> Calls:
    return route.sums[node].load, route.sums[node].stay


@inline
def _tail(route: LinkedRoute, node: int) -> Calls:
    totals = route.tours[route.nodes[node].tour]
    return _less((totals.load, totals.stay), _head(route, node))


@inline
def _less(calls: Calls, others: Calls) -> Calls:
    return calls[0] - others[0], calls[1] - others[1]


@not_inlined
def swap_tails(data: ProblemData, route: LinkedRoute, x: int, y: int, crossed: bool) -> None:
    """Exchange what follows x and y in two tours. If `crossed`, head meets head and tail tail."""
    nodes, n_ports = route.nodes, data.n_ports
    hub_y = n_ports + nodes[y].tour
    last_x = to_index(nodes[n_ports + nodes[x].tour].pred)
    last_y = to_index(nodes[hub_y].pred)
    relocate(data, route, x, last_x, y if crossed else last_y, crossed)
    relocate(data, route, hub_y if crossed else y, y if crossed else last_y, x, crossed)


@not_inlined
def try_two_opt(
    data: ProblemData,
    route: LinkedRoute,
    x: int,
    y: int,
    penalties: Penalties,
    least: float,
) -> bool:
    """Reverse the stretch between two legs of one tour (2-opt), or swap two tails (2-opt*)."""
    nodes, sums = route.nodes, route.sums
    sum_up(data, route, nodes[x].tour)
    sum_up(data, route, nodes[y].tour)
    if nodes[x].tour == nodes[y].tour:
        if sums[x].position > sums[y].position:
            x, y = y, x
        if x == y:
            return False
        first = nodes[x].succ
        length = route.tours[nodes[x].tour].length - (
            sums[y].forward + nodes[y].leg - sums[x].forward
        )
        length += between(data, x, y) + sums[y].backward - sums[first].backward
        length += between(data, first, nodes[y].succ)
        if _saving(data, route, x, length, (0.0, 0.0), penalties) > least:
            relocate(data, route, x, y, x, True)
            return True
        return False

    next_x, next_y = nodes[x].succ, nodes[y].succ
    tail_x = route.tours[nodes[x].tour].length - sums[x].forward - nodes[x].leg
    tail_y = route.tours[nodes[y].tour].length - sums[y].forward - nodes[y].leg
    calls_x = _tail(route, x)
    calls_y = _tail(route, y)
    first_length = sums[x].forward + between(data, x, next_y) + tail_y
    two = sums[y].forward + between(data, y, next_x) + tail_x
    straight = _saving(data, route, x, first_length, _less(calls_y, calls_x), penalties)
    straight += _saving(data, route, y, two, _less(calls_x, calls_y), penalties)
    last_x = nodes[data.n_ports + nodes[x].tour].pred
    tail_x_back = (
        sums[last_x].backward + nodes[last_x].leg_back - sums[x].backward - nodes[x].leg_back
    )
    first_length = sums[x].forward + between(data, x, y) + sums[y].backward
    two = tail_x_back + between(data, next_x, next_y) + tail_y
    crossed = _saving(data, route, x, first_length, _less(_head(route, y), calls_x), penalties)
    crossed += _saving(data, route, y, two, _less(calls_x, _head(route, y)), penalties)
    if max(straight, crossed) > least:
        swap_tails(data, route, x, y, crossed > straight)
        return True
    return False


@not_inlined
def try_or_opt(
    data: ProblemData,
    route: LinkedRoute,
    x: int,
    y: int,
    z: int,
    penalties: Penalties,
    least: float,
) -> bool:
    """Move the stretch between two of the legs into the third, either way round (Or-opt)."""
    if x == y or y == z or z == x:
        return False
    nodes, sums = route.nodes, route.sums
    for _ in range(3):
        x, y, z = y, z, x
        if nodes[x].tour != nodes[y].tour:
            continue
        sum_up(data, route, nodes[x].tour)
        cut, last = (x, y) if sums[x].position < sums[y].position else (y, x)
        within = nodes[z].tour == nodes[x].tour
        if within and sums[cut].position < sums[z].position < sums[last].position:
            continue
        first, next_z = nodes[cut].succ, nodes[z].succ
        rest = route.tours[nodes[x].tour].length - (
            sums[last].forward + nodes[last].leg - sums[cut].forward
        )
        rest += between(data, cut, nodes[last].succ)
        forward = between(data, z, first) + sums[last].forward - sums[first].forward
        forward += between(data, last, next_z)
        backward = between(data, z, last) + sums[last].backward - sums[first].backward
        backward += between(data, first, next_z)
        added = min(forward, backward) - nodes[z].leg
        if within:
            saving = _saving(data, route, x, rest + added, (0.0, 0.0), penalties)
        else:
            before = _head(route, cut)
            with_it = _head(route, last)
            longer = route.tours[nodes[z].tour].length + added
            saving = _saving(data, route, x, rest, _less(before, with_it), penalties)
            saving += _saving(data, route, z, longer, _less(with_it, before), penalties)
        if saving > least:
            relocate(data, route, cut, last, z, backward < forward)
            return True
    return False
