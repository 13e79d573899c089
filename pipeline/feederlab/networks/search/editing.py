"""The steps that moves are made of. None of them checks a limit."""

import numpy as np

from feederlab.networks.search.calls import port_of
from feederlab.networks.search.data import Ints
from feederlab.networks.search.draws import Rng, below, mixed, uniform
from feederlab.networks.search.loops import Loops
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

_ANYWHERE = 0.15  # the share of calls that are put in at random, and not where they add least
_NOISE = 0.3  # of a detour, so that places about as good all get their turn


@not_inlined
def copy_loops(source: Loops, target: Loops) -> None:
    target.used[0] = source.used[0]
    for service in range(len(source.stay)):
        target.stay[service] = source.stay[service]
    for service in range(source.used[0]):
        copy_service(source, service, target, service)


@inline
def copy_service(source: Loops, service: int, target: Loops, place: int) -> None:
    for call in range(source.sizes[service]):
        target.calls[place, call] = source.calls[service, call]
    target.sizes[place] = source.sizes[service]
    target.classes[place] = source.classes[service]
    target.ships[place] = source.ships[service]
    target.paces[place] = source.paces[service]


@inline
def new_service(loops: Loops, ship_class: int) -> int:
    service = loops.used[0]
    loops.used[0] += 1
    loops.sizes[service], loops.classes[service], loops.paces[service] = 0, ship_class, 0
    return service


@not_inlined
def insert(loops: Loops, service: int, place: int, call: int) -> None:
    calls = loops.calls[service]
    for later in range(loops.sizes[service], place, -1):
        calls[later] = calls[later - 1]
    calls[place] = call
    loops.sizes[service] += 1


@not_inlined
def remove(loops: Loops, service: int, place: int) -> int:
    """Remove a call, and return it."""
    calls = loops.calls[service]
    removed = calls[place]
    loops.sizes[service] -= 1
    for call in range(place, loops.sizes[service]):
        calls[call] = calls[call + 1]
    return removed


@not_inlined
def insert_well(by_class: Floats, loops: Loops, service: int, call: int, rng: Rng) -> None:
    """Insert a call, mostly where the detour is short and no call beside it is at that port."""
    size, calls = loops.sizes[service], loops.calls[service]
    miles, port = by_class[loops.classes[service]], port_of(call)
    best, least = below(rng, size + 1), np.inf
    for place in range(size if uniform(rng) > _ANYWHERE else 0):
        before, after = port_of(calls[place - 1 if place else size - 1]), port_of(calls[place])
        detour = miles[before, port] + miles[port, after] - miles[before, after]
        detour += _NOISE * uniform(rng) * min(miles[before, port], miles[port, after])
        if detour < least and before != port and after != port:
            best, least = place, detour
    insert(loops, service, best, call)


@not_inlined
def reverse(calls: Ints, first: int, last: int) -> None:
    while first < last:
        calls[first], calls[last] = calls[last], calls[first]
        first, last = first + 1, last - 1


@not_inlined
def begin_at(loops: Loops, service: int, place: int) -> None:
    """Turn a loop so that this call comes first."""
    calls, last = loops.calls[service], loops.sizes[service] - 1
    reverse(calls, 0, place - 1)
    reverse(calls, place, last)
    reverse(calls, 0, last)


@not_inlined
def hand_over(loops: Loops, giver: int, first: int, taker: int) -> None:
    """The giver's calls from `first` on go to the end of the taker's."""
    for call in range(first, loops.sizes[giver]):
        loops.calls[taker, loops.sizes[taker]] = loops.calls[giver, call]
        loops.sizes[taker] += 1
    loops.sizes[giver] = first


@not_inlined
def nearest_call(by_class: Floats, loops: Loops, service: int, call: int, rng: Rng) -> int:
    """The place of a service's call that is nearest to another. Of several, it is any."""
    size, miles = loops.sizes[service], by_class[loops.classes[service], port_of(call)]
    best, offset = 0, below(rng, size)
    least = np.inf
    for step in range(size):
        place = (offset + step) % size
        if miles[port_of(loops.calls[service, place])] < least:
            best, least = place, miles[port_of(loops.calls[service, place])]
    return best


@not_inlined
def tidy(loops: Loops, max_repeats: int) -> bool:
    """Drop calls that follow one at the same port, and services of fewer than two calls.

    Return whether what is left keeps the limit on repeats, and has a ship for each service.
    """
    is_allowed = True
    for service in range(loops.used[0] - 1, -1, -1):
        calls = loops.calls[service]
        for place in range(loops.sizes[service] - 1, -1, -1):
            if loops.sizes[service] > 1 and port_of(calls[place]) == port_of(
                calls[(place + 1) % loops.sizes[service]]
            ):
                remove(loops, service, place)
        if loops.sizes[service] < 2:
            loops.used[0] -= 1
            copy_service(loops, loops.used[0], loops, service)
        elif _repeats(calls, loops.sizes[service]) > max_repeats:
            is_allowed = False
    return is_allowed and loops.used[0] <= len(loops.sizes) - 4


@inline
def _repeats(calls: Ints, size: int) -> int:
    repeats = 0
    for place in range(size):
        for earlier in range(place):
            if port_of(calls[earlier]) == port_of(calls[place]):
                repeats += 1
                break
    return repeats


@not_inlined
def fingerprint(loops: Loops) -> np.uint64:
    """A hash of a network that ignores the order of its services, and where each begins."""
    of_all = np.uint64(0)
    for service in range(len(loops.stay)):
        of_all += mixed(np.uint64(loops.stay[service] * (service + 1) << 40))
    for service in range(loops.used[0]):
        of_its_legs = np.uint64(loops.classes[service] + (loops.paces[service] << 20))
        start = loops.calls[service, loops.sizes[service] - 1]
        for end in loops.calls[service, : loops.sizes[service]]:
            of_its_legs += mixed(np.uint64((start << 16) + port_of(end)))
            start = end
        of_all += mixed(of_its_legs)
    return of_all
