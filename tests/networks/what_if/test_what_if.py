"""What a study of networks answers, held to sums on paper and to pricing each pair by itself."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import feederlab as api
from feederlab.formats.options import ListOptions
from feederlab.networks.files.reading import read_case
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.services import services_given
from feederlab.networks.model.terms import Terms
from feederlab.networks.model.variation import Variation
from feederlab.networks.pricing.week import price_network
from feederlab.networks.what_if import cross_pricing, sections
from feederlab.networks.what_if.answer import WhatIf
from feederlab.networks.what_if.scenarios import scenarios_of
from helpers import HERE, ROOT
from made_up_lines import DEMAND, SERVICES, on_paper

NORTH_SEA = ROOT / "examples" / "north_sea"
WITH_A_REPORT = ("ray=none", "tracking=none", "out=a")
TODAY = "service,class,ships,port\nA,Big,1,Hub\nA,Big,1,Aby\n"
SLOWLY = [("Big", 2, ["Hub", "Aby"])]


def answer_of(study):
    return WhatIf(scenarios_of(study._analysis()))


def lucky(case, rng):
    """A network at random, so that no two runs agree."""
    ports = [port.name for port in case.ports if port.draught > 9.5]
    services = []
    for ship in case.fleet:
        calls = ["Rotterdam", *rng.choice(ports[1:], 3, replace=False)]
        calls += ["Rotterdam", "Teesport"] if case.max_repeats and "Teesport" not in calls else []
        services.append((ship.name, rng.integers(1, ship.ships + 1), calls))
    draw = int(case.bunker_price + case.rejection_penalty + 10 * case.demands[0].volume)
    return services[: 1 + draw % 2] if draw % 3 else services[1:]


def fast_or_slow(case, rng):
    """Each where the other is the better."""
    return SLOWLY if case.bunker_price < 1000 else SERVICES[:1]


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    return api.run(
        *HERE,
        network=NORTH_SEA,
        metric="great-circle",
        arms=[lucky],
        bunker_price=[301, 902],
        rejection_penalty=[0, 100, 401],
        demand_factor=[0.5, 1],
        charter_factor=[0.5, 2],
        max_repeats=[0, 1],
        fleet={"Feeder": [1, 3]},
        seed=range(3),
        out=tmp_path_factory.mktemp("sweep"),
    )


def assert_no_luck(table):
    settings = list(table.columns[: table.columns.get_loc("best")])
    rises = {"bunker_price": -1, "rejection_penalty": -1, "charter_factor": -1}
    for setting, sign in (
        rises | {"max_repeats": 1, "fleet.Feeder": 1, "demand_factor": 0}
    ).items():
        others = [name for name in settings if name != setting]
        steps = table.sort_values(setting).groupby(others)["profit"].diff().dropna()
        assert len(steps) >= len(table) / 2
        assert (sign * steps >= -1e-3).all(), setting


def test_each_scenario_has_the_best_of_all_networks_as_price_gives_it(sweep):
    trials, answer = sweep.trials(), answer_of(sweep)
    case = read_case(NORTH_SEA, ListOptions(metric="great-circle"))
    found = {repr(services): services for services in trials["services"]}
    networks = [case.today, *(services_given(services, case) for services in found.values())]
    assert len(networks) > 10
    losses = []
    for row in answer.table.sample(12, random_state=0).to_dict("records"):
        factors = {name: row[name] for name in ("demand_factor", "charter_factor")}
        changed = Variation(**factors, fleet={"Feeder": row["fleet.Feeder"]}).applied_to(case)
        terms = Terms(**{n: row[n] for n in ("bunker_price", "rejection_penalty", "max_repeats")})
        weeks = [price_network(*Scenario(changed, terms), network).week for network in networks]
        best = max(filter(None, weeks), key=lambda week: week.profit)
        for figure in ("profit", "cost", "co2", "speed", "share_carried"):
            assert row[figure] == pytest.approx(getattr(best, figure)), figure
        losses.append(best.profit - weeks[0].profit if weeks[0] else np.nan)
        assert row["today_loses"] == pytest.approx(losses[-1], nan_ok=True, abs=1e-3)
    assert 0 < np.isnan(losses).sum() < len(losses)  # Today's network needs two Feeders.
    assert (answer.table["runs_at_best"] == 0).any()
    assert_no_luck(answer.table)


def test_the_safest_network_has_the_least_worst_loss(sweep):
    (case,) = answer_of(sweep).cases
    pricing = case.pricing
    worst = {
        network: max(pricing.outcome(network, s)[1] - pricing.cost[s] for s in range(96))
        for network in pricing.networks
    }
    assert worst[case.safest] == min(worst.values()) < np.inf == max(worst.values())
    assert case.table["safest_loses"].max() == worst[case.safest]


def test_bounded_work_still_shows_no_luck_and_says_that_it_is_bounded(sweep, monkeypatch):
    whole = answer_of(sweep)
    monkeypatch.setattr(cross_pricing, "MOST_WORK", 1)
    answer = answer_of(sweep)
    priced, all_pairs = (
        sum(len(group.evaluations) for group in each.cases[0].pricing._groups)
        for each in (answer, whole)
    )
    assert priced < all_pairs
    assert_no_luck(answer.table)
    for scenario, cost in zip(answer.scenarios, answer.table["cost"], strict=True):
        assert all(cost <= found.cost + 1e-3 for found in scenario.found)
    assert "most promising are priced in every scenario" in " ".join(sweep.findings())


def test_the_answer_on_paper(caplog):
    """A second ship costs 7,000 dollars, and saves fuel. That pays above some price."""
    case = on_paper(services=TODAY)
    one, two = (api.price(case, services) for services in (SERVICES[:1], SLOWLY))
    saved = (one.co2 - two.co2) / 3.114
    level = 7000 / saved
    prices = [100, 1100]
    assert prices[0] < level < prices[1]
    study = api.run(*WITH_A_REPORT, network=case, arms=[fast_or_slow], bunker_price=prices)

    table = study.table("scenarios")
    assert table["best"].tolist() == ["today", "N1"]
    assert table["runs_at_best"].tolist() == [0, 0]
    assert table["today_loses"].tolist() == pytest.approx([0, 1100 * saved - 7000])
    assert table["ships"].tolist() == [1, 2]
    assert study.table("changes")["level_at"].tolist() == pytest.approx([level])
    losses = {"today": 1100 * saved - 7000, "N1": 7000 - 100 * saved}
    assert study.table("networks").set_index("name")["worst_loss"].to_dict() == pytest.approx(
        losses
    )
    safest = min(losses, key=losses.get)
    told = " ".join(study.findings())
    assert f"It changes from today's to N1 with fuel at about {level:,.0f}." in told
    assert f"is least for {safest}" in told
    assert f"never more than {losses[safest]:,.0f} behind it" in study.findings()[0]
    again = api.price(case, "a/tables/network-N1.csv", bunker_price=1100)
    assert again.profit == pytest.approx(table["profit"][1])
    maps = {path.stem for path in Path("a/figures").glob("network-*")}
    assert maps == {"network-today", "network-N1"}
    assert "could not be made" not in caplog.text


def test_a_map_and_a_table_go_with_their_network():
    case = on_paper(services=TODAY)
    api.run(*WITH_A_REPORT, network=case, arms=[fast_or_slow], bunker_price=[100, 1100])
    assert Path("a/tables/network-N1.csv").exists()
    Path(case, "services.csv").write_text(TODAY.replace(",1,", ",2,"))
    api.run(*WITH_A_REPORT, network=case, arms=[fast_or_slow], bunker_price=999)
    assert {path.stem for path in Path("a").glob("*/network-*")} == {"network-today"}


def test_a_network_from_a_longer_stay_is_priced_in_the_other_scenarios():
    def too_slow_for_long_stays(case, rng):
        return SERVICES[:1] if case.ports[0].stay > 24 else []

    def only_for_long_stays(case, rng):
        return SLOWLY if case.ports[0].stay > 24 else []

    arms = [only_for_long_stays, too_slow_for_long_stays]
    study = api.run(*HERE, network=on_paper(), arms=arms, stay=[12, 60], revenue_factor=9, out="a")
    table = answer_of(study).table
    assert table["best"].tolist() == ["N1", "N1"]
    assert table["runs_at_best"].tolist() == [0, 1]
    assert any(
        "the network of `too_slow_for_long_stays` cannot be sailed. With seed=0: Service 1 needs"
        in finding
        for finding in study.findings()
    )


def test_without_revenue_carrying_more_is_better_though_it_costs_more():
    def nothing(case, rng):
        return []

    def everything(case, rng):
        return [("Big", 1, ["Hub", "Aby"])] * 2 + [("Small", 1, ["Aby", "Bay"])]

    demand = "\n".join(line.rpartition(",")[0] for line in DEMAND.splitlines())
    case = on_paper(demand=demand, services=TODAY)
    study = api.run(*HERE, network=case, arms=[nothing, everything], seed=range(12), out="a")
    assert study.verdicts()["verdict"].tolist() == ["better"]
    assert study.trials().groupby("arm")["feasible"].all().to_dict() == {
        "everything": True,
        "nothing": False,
    }
    (row,) = answer_of(study).table.to_dict("records")
    assert (row["best"], row["share_carried"], row["today_leaves"]) == ("N1", 1, 40)
    assert np.isnan(row["today_loses"])
    assert "leaves more cargo behind than the best, by up to 40 units" in " ".join(study.findings())


def test_the_networks_of_one_case_are_not_priced_on_another():
    def by_revenue(case, rng):
        return SERVICES[:1] if case.demands[0].revenue > 1000 else []

    Path("cases").mkdir()
    on_paper("cases/rich", demand=DEMAND.replace("500", "5000"))
    on_paper("cases/richer", demand=DEMAND.replace("500", "1000").replace("80", "800"))
    study = api.run(*HERE, network="cases", arms=[by_revenue], carbon_price=[0, 1], out="a")
    table = answer_of(study).table
    assert table[["network", "best", "ships"]].drop_duplicates().to_numpy().tolist() == [
        ["rich", "N1", 1],
        ["richer", "N2", 0],
    ]
    assert study.findings()[0].startswith("In these 2 cases")


def test_names_stay_text_in_the_report(page):
    name = "=<b>$x$ & _y"
    tables = {
        path.stem: path.read_text().replace("Aby", name).replace("Big", f"@{name}")
        for path in Path(on_paper("plain", services=TODAY)).iterdir()
    }

    def slowly(case, rng):
        return [(case.fleet[0].name, 2, [port.name for port in case.ports[:2]])]

    case = on_paper(**tables)
    fleet = {f"@{name}": [1, 2]}
    api.run(*WITH_A_REPORT, network=case, arms=[slowly], fleet=fleet, bunker_price=[100, 2000])
    page.goto(Path("a/report.html").resolve().as_uri())
    assert f"on Hub - {name}" in page.inner_text("#best-networks")
    assert "could not be made" not in page.inner_text("header")
    assert page.locator("#answer img").bounding_box()["y"] < 300
    for file in Path("a/tables").glob("*.csv"):
        cells = pd.read_csv(file, header=None, dtype=str).fillna("").to_numpy().ravel()
        assert not [cell for cell in cells if cell.startswith(("=", "@"))], file
    assert api.price(case, "a/tables/network-N1.csv").services[0].calls == ("Hub", name)


@pytest.mark.slow
def test_a_closed_canal_is_a_scenario(data):
    def by_suez(case, rng):
        return [("Feeder_800", 6, ["ESALG", "DJJIB"])]

    waf = data / "linerlib" / "Demand_WAF.csv"
    study = api.run(*HERE, network=waf, arms=[by_suez], avoid=[None, "suez"], out="a")
    table = answer_of(study).table.set_index("avoid")
    services = by_suez(None, None)
    assert table.loc["null", "profit"] == pytest.approx(api.price(waf, services).profit)
    assert api.price(waf, services, avoid="suez").status == "infeasible"
    assert table["best"].isna().tolist() == [False, True]
    assert "In 1 scenario no network found is allowed." in study.findings()


def colours_in(figure):
    (legend,) = figure.legends
    labels = (text.get_text() for text in legend.get_texts())
    found = dict(zip(labels, (line.get_color() for line in legend.legend_handles), strict=True))
    return {label: colour for label, colour in found.items() if label != "today's"}


def test_every_chart_has_the_base_case_and_a_colour_keeps_its_meaning():
    study = api.run(
        *HERE,
        network=on_paper(),
        arms=[fast_or_slow],
        bunker_price=[300, 600, 900, 1200],
        demand_factor=[0.5, 1, 2],
        charter_factor=[0.5, 0.8, 1],
        seed=0,
    )
    answer = answer_of(study)
    charts = [sections.profit_alone(answer), *(sections.against(answer, s) for s in answer.axes)]
    legends = list(map(colours_in, charts))
    assert list(legends[0]) == [
        "base case: the case's volumes and the case's hire",
        "the case's volumes and hire times 0.8",
        "volumes times 2 and the case's hire",
    ]
    assert all(next(iter(legend)).startswith("base case") for legend in legends)
    meanings = {entry for legend in legends for entry in legend.items()}
    assert len(meanings) == len(dict(meanings)) == len({colour for _, colour in meanings}) == 18


@pytest.mark.slow
def test_each_further_change_and_day_of_patience_earns_no_less_and_is_told_in_words():
    sweep = "max_changes=0,1,null", "max_delay=0,2", "avoid=null,kiel", "iterations=3000"
    study = api.run(*WITH_A_REPORT, *sweep, f"network={NORTH_SEA}", "seed=0")
    table = study.table("scenarios").fillna({"max_changes": 9, "avoid": "open"})
    profits = table.replace({"max_changes": {"null": 9}, "avoid": {"null": "open"}}).astype(
        {"max_changes": int}
    )
    profits = profits.pivot(index="max_changes", columns=["avoid", "max_delay"], values="profit")
    assert (profits.diff().iloc[1:] >= 0).all(axis=None)
    assert (profits.xs(2, axis=1, level=1) >= profits.xs(0, axis=1, level=1)).all(axis=None)
    assert profits.loc[9, "open"].min() > profits.loc[0, "open"].max()
    page = Path("a/report.html").read_text().partition('id="provenance"')[0]
    words = re.sub(r"(?s)<(style|script).*?</\1>|<[^>]+>", " ", page)
    assert "From no change to any number of changes, profit rises" in words
    assert not re.findall(r"\barms?\b|[Cc]onfiguration|max_changes=", words)
