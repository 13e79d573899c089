"""Local search from the legs that have just changed, until no move improves the route."""

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.solvers.best.accepted import Accepted, cost_change
from feederlab.tours.solvers.best.index_set import IndexSet, add, clear, pop, size
from feederlab.tours.solvers.best.linked_route import LinkedRoute, sum_up_changes
from feederlab.tours.solvers.best.moves import try_or_opt, try_two_opt
from feederlab.tours.solvers.best.problem_data import Penalties, ProblemData, between, port_at
from feederlab.tours.solvers.ties import TIE

_BREADTH = 4  # neighbours tried at each end of a cut leg


@inline
def _leg_at(route: LinkedRoute, node: int, inbound: int) -> tuple[int, int]:
    """One of a node's two legs, and the node at its other end."""
    other = to_index(route.nodes[node].pred if inbound else route.nodes[node].succ)
    return (other if inbound else to_index(node)), other


@inline
def _first_improvement(
    data: ProblemData,
    route: LinkedRoute,
    x: int,
    penalties: Penalties,
    least: float,
) -> tuple[int, int]:
    """Make a move that cuts leg x, and return its other cuts, or -1 if there is none.

    As in Lin and Kernighan's search, each new leg must be shorter than what the cuts so far
    have gained, which leaves few neighbours to try.
    """
    breadth = min(_BREADTH, data.nearest_from.shape[1])
    ends = x, to_index(route.nodes[x].succ)
    for side in range(2):
        start = port_at(data, ends[side])
        loose = ends[1 - side]
        for rank in range(breadth):
            near = data.nearest_from[start, rank]
            gain = route.nodes[x].leg - between(data, start, near)
            if gain <= 0:
                break
            for inbound in range(2):
                y, freed = _leg_at(route, near, inbound)
                gain_y = gain + route.nodes[y].leg
                if gain_y > between(data, freed, loose) and try_two_opt(
                    data, route, x, y, penalties, least
                ):
                    return y, y
                turn = port_at(data, freed)
                for further in range(breadth):
                    third = data.nearest_from[turn, further]
                    gain_z = gain_y - between(data, turn, third)
                    if gain_z <= 0:
                        break
                    for way in range(2):
                        z, end = _leg_at(route, third, way)
                        if gain_z + route.nodes[z].leg > between(
                            data, end, loose
                        ) + least and try_or_opt(data, route, x, y, z, penalties, least):
                            return y, z
    return -1, -1


@not_inlined
def local_search(
    data: ProblemData, route: LinkedRoute, accepted: Accepted, legs: IndexSet, penalties: Penalties
) -> None:
    """Apply improving moves until none of `legs` is left to look at."""
    now = cost_change(data, route, accepted, penalties)
    least = TIE * accepted.totals[0].length
    while size(legs):
        x = pop(legs)
        y, z = _first_improvement(data, route, x, penalties, least)
        if y < 0:
            continue
        sum_up_changes(data, route)
        before = now
        now = cost_change(data, route, accepted, penalties)
        if now >= before:
            # Rounding or a peak load can make a loss look like a saving, again and again.
            clear(legs)
            return
        for node in (x, y, z):
            add(legs, node)
            add(legs, route.nodes[node].pred)
            add(legs, route.nodes[node].succ)
