"""Each port, in a random order, goes where it adds the least and keeps the limits."""

from windows import keeps_the_limits


def solve(case, rng):
    tours, distance = [[]], case["distance"]
    for port in rng.permutation(range(1, len(distance))).tolist():
        places = sorted(
            (distance[a, port] + distance[port, b] - distance[a, b], n, [*t[:at], port, *t[at:]])
            for n, t in enumerate(tours)
            for at, (a, b) in enumerate(zip([0, *t], [*t, 0], strict=True))
        )
        _, n, tour = next((p for p in places if keeps_the_limits(case, p[2])), places[0])
        tours[n : n + 1] = [tour] if tours[n] else [tour, []]  # The last is always empty.
    return tours[:-1]
