"""A plan as a page and as a workbook."""

import logging
import re
from pathlib import Path

import openpyxl
import pytest

import feederlab
from feederlab.networks.answer.lanes import lanes_of
from feederlab.networks.answer.week_chart import week_chart
from helpers import ROOT
from made_up_lines import via_a_hub

EXAMPLE = ROOT / "examples" / "north_sea"


@pytest.fixture(scope="module")
def plan():
    return feederlab.design(EXAMPLE, iterations=30_000, transit_limits=False)


def test_the_first_lines_count_the_lanes_that_get_slower_and_the_worst_is_first(plan):
    pairs = zip(plan.flows, plan.today.flows, strict=True)
    delays = {
        (new.origin, new.destination): max(w.days for w in new.ways) - max(w.days for w in old.ways)
        for new, old in pairs
        if new.ways and old.ways
    }
    plan.save("plan.html")
    head = Path("plan.html").read_text().partition("<img")[0]
    assert re.search(rf"lanes, {sum(d >= 0.05 for d in delays.values())} gets? slower", head)
    assert next(n for n in lanes_of(plan) if not n.is_dropped)[:2] == max(delays, key=delays.get)


def test_the_workbook_has_the_figures_as_numbers_and_prices_as_the_plan_does(plan):
    plan.save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    *_, profit = book["account"].values
    weekly = plan.today.profit, plan.profit, plan.gain
    assert profit[1:] == pytest.approx([*weekly, *(52 * each for each in weekly)])
    assert sum(row[3] or 0 for row in list(book["by service"].values)[1:]) == pytest.approx(
        plan.profit
    )
    assert [len(book[name]._images) for name in ("map", "week")] == [1, 1]
    for services in ("plan.xlsx", plan.to_dict()["services"]):
        assert feederlab.price(EXAMPLE, services, transit_limits=False).profit == pytest.approx(
            plan.profit, abs=1e-3
        )


def test_the_week_has_each_call_once_on_one_of_its_ships(plan):
    bars = week_chart(plan).axes[0].patches
    in_port = sum(c.departure_day - c.arrival_day for s in plan.services for c in s.timetable)
    assert sum(bar.get_width() for bar in bars) == pytest.approx(in_port)
    assert all(0 <= bar.get_x() <= bar.get_x() + bar.get_width() <= 7 + 1e-9 for bar in bars)


def test_a_name_stays_text_in_the_workbook_and_a_missing_font_is_named(caplog):
    name = "=1+\N{CUNEIFORM SIGN A}"
    services = f"service,class,ships,port\n{name},S,1,A - H\n"
    with caplog.at_level(logging.WARNING):
        feederlab.price(via_a_hub(services=services)).save("plan.xlsx")
    cell = openpyxl.load_workbook("plan.xlsx")["by service"]["A2"]
    assert (cell.value, cell.data_type) == (name, "s")
    has_the_font = any(Path("/usr/share/fonts").rglob("*Cuneiform*"))
    assert ("Install Noto Sans Cuneiform" in caplog.text) != has_the_font
