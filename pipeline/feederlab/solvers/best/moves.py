"""Moves that cut two or three legs and join the pieces anew, however long those are.

Each is evaluated in constant time from the prefix sums, one-way distances included, and applied
only if it saves more than `least`. The caller then updates the tours that changed.
"""

from feederlab.solvers.best.linked_route import LinkedRoute, PrefixSums, relocate
from feederlab.solvers.best.problem_data import ProblemData, between, penalised
from feederlab.solvers.jit import called, inline, wide


@inline
def _saving(
    data: ProblemData, route: LinkedRoute, node: int, length: float, penalty: float
) -> float:
    """What is saved if the tour of `node` gets this length."""
    return penalised(data, route.length[route.tour[node]], penalty) - penalised(
        data, length, penalty
    )


@called
def swap_tails(data: ProblemData, route: LinkedRoute, x: int, y: int, crossed: bool) -> None:
    """Exchange what follows x and y in two tours. If `crossed`, head meets head and tail tail."""
    n_ports = len(data.distance)
    hub_y = n_ports + route.tour[y]
    last_x, last_y = wide(route.pred[n_ports + route.tour[x]]), wide(route.pred[hub_y])
    relocate(data, route, x, last_x, y if crossed else last_y, crossed)
    relocate(data, route, hub_y if crossed else y, y if crossed else last_y, x, crossed)


@called
def try_two_opt(
    data: ProblemData,
    route: LinkedRoute,
    sums: PrefixSums,
    x: int,
    y: int,
    penalty: float,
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
        if _saving(data, route, x, length, penalty) > least:
            relocate(data, route, x, y, x, True)
            return True
        return False

    next_x, next_y = route.succ[x], route.succ[y]
    tail_x = route.length[route.tour[x]] - sums.forward[x] - route.leg[x]
    tail_y = route.length[route.tour[y]] - sums.forward[y] - route.leg[y]
    straight = _saving(data, route, x, sums.forward[x] + between(data, x, next_y) + tail_y, penalty)
    straight += _saving(
        data, route, y, sums.forward[y] + between(data, y, next_x) + tail_x, penalty
    )
    last_x = route.pred[len(data.distance) + route.tour[x]]
    tail_x_back = (
        sums.backward[last_x] + route.leg_back[last_x] - sums.backward[x] - route.leg_back[x]
    )
    crossed = _saving(
        data, route, x, sums.forward[x] + between(data, x, y) + sums.backward[y], penalty
    )
    crossed += _saving(
        data, route, y, tail_x_back + between(data, next_x, next_y) + tail_y, penalty
    )
    if max(straight, crossed) > least:
        swap_tails(data, route, x, y, crossed > straight)
        return True
    return False


@called
def try_or_opt(
    data: ProblemData,
    route: LinkedRoute,
    sums: PrefixSums,
    x: int,
    y: int,
    z: int,
    penalty: float,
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
            saving = _saving(data, route, x, rest + added, penalty)
        else:
            saving = _saving(data, route, x, rest, penalty)
            saving += _saving(data, route, z, route.length[route.tour[z]] + added, penalty)
        if saving > least:
            relocate(data, route, cut, last, z, backward < forward)
            return True
    return False
