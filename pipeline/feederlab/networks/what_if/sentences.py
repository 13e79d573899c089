"""The answer to a what-if study, in sentences. Each has a label, and names its section."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from feederlab.networks.answer.text import amount, money
from feederlab.networks.what_if.answer import (
    CaseAnswer,
    Change,
    WhatIf,
    by_number_of_values,
)
from feederlab.networks.what_if.scenarios import StudiedScenario, lines_along
from feederlab.networks.what_if.wording import phrase_of
from feederlab.reporting.chapters import Finding
from feederlab.reporting.wording import sentences
from feederlab.support.words import capitalised, counted, listed

SCENARIOS, CHANGES, NETWORKS = "scenarios", "changes", "best-networks"  # the ids of sections

# How much the sentences tell. The tables have the rest.
_MOST_CASES, _MOST_SETTINGS, _MOST_NETWORKS = 6, 4, 5
_MOST_LINES, _MOST_CHANGES = 2, 3
_LONGEST_DESCRIPTION = 320  # characters


def headline(answer: WhatIf) -> Finding:
    if len(answer.cases) == 1:
        return Finding(SCENARIOS, _of_a_case(answer.cases[0]), "")
    has_revenue = any(case.case.has_revenue for case in answer.cases)
    cases = counted(len(answer.cases), "case")
    if not answer.has_one_currency:
        return Finding(SCENARIOS, f"Each of these {cases} has its money in its own currency.", "")
    earnings = _earnings(answer.table["profit"], has_revenue, answer.money)
    return Finding(SCENARIOS, f"In these {cases}, the best network found {earnings}.", "")


def points(answer: WhatIf) -> Iterator[tuple[str, Finding]]:
    if len(answer.cases) == 1:
        (case,) = answer.cases
        topics = {
            "Profit" if case.case.has_revenue else "Cost": _on_the_settings,
            "Best": _on_the_best,
            "Today's": _on_today,
            "Safest": _on_the_safest,
        }
        yield from ((label, found) for label, topic in topics.items() for found in topic(case))
    else:
        for case in answer.cases[:_MOST_CASES]:
            today = sentences(*(finding.headline for finding in _on_today(case)))
            yield case.name, Finding(SCENARIOS, _of_a_case(case), today)
    yield "How sure", _on_the_search(answer)


def _span(values: Sequence[float] | pd.Series) -> str:
    """For example "1,200 to 3,400"."""
    return " to ".join(dict.fromkeys([money(np.nanmin(values)), money(np.nanmax(values))]))


def _earnings(profits: pd.Series, has_revenue: bool, currency: str) -> str:
    if profits.max() < 0 or not has_revenue:
        return f"{'loses' if has_revenue else 'costs'} {_span(-profits)} {currency} a week"
    verb = "earns" if profits.min() >= 0 else "has a profit of"
    return f"{verb} {_span(profits)} {currency} a week"


def _at(case: CaseAnswer, scenario: StudiedScenario) -> str:
    return f" with {scenario.label(case.swept)}" if case.swept else ""


def _of_a_case(case: CaseAnswer) -> str:
    table = case.table
    if table["best"].isna().all():
        return "No network that can be sailed was found."
    earnings = _earnings(table["profit"], case.case.has_revenue, case.case.money)
    if len(table) == 1:
        return f"The best network found {earnings}."
    every = f"{len(table):,} scenarios"
    if table["best"].nunique(dropna=False) == 1:
        name = capitalised(case.title(table["best"].iloc[0]))
        in_all = "both scenarios" if len(table) == 2 else f"all {every}"
        return f"{name} is the best found in {in_all}, and {earnings}."
    start = f"In these {every} the best network found {earnings}"
    if case.safest is not None:
        cargo, worst = case.pricing.losses(case.safest).worst
        if not cargo:
            safest = case.title(case.names[case.safest])
            return f"{start}, and {safest} is never more than {money(worst)} behind it."
    return f"{start}."


def _on_the_settings(case: CaseAnswer) -> Iterator[Finding]:
    settings = by_number_of_values(case.scenarios, case.swept)[:_MOST_SETTINGS]
    if texts := list(filter(None, (_effect_of(case, setting) for setting in settings))):
        yield Finding(SCENARIOS, texts[0], sentences(*texts[1:]))


def _effect_of(case: CaseAnswer, setting: str) -> str:
    """What the step from its first value to its last does, with all else the same."""

    def ends(line: list[int]) -> list[str]:
        return [case.scenarios[end].label([setting]) for end in (line[0], line[-1])]

    lines = lines_along(case.scenarios, setting)
    first, last = step = ends(max(lines, key=len))
    profits = case.table["profit"].to_numpy(float)
    gains = np.array([profits[line[-1]] - profits[line[0]] for line in lines if ends(line) == step])
    if first == last or np.isnan(gains).all():
        return ""
    change = f"profit {_moves(gains)}" if case.case.has_revenue else f"cost {_moves(-gains)}"
    currency = f" {case.case.money} a week" if np.nanmax(np.abs(gains)).round() else ""
    return f"From {first} to {last}, {change}{currency}."


def _moves(changes: np.ndarray) -> str:
    least, most = np.nanmin(changes).round(), np.nanmax(changes).round()
    if least == most == 0:
        return "stays the same"
    verb = "changes" if least < 0 < most else "rises" if most > 0 else "falls"
    if verb == "falls":
        least, most = -most, -least
    if least == most:
        return f"{verb} by {money(most)}"
    if least == 0:
        return f"{verb} by up to {money(most)}"
    return f"{verb} by between {money(least)} and {money(most)}"


def _on_the_best(case: CaseAnswer) -> Iterator[Finding]:
    table = case.table
    wins = Counter(table["best"].dropna())
    if len(wins) == 1:
        yield Finding(
            NETWORKS, _in_figures(case), _services_of(case, table["best"].dropna().iloc[0])
        )
    elif wins:
        shares = [f"{case.short_title(name)} in {count:,}" for name, count in wins.most_common()]
        first = f"The best network is {listed(shares)} of the scenarios."
        if len(wins) > _MOST_NETWORKS:
            first = f"{len(wins):,} networks are each the best in some of the scenarios."
        by_line = itertools.groupby(case.changes, key=lambda change: _line_of(case, change))
        lines = [(line, list(changes)) for line, changes in by_line]
        first_few = [(line, changes[:_MOST_CHANGES]) for line, changes in lines[:_MOST_LINES]]
        texts = [_along_a_line(case, others, changes) for (_, others), changes in first_few]
        if more := len(case.changes) - sum(len(changes) for _, changes in first_few):
            texts.append(f"The report's table lists {counted(more, 'further change')}.")
        yield Finding(CHANGES, first, sentences(*texts))
    if wins and (lacking := int(table["best"].isna().sum())):
        yield Finding(
            SCENARIOS, f"In {counted(lacking, 'scenario')} no network found is allowed.", ""
        )


def _in_figures(case: CaseAnswer) -> str:
    row = case.table.dropna(subset="best")
    percent = " to ".join(
        dict.fromkeys(amount(100 * share) for share in row["share_carried"].agg(["min", "max"]))
    )
    return (
        f"With {counted(int(row['ships'].max()), 'ship')} it carries {percent} % of the cargo, "
        f"and emits {_span(row['co2'])} t of CO2."
    )


def _services_of(case: CaseAnswer, name: str) -> str:
    (services,) = case.networks.loc[case.networks["name"] == name, "services"]
    if len(services) > _LONGEST_DESCRIPTION:
        return f"The report's tables/network-{name}.csv has its services."
    return f"It sails {services}."


def _line_of(case: CaseAnswer, change: Change) -> tuple[str, str]:
    """The setting that changes, and the values of the others."""
    return change.setting, change.before.label(n for n in case.swept if n != change.setting)


def _along_a_line(case: CaseAnswer, others: str, changes: Sequence[Change]) -> str:
    steps: list[str] = []
    for change in changes:
        where = f"with {change.after.label([change.setting])}"
        if not np.isnan(change.level_at):
            price = _price(change.level_at)
            where = (
                f"near {price}" if steps else f"with {phrase_of(change.setting, f'about {price}')}"
            )
        steps.append(f"to {case.short_title(change.new)} {where}")
    start = f"With {others} it" if others else "It"
    return f"{start} changes from {case.short_title(changes[0].old)} {listed(steps)}."


def _price(value: float) -> str:
    return money(value) if value >= 100 else f"{value:.3g}"


def _on_today(case: CaseAnswer) -> Iterator[Finding]:
    if "today_profit" not in case.table:
        return
    table = case.table[[scenario.today is not None for scenario in case.scenarios]]
    losses, leaves = table["today_loses"].dropna(), table["today_leaves"]
    texts = []
    if len(losses) and round(losses.max()) == 0:
        where = "" if len(losses) == len(table) else f" in {counted(len(losses), 'scenario')}"
        texts.append(f"Today's network is as good as the best{where}.")
    elif len(losses):
        worst = case.scenarios[losses.idxmax()]
        most = f", the most{_at(case, worst)}" if losses.round().nunique() > 1 else ""
        texts.append(
            f"Today's network is {_span(losses)} {case.case.money} a week behind the best{most}."
        )
    if short := int((leaves > 0).sum()):
        texts.append(
            f"In {counted(short, 'scenario')} today's network leaves more cargo behind than the "
            f"best, by up to {amount(leaves.max())} {case.case.unit or 'units'}."
        )
    if barred := [case.scenarios[index] for index in table.index[leaves.isna()]]:
        where = "" if len(table) == 1 else f" in {counted(len(barred), 'scenario')}"
        example = ", such as with" if len(barred) > 1 else ", with"
        where += f"{example} {barred[0].label(case.swept)}" if len(barred) < len(table) else ""
        texts.append(f"Today's network is not allowed{where}.")
    yield Finding(SCENARIOS, texts[0], sentences(*texts[1:]))


def _on_the_safest(case: CaseAnswer) -> Iterator[Finding]:
    if case.table["best"].nunique() < 2:
        return
    if case.safest is None:
        advice = "Add the scenario that has all of the tightest limits at once."
        yield Finding(NETWORKS, "No network found is allowed in every scenario.", advice)
        return
    name, losses = case.names[case.safest], case.pricing.losses(case.safest)
    cargo, worst = losses.worst
    if cargo:
        scenario = case.scenarios[int(losses.cargo.argmax())]
        loss = f"{amount(cargo)} {case.case.unit or 'units'} of cargo a week"
    else:
        scenario = case.scenarios[int(losses.money.argmax())]
        loss = f"{money(worst)} {case.case.money} a week"
    least = f"The worst loss against the best is least for {case.short_title(name)}"
    if (case.networks["allowed_in"] < len(case.scenarios)).any():
        least += ", of those that are allowed in every scenario"
    yield Finding(NETWORKS, f"{least}: {loss},{_at(case, scenario)}.", _services_of(case, name))


def _on_the_search(answer: WhatIf) -> Finding:
    table = answer.table
    reached, runs = table["runs_at_best"].sum(), counted(int(table["runs"].sum()), "run")
    texts = []
    if table["runs"].max() > 1:
        texts.append(f"{reached:,} of {runs} reached the best of their scenario.")
    if borrowed := int((table["best"].notna() & (table["runs_at_best"] == 0)).sum()):
        texts.append(f"In {counted(borrowed, 'scenario')} the best is from none of its own runs.")
    if (table["runs_at_best"] < 2).any():
        texts.append("More seeds or a time limit may find better ones.")
    if partial := [case.pricing for case in answer.cases if not case.pricing.is_complete]:
        found = sum(len(pricing.networks) for pricing in partial)
        priced = sum(len(pricing.priced_everywhere) for pricing in partial)
        texts.append(
            f"Of {found:,} networks, the {priced:,} most promising are priced in every scenario, "
            "and each scenario's best in those next to it."
        )
    return Finding(SCENARIOS, "No network is proved to be the best.", sentences(*texts))
