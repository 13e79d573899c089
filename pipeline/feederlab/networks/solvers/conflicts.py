"""Which commitments conflict, where a design has not kept them all."""

import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from feederlab.arms.budget import Budget
from feederlab.networks.model.case import Case, Network
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.pricing.week import price_network
from feederlab.networks.search.effort import usual_iterations
from feederlab.networks.search.search import Search
from feederlab.networks.solvers.designing import start_of
from feederlab.support.words import counted, listed

_ITERATIONS_OF_A_TRY = 60_000
_CARGO, _DAYS, _CALL, _SERVICE, _CHANGES = range(5)


class _Commitment(NamedTuple):
    """`place` is that of its demand, its port or its service."""

    kind: int
    place: int


def keeping_all(scenario: Scenario) -> Network | None:
    """A network that keeps all commitments, whatever it earns."""
    return _keeping(scenario, _commitments(scenario))


def on_the_conflict(scenario: Scenario) -> str:
    """A sentence on some that no search keeps together, of which none can be left out."""
    conflict = _conflict(scenario, [], _commitments(scenario), has_grown=False)
    names = listed([_named(scenario, each) for each in conflict], most=len(conflict))
    sentence = f"No network of this fleet was found that {names}."
    more = " These commitments conflict: without any one of them, the others can be kept."
    return sentence + more * (len(conflict) > 1)


def _commitments(scenario: Scenario) -> list[_Commitment]:
    case, terms = scenario
    promised = [n for n, demand in enumerate(case.demands) if demand.must_carry]
    return [
        *(_Commitment(_CARGO, n) for n in promised),
        *(_Commitment(_CALL, n) for n, port in enumerate(case.ports) if port.must_call),
        *(_Commitment(_DAYS, n) for n in promised if case.demands[n].max_days < math.inf),
        *(_Commitment(_SERVICE, n) for n, service in enumerate(case.today or ()) if service.keep),
        *([] if terms.max_changes is None else [_Commitment(_CHANGES, 0)]),
    ]


def _conflict(
    scenario: Scenario, held: list[_Commitment], others: list[_Commitment], has_grown: bool
) -> list[_Commitment]:
    """Those of the others that it takes to make the held ones fail (Junker's QuickXplain)."""
    if has_grown and _keeping(scenario, held) is None:
        return []
    if len(others) <= 1:
        return others
    first, second = others[: len(others) // 2], others[len(others) // 2 :]
    of_second = _conflict(scenario, [*held, *first], second, has_grown=True)
    return [*_conflict(scenario, [*held, *of_second], first, bool(of_second)), *of_second]


def _keeping(scenario: Scenario, commitments: Sequence[_Commitment]) -> Network | None:
    """A network that keeps these, by a short search with no other cargo."""
    case = _with_only(scenario.case, commitments)
    terms = scenario.terms
    terms = terms if (_CHANGES, 0) in commitments else replace(terms, max_changes=None)
    search = Search(case, terms, start_of(Scenario(case, terms)), stream=0)

    class Found(threading.Event):
        def is_set(self) -> bool:
            return search.profit is not None

    search.run(Budget(min(usual_iterations(case), _ITERATIONS_OF_A_TRY), None), Found())
    network = search.network()
    return None if price_network(case, terms, network).broken else network


def _with_only(case: Case, commitments: Sequence[_Commitment]) -> Case:
    demands = [
        demand._replace(
            volume=demand.must_carry,
            max_days=demand.max_days if (_DAYS, n) in commitments else math.inf,
        )
        for n, demand in enumerate(case.demands)
        if (_CARGO, n) in commitments
    ]
    today = [s._replace(keep=(_SERVICE, n) in commitments) for n, s in enumerate(case.today or ())]
    return replace(
        case,
        ports=[p._replace(must_call=(_CALL, n) in commitments) for n, p in enumerate(case.ports)],
        demands=demands or [case.demands[0]._replace(volume=0.0, must_carry=0.0)],
        today=today,
    )


def _named(scenario: Scenario, commitment: _Commitment) -> str:
    (case, terms), (kind, place) = scenario, commitment
    if kind == _CALL:
        return f"calls at {case.ports[place].name}"
    if kind == _SERVICE:
        return f"keeps service {(case.today or ())[place].name}"
    if kind == _CHANGES:
        return f"has at most {counted(terms.max_changes or 0, 'change')}"
    demand = case.demands[place]
    lane = f"from {case.ports[demand.origin].name} to {case.ports[demand.destination].name}"
    if kind == _DAYS:
        return f"takes at most {round(demand.max_days, 2):g} days {lane}"
    return f"carries {demand.must_carry:,.6g} {case.unit or 'units'} {lane}"
