"""Checking a planner's case, and pricing or designing its network."""

from pathlib import Path
from typing import Any

from feederlab.networks.answer.plan import Plan
from feederlab.support.checked import with_defaults
from feederlab.workflows import cases, networks
from feederlab.workflows.cases import CheckedCase


def price(
    case: str | Path,
    services: Any = None,
    *,
    bunker_price: float | None = None,
    carbon_price: float | None = None,
    rejection_penalty: float | None = None,
    stay: float | None = None,
    max_repeats: int | None = None,
    **options: Any,
) -> Plan:
    """What a network earns and carries in a week. One that cannot be sailed is a plan too.

    Args:
        case: Anything that `check` takes.
        services: The network, as a file or as a list of `(class, ships, calls)` with names,
            which `times` and `via` may follow. By default it is the case's own.
        bunker_price: That of a tonne of fuel. Prices are in the case's currency.
        carbon_price: That of a tonne of CO2.
        rejection_penalty: That for a unit of cargo that is left behind.
        stay: The hours at every call. By default they are each port's own, or 24.
        max_repeats: How many calls a service may have beyond its number of ports.
        options: The command's other options, such as `avoid="suez"`, `transit_limits=False`,
            `max_changes=1`, `keep=["UK"]`, `demand_factor=0.8` and `fleet={"Feeder": 5}`.
    """
    options |= {
        "bunker_price": bunker_price,
        "carbon_price": carbon_price,
        "rejection_penalty": rejection_penalty,
        "stay": stay,
        "max_repeats": max_repeats,
    }
    return networks.price_services(*cases.scenario_in(Path(case), services, options, True))


def design(
    case: str | Path,
    services: Any = None,
    *,
    bunker_price: float | None = None,
    carbon_price: float | None = None,
    rejection_penalty: float | None = None,
    stay: float | None = None,
    max_repeats: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    **options: Any,
) -> Plan:
    """The best network that the search finds. It is never worse than today's.

    Args:
        case: Anything that `check` takes.
        services: Today's network, as a file or as a list of `(class, ships, calls)` with names,
            which `times` and `via` may follow. By default it is the case's own.
        bunker_price: That of a tonne of fuel. Prices are in the case's currency.
        carbon_price: That of a tonne of CO2.
        rejection_penalty: That for a unit of cargo that is left behind.
        stay: The hours at every call. By default they are each port's own, or 24.
        max_repeats: How many calls a service may have beyond its number of ports.
        time_limit: Seconds for the search, on all cores, and for pricing what it finds. Without
            it, the same call gives the same plan.
        iterations: The steps of the search. By default they go by the case's size.
        seed: Decides the random numbers of the search. It is 0 by default.
        options: The command's other options, such as `avoid="suez"`, `transit_limits=False`,
            `max_changes=1`, `keep=["UK"]`, `demand_factor=0.8` and `fleet={"Feeder": 5}`.
    """
    options |= {
        "bunker_price": bunker_price,
        "carbon_price": carbon_price,
        "rejection_penalty": rejection_penalty,
        "stay": stay,
        "max_repeats": max_repeats,
    }
    budget = {"time_limit": time_limit, "iterations": iterations, "seed": seed}
    effort = with_defaults(networks.Effort, budget)
    scenario, _ = cases.scenario_in(Path(case), services, options, False)
    return networks.design_network(scenario, effort)


def check(case: str | Path, services: str | Path | None = None, **options: Any) -> CheckedCase:
    """How a case is read, with all of its open questions.

    Args:
        case: A workbook, a folder of tables, a YAML file that describes one of these, or one of
            LINERLIB's `Demand_*.csv`.
        services: A file with today's network. By default it is the case's own.
        options: The keys that say how to read the case, such as `thousands`.
    """
    return cases.check_case(Path(case), services, options)


def template(path: str | Path, currency: str = "USD") -> None:
    """Write a workbook to fill in with a case, with each column explained.

    Args:
        path: A new file that ends in .xlsx.
        currency: The ISO code that its headings name.
    """
    cases.write_template(Path(path), currency)
