"""PyVRP takes whole numbers. Amounts are rounded up and limits down, so it keeps the limits."""

import numpy as np
import pyvrp


def solve(case, rng, steps=1000):
    up = {key: np.ceil(1000 * case[key]).astype(int) for key in case}
    closes, room = (1000 * case["closes"]).astype(int), int(1000 * case["capacity"])
    rows = enumerate(zip(up["cargo"], up["stay"], up["opens"], closes, strict=True))
    ports = [pyvrp.Client(n, [cargo], [], *times) for n, (cargo, *times) in rows][1:]
    fleet = pyvrp.VehicleType(case["feeders"], [room], tw_early=up["opens"][0], tw_late=closes[0])
    places, legs = list(map(pyvrp.Location, case["x"], case["y"])), [up["distance"]]
    data = pyvrp.ProblemData(places, ports, [pyvrp.Depot(0)], [fleet], legs, legs)
    found = pyvrp.solve(data, pyvrp.stop.MaxIterations(steps), int(rng.integers(2**31)))
    return [[call.idx + 1 for call in tour if call.is_client()] for tour in found.best.routes()]
