"""What a line has promised, how much it may change, and which way it sails."""

import json
import re

import pytest

import feederlab
from helpers import ROOT
from made_up_lines import DEMAND, FLEET, PORTS, SERVICES, on_paper, via_a_hub

EXAMPLE = ROOT / "examples" / "north_sea"
TODAY = "service,class,ships,port\nMain,Big,1,Hub - Aby\nShuttle,Small,1,Aby - Bay\n"


def with_a_column(table, heading, *cells):
    rows = zip(table.splitlines(), [heading, *cells], strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


def test_committed_ships_are_paid_for_and_may_be_sublet():
    plain = feederlab.price(on_paper(), SERVICES)
    fleet = with_a_column(FLEET, "committed,sublet_per_day", "3,600", "yes,")
    plan = feederlab.price(on_paper(fleet=fleet), SERVICES)
    assert plan.costs["charter"] == 7 * (3 * 1000 + 400)
    assert plan.costs["sublet"] == -7 * 2 * 600
    assert plan.profit == pytest.approx(plain.profit - 7 * 2 * 400)
    assert feederlab.price("case", SERVICES, fleet={"Big": 1}).profit == plan.profit


def test_the_first_lines_say_how_much_of_the_gain_is_hire(cli):
    today = TODAY.replace("Big,1", "Big,3")
    _, out, _ = cli("design", on_paper(services=today), "--bunker-price", 10)
    first = " ".join(out.partition("\n\n")[0].split())
    gain = feederlab.design("case", bunker_price=10).gain
    assert "It hands back 2 ships of today's, for 14,000 dollars a week in hire." in first
    assert f"paid anyway, the plan is {abs(gain - 14_000):,.0f} " in first


def test_promised_cargo_is_carried_at_a_loss_and_before_better_cargo():
    demand = with_a_column(DEMAND, "must_carry", "yes", "", "12")
    plan = feederlab.price(on_paper(demand=demand), SERVICES)
    assert ([flow.carried for flow in plan.flows], plan.status) == ([80, 20, 12], "feasible")


def test_a_network_that_breaks_a_promise_is_infeasible_and_has_its_account(cli):
    demand = with_a_column(DEMAND, "must_carry", "", "yes", "")
    ports = with_a_column(PORTS, "must_call", "no", "", "Yes")
    on_paper(demand=demand, ports=ports, services=TODAY.rpartition("Shuttle")[0])
    code, out, err = cli("price", "case", "--json", "--report", "p.html")
    plan = json.loads(out)
    assert (code, plan["status"], plan["revenue"]) == (3, "infeasible", 80 * 500)
    assert "No service calls at Bay" in err
    assert "From Hub to Bay, 40 units must be carried, and 40 are left behind (no call" in err
    designed = feederlab.design("case")
    assert (designed.status, designed.flows[1].carried) == ("feasible", 40)


def test_no_cargo_changes_ship_where_that_is_forbidden():
    ports = with_a_column(PORTS, "no_transshipment", "", "x", "")
    assert feederlab.price(on_paper(ports=ports), SERVICES).flows[1].why_left == "no connection"


@pytest.mark.parametrize(
    ("tables", "options", "named"),
    [
        (
            {"demand": with_a_column(DEMAND, "must_carry,max_days", "yes,", "yes,2", "yes,9")},
            [],
            "carries 40 units from Hub to Bay and takes at most 2 days from Hub to Bay.",
        ),
        (
            {
                "demand": with_a_column(DEMAND, "must_carry", "5", "5", ""),
                "services": "service,class,ships,port\nShuttle,Small,1,Aby - Hub\n",
            },
            ["--keep", "shuttle"],
            "carries 5 units from Hub to Bay and keeps service Shuttle.",
        ),
        (
            {"ports": with_a_column(PORTS.replace("Bay,6", "Bay,4"), "must_call", "y", "y", "y")},
            [],
            "calls at Bay.",
        ),
    ],
)
def test_just_the_commitments_that_conflict_are_named(cli, tables, options, named):
    code, _, err = cli("design", on_paper(**tables), *options)
    assert (code, f"No network of this fleet was found that {named}" in err) == (3, True), err


def test_a_limit_is_kept_by_one_quicker_leg_and_by_ships_that_meet():
    demand = "origin,destination,volume,revenue,max_days\nA,B,10,15000,3.75\n"
    plan = feederlab.design(via_a_hub(demand=demand), max_repeats=0)
    assert plan.flows[0].ways[0].days == pytest.approx(3.75)
    speeds = sorted(call.speed for service in plan.services for call in service.timetable)
    assert speeds == pytest.approx([10, 10, 240 / 21, 240 / 21], rel=1e-3)


def test_where_no_limit_binds_cargo_waits_least():
    plan = feederlab.design(via_a_hub(), max_repeats=0)
    assert plan.flows[0].ways[0].days == pytest.approx(4)


@pytest.mark.parametrize("changes", [0, 1, 2])
def test_no_more_services_change_than_may(changes):
    plan = feederlab.design(EXAMPLE, max_changes=changes, keep="West Norway", iterations=40_000)
    today, new = set(plan.today.network), set(plan.network)
    assert max(len(today - new), len(new - today)) == changes
    assert "West Norway" in {service.name for service in today & new}
    assert all(service.times for service in new - today)


def test_an_altered_service_keeps_its_name():
    plan = feederlab.design(
        on_paper(services=TODAY.replace("Big,1", "Big,3")), bunker_price=10, max_changes=1
    )
    assert plan.changes == ("Alter Main: use 1 ship of Big, in place of 3 ships of Big.",)


def test_no_cargo_is_delayed_by_more_than_is_allowed():
    def delays(plan):
        pairs = zip(plan.flows, plan.today.flows, strict=True)
        return [
            w.days - max(o.days for o in old.ways)
            for new, old in pairs
            for w in new.ways
            if old.ways
        ]

    options = {"transit_limits": False, "iterations": 40_000}
    free, patient = (feederlab.design(EXAMPLE, max_delay=days, **options) for days in (None, 0.5))
    assert max(delays(patient)) <= 0.5 + 1e-6 < max(delays(free))
    free.save("free.csv")
    priced = feederlab.price(EXAMPLE, "free.csv", transit_limits=False, max_delay=0.5)
    assert "too slow" in {flow.why_left for flow in priced.flows}


@pytest.mark.parametrize("option", [{"max_changes": 1}, {"max_delay": 1}, {"keep": "Main"}])
def test_limits_on_changes_need_todays_network(option):
    with pytest.raises(feederlab.InputError, match="has no table of services"):
        feederlab.design(on_paper(), **option)


def through_kiel(fee, via=""):
    return on_paper(
        ports="port,latitude,longitude\nHamburg,53.54,9.95\nAarhus,56.15,10.23\n",
        distances=None,
        demand="origin,destination,volume,revenue\nHamburg,Aarhus,100,3000\n",
        fleet=with_a_column(FLEET, "kiel_fee", fee, fee),
        services=f"service,class,ships,port,via\nK,Small,1,Hamburg - Aarhus,{via}\n",
    )


def test_a_canal_is_taken_only_where_it_pays(cli):
    for fee, via in ((0, "kiel"), (50_000, "none")):
        plan = feederlab.design(through_kiel(fee), fleet={"Big": 0}, iterations=20_000)
        assert {way for service in plan.services for way in service.via} == {via}
        closed = feederlab.design("case", fleet={"Big": 0}, iterations=20_000, avoid="kiel")
        assert plan.profit >= closed.profit - 0.01
    shortest, out = feederlab.price("case"), " ".join(cli("price", "case")[1].split())
    saved = feederlab.price(through_kiel(50_000, "none")).profit - shortest.profit
    assert re.search(
        f"K would cost {saved:,.0f} dollars a week less if .* around the Kiel Canal", out
    )


def test_a_canal_takes_its_hours_and_no_ship_that_is_too_deep():
    small, big = (
        feederlab.price(through_kiel(0), [(c, 1, ["Hamburg", "Aarhus"])]) for c in ("Small", "Big")
    )
    first, second = small.services[0].timetable
    assert 24 * (second.arrival_day - first.departure_day) == pytest.approx(
        8 + first.miles / first.speed
    )
    assert big.services[0].via == ("none", "none")
    forced = feederlab.price("case", [("Big", 1, ["Hamburg", "Aarhus"], None, ["kiel", ""])])
    assert "no way for Big from Hamburg to Aarhus via kiel" in forced.reason
