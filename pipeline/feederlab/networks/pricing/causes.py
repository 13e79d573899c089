"""Why cargo is left behind."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from feederlab.networks.model.case import HOURS_A_DAY, Case
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.flow import margins
from feederlab.networks.pricing.paths import TIE, Graph
from feederlab.support.arrays import Floats
from feederlab.support.words import listed

NO_CALL, NO_CONNECTION, TOO_SLOW = "no call", "no connection", "too slow"
FULL_LEG, NOT_WORTH_IT = "a full leg", "not worth carrying"

NOTHING = 1e-6  # units of cargo


class Cause(NamedTuple):
    """`kind` is one of this module's five, and `detail` says where or by how much."""

    kind: str
    detail: str

    def __str__(self) -> str:
        joint = " " if self.kind in (NO_CALL, NO_CONNECTION) else ": "
        return joint.join(filter(None, self))


def causes_of(
    case: Case, terms: Terms, graph: Graph, left: Floats, loads: Floats
) -> Iterator[Cause | None]:
    """By demand. None if all of it is carried."""
    legs, names = graph.legs, [port.name for port in case.ports]
    most = np.where(left > NOTHING, np.inf, -np.inf)
    paths = dict(graph.cheapest(case.demands, most, np.zeros(len(legs)), 1.0, TIE))
    called = {leg.start for leg in legs}
    for index, (demand, margin) in enumerate(zip(case.demands, margins(case, terms), strict=True)):
        is_wanted = (
            not case.has_revenue or demand.volume - left[index] < demand.must_carry - NOTHING
        )
        if left[index] <= NOTHING:
            yield None
        elif absent := [names[port] for port in demand[:2] if port not in called]:
            yield Cause(NO_CALL, f"at {listed(absent)}")
        elif (hours := graph.quickest(demand)) == math.inf:
            yield Cause(NO_CONNECTION, "between their services")
        elif index not in paths:
            yield Cause(TOO_SLOW, _too_slow(hours / HOURS_A_DAY, demand.max_days))
        elif not is_wanted and (loss := round(paths[index].transshipment - margin, 2)) >= 0:
            yield Cause(NOT_WORTH_IT, f"a unit would lose {loss:,.0f} {case.money}")
        else:
            full = (legs[n] for n in paths[index].legs if loads[n] >= legs[n].capacity - NOTHING)
            yield Cause(
                FULL_LEG, listed([f"{names[leg.start]} to {names[leg.end]}" for leg in full])
            )


def _too_slow(days: float, limit: float) -> str:
    """With as many decimals as it takes to tell the two apart."""
    decimals = next((n for n in range(1, 6) if round(days, n) != round(limit, n)), 6)
    return f"{days:.{decimals}f} days at best, and {round(limit, decimals):g} are allowed"
