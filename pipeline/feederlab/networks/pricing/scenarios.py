"""A case under its terms, some of which take today's flow of cargo to apply."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from feederlab.errors import InputError
from feederlab.formats.unread.account import Unread
from feederlab.networks.model.case import HOURS_A_DAY, MOST_SHIPS, Case
from feederlab.networks.model.names import Names
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.terms import MOST_REPEATS, Terms
from feederlab.networks.model.variation import Variation
from feederlab.networks.pricing.week import price_network
from feederlab.support.checked import with_defaults

_LIMITS_LEFT_OUT = Unread("max_days", is_a_column=True, rule="transit times")


def scenario_of(case: Case, settings: Mapping[str, Any]) -> Scenario:
    """Apply settings to a case as it was read. None stands for a default.

    Its demands then have the limits that hold, and its services say whether they must stay.
    """
    terms = with_defaults(Terms, settings)
    case = with_defaults(Variation, settings).applied_to(case)
    if terms.limits_changes and case.today is None:
        raise InputError(
            f"{case.name} has no table of services, so there is nothing to keep, change or delay."
        )
    if not terms.transit_limits:
        case = without_transit_limits(case)
    if terms.keep and case.today is not None:
        kept = set(Names("service", [s.name for s in case.today]).in_a_row(terms.keep))
        today = [s._replace(keep=s.keep or n in kept) for n, s in enumerate(case.today)]
        case = replace(case, today=today)
    return Scenario(case if terms.max_delay is None else _with_delays(case, terms), terms)


def without_transit_limits(case: Case) -> Case:
    if not case.has_transit_limits:
        return case
    demands = [demand._replace(max_days=math.inf) for demand in case.demands]
    return replace(case, demands=demands, account=case.account.with_more(_LIMITS_LEFT_OUT))


def with_any_fleet(case: Case) -> Case:
    return replace(case, fleet=[ship._replace(ships=MOST_SHIPS) for ship in case.fleet])


def _with_delays(case: Case, terms: Terms) -> Case:
    """Today's days are those of its services, whatever ships a scenario has for them."""
    assert terms.max_delay is not None
    any_repeats = replace(terms, max_repeats=MOST_REPEATS)
    today = price_network(with_any_fleet(case), any_repeats, case.today or ())
    if today.week is None:
        raise InputError(
            f"A delay counts from today's network, which cannot be sailed. {' '.join(today.broken)}"
        )
    slowest = (max((j.hours for j in each), default=math.inf) for each in today.week.flow)
    demands = [
        demand._replace(max_days=min(demand.max_days, hours / HOURS_A_DAY + terms.max_delay))
        for demand, hours in zip(case.demands, slowest, strict=True)
    ]
    return replace(case, demands=demands)
