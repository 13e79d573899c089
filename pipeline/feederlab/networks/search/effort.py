"""How much work a case gets, and how long that is likely to take."""

from feederlab.networks.model.case import Case

# A case's size is its demands times its ships.
_MOST_FOR_EXACT_FLOWS, _MOST_IF_TIGHT = 5000, 50_000
_ROUND_PER_PORT_SQUARED, _ROUND_PER_PORT_AND_CHANGE = 2000, 1000  # iterations
_SHORTEST_ROUND = 100_000
_USUAL_WORK, _WORK_AT_ONCE = 2 * 10**9, 400_000  # iterations times the size
_MOST_USUAL, _USUAL_IF_LARGE, _MOST_AT_ONCE = 1_000_000, 300_000, 200  # iterations
_SHORTEST_IF_LARGE, _LONGEST_IF_LARGE = 20, 600  # seconds
# Seconds, as fitted to LINERLIB's cases on one core.
_ESTIMATED, _EXACT = (3.5e-8, 0.75), (1.5e-9, 1.25)  # an iteration: a factor, and a power of size
_QUICKEST, _TO_POLISH, _TO_PRICE_BY_SIZE = 5e-6, 0.8, 1.5e-6


def size_of(case: Case) -> int:
    return len(case.demands) * max(sum(ship_class.ships for ship_class in case.fleet), 1)


def is_large(case: Case) -> bool:
    """Its flows are then estimated, which works less well for cargo that has to find room."""
    is_tight = not case.has_revenue or any(demand.must_carry for demand in case.demands)
    return size_of(case) > (_MOST_IF_TIGHT if is_tight else _MOST_FOR_EXACT_FLOWS)


def seconds_of_an_iteration(case: Case) -> float:
    factor, power = _ESTIMATED if is_large(case) else _EXACT
    return max(float(factor * size_of(case) ** power), _QUICKEST)


def usual_iterations(case: Case) -> int:
    """Two rounds on a small case, and one of up to ten minutes on a large one."""
    if not is_large(case):
        return min(2 * round_length(case, None), _USUAL_WORK // size_of(case), _MOST_USUAL)
    a_second = 1 / seconds_of_an_iteration(case)
    count = min(max(_USUAL_IF_LARGE, _SHORTEST_IF_LARGE * a_second), _LONGEST_IF_LARGE * a_second)
    return int(round(count, -3))


def round_length(case: Case, changes: int | None) -> int:
    """With few changes, it takes many short rounds to try each service."""
    whole = max(_ROUND_PER_PORT_SQUARED * len(case.ports) ** 2, _SHORTEST_ROUND)
    return min(whole, _ROUND_PER_PORT_AND_CHANGE * len(case.ports) * changes) if changes else whole


def iterations_at_once(case: Case) -> int:
    """Those that have the same temperature."""
    return min(_WORK_AT_ONCE // size_of(case) + 1, _MOST_AT_ONCE)


def split(case: Case, seconds: float | None) -> tuple[float | None, float]:
    """Of a time limit, the seconds that may go to the search, and the share of a full polish.

    The rest, which is at most a third, is for the timetables and for pricing.
    """
    if seconds is None:
        return None, 1.0
    to_finish = _TO_POLISH + _TO_PRICE_BY_SIZE * size_of(case)
    spared = min(to_finish, seconds / 3)
    return seconds - spared, spared / to_finish
