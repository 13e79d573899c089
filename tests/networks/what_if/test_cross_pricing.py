"""Scenarios share a linear program only where the settings' declarations allow it."""

from dataclasses import replace

import pytest

from feederlab.formats.options import ListOptions
from feederlab.networks.files.reading import read_case
from feederlab.networks.model.terms import Terms
from feederlab.networks.model.variation import Variation
from feederlab.networks.pricing.scenarios import scenario_of
from feederlab.networks.pricing.week import price_network
from feederlab.networks.studies.settings import SETTINGS
from feederlab.networks.what_if.cross_pricing import CrossPricing, groups_of
from feederlab.networks.what_if.scenarios import StudiedScenario
from feederlab.support.checked import Traits, number, rule_of, rules
from helpers import ROOT

NUMBERS = [
    name for name, rule in {**rules(Terms), **rules(Variation)}.items() if rule.type is float
]
NUMBERS.remove("max_delay")  # Today's network, which is priced here, has no delay.


@pytest.fixture(scope="module")
def case():
    return read_case(ROOT / "examples" / "north_sea", ListOptions(metric="great-circle"))


def scenarios_along(case, setting, values):
    usual = {name: rule.default(name) for name, rule in SETTINGS.items()} | {"network_digest": "a"}
    return [
        StudiedScenario("a", case, usual | {setting: value}, {setting: value}, frozenset())
        for value in values
    ]


def assert_priced_as_each_alone(case, scenarios):
    weeks = [price_network(*scenario_of(case, s.settings), case.today).week for s in scenarios]
    assert weeks[0].cost != weeks[1].cost
    assert CrossPricing(scenarios).cost == pytest.approx([week.cost for week in weeks], rel=1e-12)


@pytest.mark.parametrize("setting", NUMBERS)
def test_each_setting_is_priced_as_price_does_it(case, setting):
    """It fails for a setting that declares `scales_cost` wrongly."""
    usual = SETTINGS[setting].default(setting) or 24
    values = [factor * usual for factor in ((1, 9) if setting == "connection" else (0.5, 1, 1.05))]
    assert_priced_as_each_alone(case, scenarios_along(case, setting, values))


@pytest.mark.parametrize("setting", ["bunker_price", "carbon_price", "charter_factor"])
def test_a_price_needs_one_program_and_is_still_right_if_undeclared(case, setting, monkeypatch):
    scenarios = scenarios_along(case, setting, [0, 700])
    assert len(groups_of(scenarios)) == 1
    monkeypatch.setitem(SETTINGS, setting, replace(SETTINGS[setting], traits=Traits()))
    assert len(groups_of(scenarios)) == 2
    assert_priced_as_each_alone(case, scenarios)


def test_each_value_of_a_new_setting_is_priced_by_itself(case, monkeypatch):
    monkeypatch.setitem(SETTINGS, "toll", rule_of(number(0, 9)))
    groups = groups_of(scenarios_along(case, "toll", [1, 2, 1]))
    assert [group.indices.tolist() for group in groups] == [[0, 2], [1]]
