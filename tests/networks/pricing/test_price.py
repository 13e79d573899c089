"""The week of a network, against figures worked on paper and against published ones."""

import json

import pytest

import feederlab
from made_up_lines import DEMAND, DISTANCES, FLEET, PORTS, SERVICES, on_paper

# Big sails 1,440 nm in 120 h, at its design speed: 5 days at 20 t, and 2 in port at 2 t.
# Small would need 4 knots for 480 nm, so it sails 2.5 days at 8, and lies idle for 4.5.
BIG_FUEL, SMALL_FUEL = 5 * 20 + 2 * 2, 2.5 * 10 * 0.8**3 + 4.5 * 1


def test_the_account_line_by_line():
    plan = feederlab.price(on_paper(), SERVICES, bunker_price=500, carbon_price=90)
    fuel = BIG_FUEL + SMALL_FUEL
    assert plan.revenue == pytest.approx(60 * 500 + 40 * 900)
    assert plan.costs == pytest.approx(
        {
            "charter": 7 * 1400,
            "fuel": 500 * fuel,
            "port_calls": (1000 + 100) + (500 + 200) + (500 + 100) + 200,
            "canals": 0,
            "handling": 60 * 30 + 40 * 40,
            "transshipment": 40 * 3,
            "penalty": 0,
            "carbon": 90 * 3.114 * fuel,
        }
    )
    assert plan.profit == pytest.approx(plan.revenue - sum(plan.costs.values()))
    assert plan.cost == pytest.approx(sum(plan.costs.values()) + 20 * 500 + 30 * 25)
    assert (plan.carried, plan.left, plan.co2) == pytest.approx((100, 50, 3.114 * fuel))


def test_each_service_has_its_speed_slack_and_timetable():
    big, small = feederlab.price(on_paper(), SERVICES).services
    assert (big.speed, big.waiting_hours, big.fuel) == pytest.approx((12, 0, BIG_FUEL))
    assert big.slack_hours == pytest.approx(120 - 1440 / 14)
    assert big.fullest_leg == ("Hub", "Aby", 100)
    assert [(call.arrival_day, call.departure_day) for call in big.timetable] == [
        (0, 1),
        (3.5, 4.5),
    ]
    assert (small.speed, small.waiting_hours, small.fuel) == pytest.approx((8, 60, SMALL_FUEL))


def test_each_demand_has_its_way_and_why_it_is_left():
    direct, changing, back = feederlab.price(on_paper(), SERVICES).flows
    assert (direct.carried, direct.why_left, direct.detail) == (60, "a full leg", "Hub to Aby")
    assert (direct.ways[0].days, direct.ways[0].services) == (2.5, ("1",))
    assert (changing.why_left, changing.ways[0].ports) == (None, ("Hub", "Aby", "Bay"))
    assert (back.carried, back.why_left) == (0, "not worth carrying")
    alone = feederlab.price("case", SERVICES[:1]).flows[1]
    assert (alone.why_left, alone.detail) == ("no call", "at Bay")


def test_a_penalty_makes_cargo_worth_carrying():
    plan = feederlab.price(on_paper(), SERVICES, rejection_penalty=10)
    assert (plan.flows[2].carried, plan.costs["penalty"]) == (30, 200)


def test_without_revenue_the_most_is_carried():
    demand = "origin,destination,volume\nHub,Aby,80\nHub,Bay,40\nAby,Hub,30\n"
    plan = feederlab.price(on_paper(demand=demand), SERVICES)
    assert [flow.carried for flow in plan.flows] == [80, 20, 30]  # The cheaper cargo goes first.
    assert plan.profit == -plan.cost


def test_cargo_may_change_between_two_calls_of_one_service():
    """Cargo from Aby for Bay would take room on the way to Cove and back, which is full."""
    ports = "port,transshipment\nHub,7\nAby,0\nBay,0\nCove,0\n"
    distances = f"{DISTANCES}Hub,Cove,10\nAby,Cove,999\nBay,Cove,999\n"
    demand = "origin,destination,volume,revenue\nAby,Bay,100,50\nHub,Cove,100,60\n"
    services = [("Big", 3, ["Aby", "Hub", "Cove", "Hub", "Bay"])]
    plan = feederlab.price(on_paper(ports=ports, distances=distances, demand=demand), services)
    assert (plan.carried, plan.costs["transshipment"]) == (200, 700)


@pytest.mark.parametrize(
    ("services", "options", "said"),
    [
        (SERVICES[:1], {"stay": 37}, "needs 15.4 knots, or a second ship"),
        (SERVICES[:1], {"stay": 90}, "stays 180 hours in port, and has 168 in all"),
        ([("Big", 2, ["Hub", "Bay"])], {}, "Leave that call out, or sail it with Small"),
        ([("Big", 2, ["Hub", "Aby"])] * 2, {}, "has 3 ships of Big, and 4 are in use"),
        ([("Big", 2, ["Hub", "Aby"] * 2)], {"max_repeats": 1}, "add --max-repeats 2"),
    ],
)
def test_a_broken_limit_comes_with_what_would_mend_it(services, options, said):
    plan = feederlab.price(on_paper(), services, **options)
    assert (plan.status, plan.profit, plan.flows) == ("infeasible", None, ())
    assert said in plan.reason


def test_exactly_the_highest_speed_can_be_sailed():
    case = on_paper(fleet=FLEET.replace("8,14,12", "8,12,12"))
    assert feederlab.price(case, SERVICES).services[0].slack_hours == 0


def test_the_command_gives_every_broken_limit_and_saves_nothing(cli, tmp_path):
    on_paper(services="service,class,ships,port\nX,Big,4,Hub\nX,Big,4,Bay\n")
    code, out, err = cli("price", "case", "--json", "--output", "s.csv")
    assert (code, json.loads(out)["status"]) == (3, "infeasible")
    assert "draught of 6 m" in err
    assert "It needs 1 more" in err
    assert not (tmp_path / "s.csv").exists()


def test_a_canal_takes_its_fee_at_each_transit():
    ports = "port,lat,lon\nHub,37.94,23.62\nAby,21.48,39.17\n"  # Piraeus and Jeddah
    fleet = FLEET.replace("draught\n", "suez_fee\n").replace("2,10\n", "2,50000\n")
    on_paper(ports=ports, distances=None, fleet=fleet, demand=DEMAND.replace("Bay", "Aby"))
    assert feederlab.price("case", [("Big", 2, ["Hub", "Aby"])]).costs["canals"] == 100_000


def test_a_ports_own_stay_counts_unless_the_option_is_given():
    ports = PORTS.replace("draught", "stay")  # 15 and 12 hours
    assert feederlab.price(on_paper(ports=ports), SERVICES[:1]).services[0].speed == 1440 / 141
    assert feederlab.price("case", SERVICES[:1], stay=24).services[0].speed == 12


# From Brouer, Desaulniers and Pisinger (2014), with the fuel that is burnt while waiting.
PUBLISHED = {
    "Baltic": (
        """450 3 DEBRV RULED FIKTK DEBRV RUKGD PLGDY
        800 2 DEBRV RULED DEBRV NOSVG SEGOT
        450 1 DEBRV DKAAR""",
        {"profit": 244_769.04, "revenue": 3_687_260, "charter": 252_000, "port_calls": 335_556}
        | {"handling": 2_109_876, "transshipment": 0, "penalty": 389_000},
    ),
    "WAF": (
        """800 7 ESALG SNDKR ESALG BJCOO CDMAT CDBOA
        800 5 ESALG BJCOO AOLOB CGPNR CIABJ
        450 7 ESALG GNCKY LRMLW ESALG SLFNA GHTKD TGLFW GALBV AOLAD
        450 1 CMDLA NGAPP
        800 6 ESALG CIABJ TGLFW ESALG NGAPP
        450 5 ESALG AOLAD NGAPP GHTKD
        800 3 ESALG NGAPP
        800 4 ESALG CIABJ NGAPP""",
        {"profit": 5_588_568.48, "revenue": 14_581_230, "charter": 1_855_000, "port_calls": 973_157}
        | {"handling": 3_601_360, "transshipment": 76_680, "penalty": 254_000},
    ),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_network_to_the_cent(data, name):
    lines, expected = PUBLISHED[name]
    rows = map(str.split, lines.splitlines())
    services = [(f"Feeder_{size}", int(ships), calls) for size, ships, *calls in rows]
    case = data / "linerlib" / f"Demand_{name}.csv"
    plan = feederlab.price(case, services, max_repeats=1, transit_limits=False)
    found = {"profit": plan.profit, "revenue": plan.revenue, **plan.costs}
    assert {part: round(found[part], 2) for part in expected} == expected
    assert plan.ignored == ("transit times",)
    by_its_ways = [sum(way.volume for way in flow.ways) for flow in plan.flows]
    assert by_its_ways == pytest.approx([flow.carried for flow in plan.flows])


@pytest.mark.parametrize(
    ("demand", "limits", "profit"),
    [
        ("Demand_Baltic", True, 244_769.04),
        ("Demand_WAF", True, 4_424_267.48),
        ("transittime_revision/Demand_WAF_tt", True, 4_999_034.48),
        ("Demand_Pacific", False, 3_065_783.51),
        ("Demand_Pacific", True, -22_784_371.15),
        ("transittime_revision/Demand_Pacific_tt", True, -13_794_266.15),
    ],
)
def test_a_published_network_under_its_limits_on_transit(data, demand, limits, profit):
    services = data / "linerlib" / "networks" / f"{demand.split('Demand_')[1].split('_')[0]}.csv"
    plan = feederlab.price(data / "linerlib" / f"{demand}.csv", services, transit_limits=limits)
    assert (round(plan.profit, 2), bool(plan.ignored)) == (profit, not limits)


@pytest.mark.parametrize("cell", ["", "n/a", "-"])
def test_cargo_changes_ship_only_where_that_has_a_price(cell):
    case = on_paper(ports=PORTS.replace("12,20,3", f"12,20,{cell}"))
    plan = feederlab.price(case, SERVICES)
    assert [(flow.carried, flow.why_left) for flow in plan.flows[:2]] == [
        (80, None),
        (0, "no connection"),
    ]
    assert "no transshipment for Aby, so no cargo changes ship there" in " ".join(plan.case.read_as)
    free = feederlab.price(on_paper("free", ports=PORTS.replace("12,20,3", "12,20,0")), SERVICES)
    assert free.flows[1].carried == 40
    designed = feederlab.design(case, iterations=2000)
    assert all("Aby" not in way.ports[1:-1] for flow in designed.flows for way in flow.ways)
    assert designed.profit >= plan.profit
