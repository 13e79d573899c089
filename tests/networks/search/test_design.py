"""The search, against brute force and against the pricing, with which it shares no code."""

import json
import logging
import os
import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import pytest

import feederlab
from feederlab.arms.budget import Budget
from feederlab.networks.model.case import Service
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.sailing import sailing_of
from feederlab.networks.pricing.week import price_network
from feederlab.networks.search import effort
from feederlab.networks.search.estimated import Estimated
from feederlab.networks.search.search import Search
from feederlab.networks.search.team import Team
from feederlab.workflows import networks
from feederlab.workflows.networks import Effort
from helpers import ROOT
from made_up_lines import DEMAND, FLEET, SERVICES, on_paper, random_case, with_limits

EXAMPLE = ROOT / "examples" / "north_sea"


def design_network(case, terms, effort):
    return networks.design_network(Scenario(case, terms), effort)


def every_loop(ports, repeats):
    for size in range(2, ports + repeats + 1):
        for calls in product(range(ports), repeat=size):
            turns = [calls[first:] + calls[:first] for first in range(size)]
            is_a_loop = all(turn[0] != turn[1] for turn in turns)
            if is_a_loop and calls == min(turns) and size - len(set(calls)) <= repeats:
                yield calls


def every_network(services, ships):
    yield []
    for place, service in enumerate(services):
        left = [n - service.ships * (c == service.ship_class) for c, n in enumerate(ships)]
        if min(left) >= 0:
            yield from ([service, *rest] for rest in every_network(services[place:], left))


def every_service(case, terms):
    return [
        service
        for ship_class, ship in enumerate(case.fleet)
        for n, calls in product(
            range(1, ship.ships + 1), every_loop(len(case.ports), terms.max_repeats)
        )
        if not sailing_of(case, terms, service := Service(ship_class, n, calls)).is_too_slow
    ]


def tiny(seed):
    ports, ships, repeats = (3, [2, 1], 1) if seed % 2 else (4, [1, 1], 0)
    case = random_case(seed, ports, ships, has_revenue=seed not in (6, 7))
    return case, Terms(
        max_repeats=repeats, rejection_penalty=50 * (seed % 3), carbon_price=10 * seed
    )


def brute_force(case, terms):
    every = every_network(every_service(case, terms), [ship.ships for ship in case.fleet])
    return min(price_network(case, terms, network).rank for network in every)


TO_THE_MINUTE = {"rel": 0, "abs": 0.5}  # what it may cost that no leg takes a part of a minute


@pytest.mark.parametrize("seed", range(8))
def test_on_a_tiny_case_it_equals_brute_force(seed):
    case, terms = tiny(seed)
    found = design_network(case, terms, Effort()).priced.rank
    assert found == pytest.approx(brute_force(case, terms), **TO_THE_MINUTE)


@pytest.mark.parametrize("seed", range(8, 14))
def test_with_commitments_it_equals_brute_force(seed):
    case, terms = tiny(seed)
    least = min(case.demands, key=lambda demand: demand.revenue)
    case = replace(
        case,
        ports=[port._replace(must_call=n == seed % 3) for n, port in enumerate(case.ports)],
        demands=[d._replace(must_carry=min(d.volume, 90) * (d == least)) for d in case.demands],
        fleet=[s._replace(committed=1, sublet_per_day=900 * (seed % 3)) for s in case.fleet],
    )
    plan = design_network(case, terms, Effort())
    assert plan.status == "feasible"
    assert plan.priced.rank == pytest.approx(brute_force(case, terms), **TO_THE_MINUTE)


@pytest.mark.parametrize("seed", range(6))
def test_with_limits_it_is_no_worse_than_any_network_at_even_speeds(seed):
    case, terms = tiny(seed)
    case, terms = with_limits(case, seed), replace(terms, connections="flat")
    found = design_network(case, terms, Effort()).priced.rank
    assert found[-1] <= brute_force(case, terms)[-1] + TO_THE_MINUTE["abs"]


@pytest.mark.parametrize("seed", range(6))
def test_one_change_is_the_best_single_change(seed):
    case, terms = random_case(seed, 4, [3, 1]), Terms(max_repeats=0, max_changes=1)
    services = every_service(case, terms)
    own = [service for service in services if service[:2] == (0, 1)]
    today = [own[0]._replace(name="X"), own[-1]._replace(name="Y")]
    case = replace(case, today=today)
    others = product((today, today[:1], today[1:]), ([], *([new] for new in services)))
    best = min(price_network(case, terms, [*old, *new]).rank for old, new in others)
    plan = design_network(case, terms, Effort())
    assert plan.priced.rank == pytest.approx(best, **TO_THE_MINUTE)


@pytest.mark.parametrize("seed", range(30))
def test_its_own_figure_is_that_of_the_linear_program(seed):
    """Its last step may save fuel, but only where a limit has made it hurry."""
    case, terms = random_case(seed, ports=5 + seed % 7, ships=[4, 3]), Terms(rejection_penalty=seed)
    case = with_limits(case, seed, 2, 12) if seed % 3 else case
    search = Search(case, terms, start=(), stream=seed)
    for _ in range(3):
        search.run(Budget(900, None), threading.Event())
        priced = price_network(case, terms, network := search.network())
        assert all(
            hour * 60 == pytest.approx(round(hour * 60))
            for s in network
            for call in s.times
            for hour in call
        )
        assert priced.week.profit > search.profit - 1
        assert case.has_transit_limits or priced.week.profit < search.profit + 1


def test_it_repeats_for_a_seed_and_a_count_of_iterations():
    def designed(seed):
        effort = Effort(iterations=3000, seed=seed)
        return design_network(random_case(1, ports=12, ships=[5, 4]), Terms(), effort).to_dict()

    assert designed(1) == designed(1) != designed(2)


@pytest.mark.parametrize("seed", range(3))
def test_it_never_does_worse_than_today(seed):
    case = random_case(seed, ports=8, ships=[3, 2])
    good = design_network(case, Terms(), Effort(iterations=30_000))
    plan = design_network(replace(case, today=good.network), Terms(), Effort(iterations=1))
    assert plan.gain >= 0


def test_beside_today_it_says_what_changes_and_what_that_earns(cli):
    code, out, _ = cli("design", EXAMPLE, "--iterations", 30_000, "--json", "--output", "new.csv")
    plan = json.loads(out)
    assert (code, plan["today"]["profit"]) == (0, feederlab.price(EXAMPLE).profit)
    assert plan["gain"] == pytest.approx(plan["profit"] - plan["today"]["profit"])
    assert plan["gain"] > 100_000
    assert {change.split()[0] for change in plan["changes"]} >= {"Alter"}
    assert feederlab.price(EXAMPLE, "new.csv").to_dict()["costs"] == plan["costs"]


def test_a_today_that_cannot_be_sailed_is_said_and_replaced(cli):
    on_paper(services="service,class,ships,port\nX,Big,1,Hub\nX,Big,1,Bay\n")
    code, out, _ = cli("design", "case", "--bunker-price", 10)
    assert code == 0
    assert "Today's network cannot be sailed" in out
    assert "Close X" in out


@pytest.mark.parametrize(
    "tables",
    [
        {"fleet": FLEET.replace("Big,3", "Big,0").replace("Small,1", "Small,0")},
        {"demand": DEMAND.replace("500", "1").replace("900", "1")},
        {"demand": "origin,destination,volume,revenue\nHub,Aby,0,500\n"},
    ],
    ids=["no ships", "no margin", "no volume"],
)
def test_where_nothing_pays_it_sails_nothing(cli, tables):
    code, out, _ = cli("design", on_paper(**tables), "--plot", "p.png", "--report", "p.html")
    assert code == 0
    assert "It has no service" in out


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_gives_the_best_so_far(cli, monkeypatch, number):
    """The first line of progress is the sign that the search runs."""

    def interrupt(record):
        if "networks judged" in record.getMessage():
            os.kill(os.getpid(), number)
        return True

    log = logging.getLogger("feederlab.workflows.networks")
    log.addFilter(interrupt)
    monkeypatch.setattr("feederlab.workflows.networks._FIRST_PROGRESS_SECONDS", 0.5)
    usual = signal.signal(number, signal.SIG_DFL)  # Background jobs may ignore it.
    try:
        code, out, err = cli("design", EXAMPLE, "--time-limit", 600, "--json", "--output", "s.csv")
    finally:
        signal.signal(number, usual)
        log.removeFilter(interrupt)
    assert (code, "best network so far" in err) == (130, True)
    assert json.loads(out)["profit"] == feederlab.price(EXAMPLE, "s.csv").profit
    assert json.loads(out)["gain"] > 0


@pytest.mark.parametrize(
    "options", [{"time_limit": 0}, {"iterations": 0}, {"bunker_price": -1}, {"bunker": 1}]
)
def test_a_bad_option_is_refused_by_its_name(options):
    with pytest.raises(feederlab.InputError, match=next(iter(options))):
        feederlab.design(on_paper(), SERVICES, **options)


def test_a_search_whose_time_is_up_ends_the_flow_that_it_is_working_on():
    case = random_case(0, 60, [60, 60])
    loops = [Service(0, 3, tuple(range(first, first + 3))) for first in range(0, 57, 2)][:20]
    search = Search(case, Terms(), loops, 0)
    search.run(budget := Budget(None, 1e-9), threading.Event())
    assert (search.judged <= 1, budget.replayable) == (True, False)


def test_a_design_prices_no_more_than_todays_network_and_the_best(monkeypatch):
    priced = []
    for module in ("workflows.networks", "networks.solvers.designing"):
        monkeypatch.setattr(
            f"feederlab.{module}.price_network",
            lambda *given: priced.append(given) or price_network(*given),
        )
    assert feederlab.design(EXAMPLE, time_limit=0.5).gain > 0
    assert len(priced) == 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_without_revenue_a_tiny_demand_makes_nothing_dearer(seed):
    case = random_case(seed, 8, [6, 6], has_revenue=False)
    tiny = replace(case, demands=[*case.demands, case.demands[0]._replace(volume=1e-4)])
    plain, other = (
        design_network(each, Terms(), Effort(None, 30_000, 0)).priced.week for each in (case, tiny)
    )
    assert other.left <= plain.left + 1e-3
    assert other.cost < 1.03 * plain.cost


@pytest.mark.parametrize("speeds", ["1e-200,14,1e-200", "0,14,12", "8,1e9,12"])
def test_a_speed_that_no_ship_has_is_refused(cli, speeds):
    code, _, err = cli("design", on_paper(fleet=FLEET.replace("8,14,12", speeds)))
    assert (code, "row 2: its m" in err, "from 0.1 to 100 knots" in err) == (2, True, True), err


def large(seed, limits):
    case = random_case(seed, ports=22, ships=[12, 12])
    return with_limits(case, seed, 4, 14) if limits else case


@pytest.mark.slow
@pytest.mark.parametrize("limits", [False, True])
def test_on_a_large_case_the_estimate_is_close_to_the_linear_program_and_repeats(limits):
    case, found = large(1, limits), []
    for _ in range(2):
        search = Search(case, Terms(), start=(), stream=0)
        search.run(Budget(6000, None), threading.Event())
        found.append((search.profit, search.network()))
    assert isinstance(search._state.flow, Estimated)
    assert found[0] == found[1]
    week = price_network(case, Terms(), found[0][1]).week
    assert found[0][0] == pytest.approx(week.profit, rel=0.01)
    assert week.profit > 0.2 * week.revenue


@pytest.mark.slow
def test_searches_that_meet_go_on_from_the_best_of_them():
    case, team = large(2, limits=True), Team(2)
    searches = [Search(case, Terms(), (), stream) for stream in range(2)]
    for search, count in zip(searches, (10, 3000), strict=True):
        search.run(Budget(count, None), threading.Event())
    behind, ahead = (search._state for search in searches)
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(team.meet, (behind, ahead)))
    behind.rng[:] = ahead.rng
    for search in searches:
        search._steps(search._data, search._state, 300, 5000.0)
    assert behind.worth[0] == pytest.approx(ahead.worth[0])
    assert behind.worth[0] > 0.9 * searches[1].worth


@pytest.mark.slow
def test_a_team_repeats_exactly_for_a_seed_and_a_count(monkeypatch):
    met = []
    monkeypatch.setattr("feederlab.networks.search.search._SECONDS_TO_A_MEETING", 0.01)
    monkeypatch.setattr(Team, "meet", lambda *given, meet=Team.meet: met.append(1) or meet(*given))
    first, second, other = (
        design_network(large(3, limits=True), Terms(), Effort(None, 4000, seed)).services
        for seed in (0, 0, 1)
    )
    assert first == second != other
    assert len(met) > 30


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_large_case_keeps_its_promises_by_estimates(seed):
    case = random_case(seed, ports=40, ships=[40, 40])
    assert effort.size_of(case) > 50_000
    promised = [
        d._replace(must_carry=d.volume, revenue=0.0) if n % 30 == 0 else d
        for n, d in enumerate(case.demands)
    ]
    case = replace(case, demands=promised)
    search = Search(case, Terms(), (), 0)
    search.run(Budget(10_000, None), threading.Event())
    priced = price_network(case, Terms(), search.network())
    assert isinstance(search._state.flow, Estimated)
    assert not priced.broken
    assert search.profit == pytest.approx(priced.week.profit, rel=0.02)


def test_the_default_says_beforehand_how_long_it_takes(cli):
    _, _, err = cli("design", on_paper())
    assert re.search(r"Searching for [\d,]+ iterations, which may take about \d", err)


@pytest.mark.parametrize("seconds", [0.1, 10, 1000])
def test_a_time_limit_leaves_time_for_pricing(seconds):
    small, big = (
        effort.split(case, seconds)[0] for case in (random_case(0, 4, [2]), large(0, False))
    )
    assert 0.66 * seconds < big <= small < seconds
