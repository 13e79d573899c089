"""Moves that cut two or three legs and join the pieces anew, however long those are.

Each is priced in constant time from the log, one-way distances included, and made only if it
saves more than `least`. It leaves the tours that it changed to be surveyed.
"""

from feederlab.solvers.best.linked_route import Log, Rings, shift
from feederlab.solvers.best.problem_data import Chart, between, priced
from feederlab.solvers.jit import called, inline, wide


@inline
def _saving(chart: Chart, rings: Rings, node: int, length: float, penalty: float) -> float:
    """What is saved if the tour of `node` gets this length."""
    return priced(chart, rings.length[rings.tour[node]], penalty) - priced(chart, length, penalty)


@called
def swap_tails(chart: Chart, rings: Rings, x: int, y: int, crossed: bool) -> None:
    """Exchange what follows x and y in two tours. If `crossed`, head meets head and tail tail."""
    n_ports = len(chart.distance)
    hub_y = n_ports + rings.tour[y]
    last_x, last_y = wide(rings.pred[n_ports + rings.tour[x]]), wide(rings.pred[hub_y])
    shift(chart, rings, x, last_x, y if crossed else last_y, crossed)
    shift(chart, rings, hub_y if crossed else y, y if crossed else last_y, x, crossed)


@called
def try_two(
    chart: Chart, rings: Rings, log: Log, x: int, y: int, penalty: float, least: float
) -> bool:
    """Reverse the stretch between two legs of one tour (2-opt), or swap the tails of two."""
    if rings.tour[x] == rings.tour[y]:
        if log.place[x] > log.place[y]:
            x, y = y, x
        if x == y:
            return False
        first = rings.succ[x]
        length = rings.length[rings.tour[x]] - (log.out[y] + rings.leg[y] - log.out[x])
        length += between(chart, x, y) + log.back[y] - log.back[first]
        length += between(chart, first, rings.succ[y])
        if _saving(chart, rings, x, length, penalty) > least:
            shift(chart, rings, x, y, x, True)
            return True
        return False

    next_x, next_y = rings.succ[x], rings.succ[y]
    tail_x = rings.length[rings.tour[x]] - log.out[x] - rings.leg[x]
    tail_y = rings.length[rings.tour[y]] - log.out[y] - rings.leg[y]
    straight = _saving(chart, rings, x, log.out[x] + between(chart, x, next_y) + tail_y, penalty)
    straight += _saving(chart, rings, y, log.out[y] + between(chart, y, next_x) + tail_x, penalty)
    last_x = rings.pred[len(chart.distance) + rings.tour[x]]
    tail_x_back = log.back[last_x] + rings.leg_back[last_x] - log.back[x] - rings.leg_back[x]
    crossed = _saving(chart, rings, x, log.out[x] + between(chart, x, y) + log.back[y], penalty)
    crossed += _saving(
        chart, rings, y, tail_x_back + between(chart, next_x, next_y) + tail_y, penalty
    )
    if max(straight, crossed) > least:
        swap_tails(chart, rings, x, y, crossed > straight)
        return True
    return False


@called
def try_three(
    chart: Chart, rings: Rings, log: Log, x: int, y: int, z: int, penalty: float, least: float
) -> bool:
    """Move the stretch between two of the legs into the third, either way round (Or-opt)."""
    if x == y or y == z or z == x:
        return False
    for _ in range(3):
        x, y, z = y, z, x
        if rings.tour[x] != rings.tour[y]:
            continue
        cut, last = (x, y) if log.place[x] < log.place[y] else (y, x)
        within = rings.tour[z] == rings.tour[x]
        if within and log.place[cut] < log.place[z] < log.place[last]:
            continue
        first, next_z = rings.succ[cut], rings.succ[z]
        rest = rings.length[rings.tour[x]] - (log.out[last] + rings.leg[last] - log.out[cut])
        rest += between(chart, cut, rings.succ[last])
        forward = between(chart, z, first) + log.out[last] - log.out[first]
        forward += between(chart, last, next_z)
        backward = between(chart, z, last) + log.back[last] - log.back[first]
        backward += between(chart, first, next_z)
        added = min(forward, backward) - rings.leg[z]
        if within:
            saving = _saving(chart, rings, x, rest + added, penalty)
        else:
            saving = _saving(chart, rings, x, rest, penalty)
            saving += _saving(chart, rings, z, rings.length[rings.tour[z]] + added, penalty)
        if saving > least:
            shift(chart, rings, cut, last, z, backward < forward)
            return True
    return False
