"""What a table of distances means by an empty cell, a zero or a huge number."""

import logging
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from feederlab.errors import InputError
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

Chosen = NDArray[np.bool_]

# A number is no distance if it is this many times all smaller ones; at less it may look like none.
_HUGE, _SUSPECT = 1000, 5
_USUAL_HUGE = (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1, 2**63 - 1)
_ALIKE = 0.02
_MOST_PAIRS_NAMED = 5
_ROUNDED_ABOVE = 20  # Whole distances that go beyond this have likely been rounded.


def settled(distance: Floats, names: Sequence[str], zeros: str | None) -> Floats:
    """A distance for every leg, which is infinite for a forbidden one. It reuses `distance`."""
    np.fill_diagonal(distance, 0.0)
    _forbid_huge(distance, names)
    if zeros != "distance":
        empty_a_filled_triangle(distance)
    distance = _mirrored(distance, names)
    if zeros != "distance" and (doubtful := _doubtful_zeros(distance)).any():
        if zeros != "forbidden":
            raise InputError(
                f"the distance is 0 from {_pairs(doubtful, names)}, though they are not at one "
                "spot, since their other distances differ. A 0 may mean that there is no such leg "
                "(--zeros forbidden), or a leg that costs nothing (--zeros distance)."
            )
        distance[doubtful] = np.inf
    return distance


def _pairs(chosen: Chosen, names: Sequence[str], word: str = "to") -> str:
    """Each pair once, even if both directions are chosen."""
    pairs = np.argwhere(chosen & ~np.tril(chosen.T))
    more = (
        f", and {len(pairs) - _MOST_PAIRS_NAMED:,} more" if len(pairs) > _MOST_PAIRS_NAMED else ""
    )
    return (
        "; ".join(f"{names[start]} {word} {names[end]}" for start, end in pairs[:_MOST_PAIRS_NAMED])
        + more
    )


def _forbid_huge(distance: Floats, names: Sequence[str]) -> None:
    """Going down from the largest value, find the last leap to numbers that look made up."""
    ceiling = np.max(distance, where=np.isfinite(distance), initial=0)
    least, looks_made_up = np.inf, True
    for _ in range(4):  # A table may use a few different ones.
        below = np.max(distance, where=distance < ceiling, initial=0)
        if not below:
            break
        looks_made_up &= _is_made_up(ceiling)
        if ceiling >= _HUGE * below and (looks_made_up or _has_detours(distance, ceiling)):
            least = ceiling
        elif least == np.inf and _is_all_nines(ceiling) and ceiling >= _SUSPECT * below:
            log.warning(
                "%s is taken as a distance, from %s. If it forbids the leg, write x instead.",
                f"{ceiling:.15g}",
                _pairs(distance == ceiling, names),
            )
        ceiling = below
    if least < np.inf:
        huge = np.isfinite(distance) & (distance >= least)
        log.warning(
            "%s is too large for a distance, so it forbids the leg from %s.",
            f"{least:.15g}",
            _pairs(huge, names),
        )
        distance[huge] = np.inf


def _is_all_nines(value: float) -> bool:
    return bool(re.fullmatch(r"9{3,}(\.9+)?", f"{value:.15g}")) or value in _USUAL_HUGE


def _is_made_up(value: float) -> bool:
    return _is_all_nines(value) or (value >= 1e6 and f"{value:.14e}".startswith("1.00000000000000"))


def _has_detours(distance: Floats, least: float) -> bool:
    """Whether shorter legs join all ports, so that no real leg could be this long."""
    short = (distance < least) | (least > distance.T)
    reached = frontier = np.arange(len(short)) == 0
    while frontier.any():
        frontier = short[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    longest = np.max(distance, where=distance < least, initial=0)
    return bool(reached.all() and least > 10 * len(short) * longest)


def empty_a_filled_triangle(distance: Floats) -> None:
    """Where one triangle has the distances, the other may be all zeros, or all crosses."""
    below = np.tri(len(distance), k=-1, dtype=bool)
    for filled in (below, below.T):
        given, others = distance[filled], distance.T[filled]
        is_blank = (given == 0) | np.isnan(given)
        is_crossed = len(distance) > 2 and np.isinf(given).all()
        if (is_blank.all() or is_crossed) and ((others > 0) & (others < np.inf)).any():
            distance[filled] = np.nan
            return


def _mirrored(distance: Floats, names: Sequence[str]) -> Floats:
    """Fill a missing distance from the other direction, and refuse a pair that has neither."""
    absent = np.isnan(distance)
    unknown = absent & absent.T
    without_any = unknown.sum(axis=1) == len(names) - 1
    if alone := [names[port] for port in np.flatnonzero(without_any).tolist()]:
        raise InputError(f"it has no distances for {comma_list(alone)}.")
    if unknown.any():
        raise InputError(
            f"{unknown.sum() // 2:,} of its pairs of ports have no distance, such as "
            f"{_pairs(unknown, names, 'and')}. Every pair needs one, or an x to forbid the leg."
        )
    if absent.any():
        start, end = np.argwhere(absent)[0]
        log.warning(
            "%s pairs have a distance in one direction only, such as %s to %s. "
            "It is used for the way back too.",
            f"{absent.sum():,}",
            names[end],
            names[start],
        )
    return np.where(absent, distance.T, distance)


def _doubtful_zeros(distance: Floats) -> Chosen:
    """Two berths at one spot are as far from every third port, but for the table's rounding."""
    doubtful = distance == 0
    np.fill_diagonal(doubtful, False)
    if not doubtful.any():
        return doubtful
    finite = np.where(np.isinf(distance), np.nan, distance)
    rounding = 1.0 if not (finite % 1 > 0).any() and np.nanmax(finite) > _ROUNDED_ABOVE else 0.0
    for start in np.flatnonzero(doubtful.any(axis=1)):
        ends = np.flatnonzero(doubtful[start])
        apart = np.abs(finite[ends] - finite[start]) > _ALIKE * finite[start] + rounding
        doubtful[start, ends] = apart.any(axis=1)
    return doubtful
