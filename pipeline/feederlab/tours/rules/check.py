"""The check that every solver's answer passes. It shares no code with the solvers."""

import math
import reprlib
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise

from feederlab.tours.model.instance import TOLERANCE, Instance
from feederlab.tours.model.route import BrokenRouteError, Route, Tours
from feederlab.tours.rules import distance
from feederlab.tours.rules.constraints import LIMITS
from feederlab.tours.rules.hours import HourLimit
from feederlab.tours.rules.load import LoadLimit


def check_route(instance: Instance, tours: Iterable[Sequence[int]]) -> Route:
    """Measure `tours` against every limit, and raise unless they call at every port once."""
    route = tuple([tuple(map(int, tour)) for tour in tours])
    calls = sorted(chain.from_iterable(route))
    ports = range(1, instance.n_ports)
    if calls != list(ports):
        raise BrokenRouteError(_what_is_wrong(calls, ports))
    if not all(route):
        raise BrokenRouteError("The route has an empty tour.")
    if len(route) > instance.max_feeders:
        raise BrokenRouteError(
            f"The route has {len(route)} tours, but max_feeders is {instance.max_feeders}."
        )
    if instance.forbidden is not None:
        legs = (leg for tour in route for leg in pairwise((0, *tour, 0)))
        if sailed := tuple(filter(instance.forbidden.item, legs)):
            return _measured(instance.for_solvers(), route)._replace(
                feasible=False, forbidden=sailed
            )
    return _measured(instance, route)


def _what_is_wrong(calls: Sequence[int], ports: range) -> str:
    surplus = sorted(Counter(calls) - Counter(ports))
    unknown = [port for port in surplus if port not in ports]
    faults = {
        "misses ports": sorted(Counter(ports) - Counter(calls)),
        "calls again at ports": [port for port in surplus if port in ports],
        "has calls at": unknown,
    }
    told = [f"{fault} {reprlib.repr(wrong)}" for fault, wrong in faults.items() if wrong]
    hint = f" The ports are 1 to {len(ports)}; the hub, 0, is left out." if unknown else ""
    return f"The route {', and '.join(told)}.{hint}"


def _measured(instance: Instance, tours: Tours) -> Route:
    lengths = distance.lengths(instance, tours)
    if max(lengths) <= instance.d_max and not (instance.speed or instance.features):
        return Route(tours, lengths, True, 0.0, math.fsum(lengths))  # Most routes end here.
    feasible, excess, taken = True, 0.0, {}
    for of_instance in LIMITS:
        limit = of_instance(instance)
        is_known = of_instance is distance.DistanceLimit
        taken[of_instance] = values = lengths if is_known else limit.taken_by(tours)
        if values and max(values) > (most := limit.most) * (1 + TOLERANCE):
            feasible = False
            excess += limit.penalty_weight * math.fsum(
                [value - most for value in values if value > most]
            )
    return Route(
        tours=tours,
        tour_lengths=lengths,
        feasible=feasible,
        excess=excess,
        cost=max(lengths) if instance.objective == "longest" else math.fsum(lengths),
        peak_loads=taken[LoadLimit],
        hours=taken[HourLimit],
    )
