"""The answer to a what-if study, in sentences. Each has a label, and names its section."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from feederlab.networks.answer.wording import amount, dollars
from feederlab.networks.what_if.answer import (
    TODAY,
    CaseAnswer,
    Change,
    WhatIf,
    by_number_of_values,
)
from feederlab.networks.what_if.scenarios import StudiedScenario, lines_along
from feederlab.report.findings.phrases import Finding, sentences
from feederlab.support.words import counted, listed
from feederlab.sweeps.labels import typed

SCENARIOS, CHANGES, NETWORKS = "scenarios", "changes", "best-networks"  # the ids of sections

_MOST_CASES, _MOST_CHANGES, _MOST_SETTINGS, _MOST_NETWORKS = 6, 3, 4, 5

Point = tuple[str, Finding]


def headline(answer: WhatIf) -> Finding:
    if len(answer.cases) == 1:
        return Finding(SCENARIOS, _of_a_case(answer.cases[0]), "")
    has_revenue = any(case.case.has_revenue for case in answer.cases)
    cases = counted(len(answer.cases), "case")
    money = _money(answer.table["profit"], has_revenue)
    return Finding(SCENARIOS, f"In these {cases}, the best network found {money}.", "")


def points(answer: WhatIf) -> Iterator[Point]:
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
    return " to ".join(dict.fromkeys([dollars(np.nanmin(values)), dollars(np.nanmax(values))]))


def _money(profits: pd.Series, has_revenue: bool) -> str:
    if profits.max() < 0 or not has_revenue:
        return f"{'loses' if has_revenue else 'costs'} {_span(-profits)} dollars a week"
    return f"earns {_span(profits)} dollars a week"


def _called(name: str) -> str:
    return "today's network" if name.startswith(TODAY) else name


def _at(case: CaseAnswer, scenario: StudiedScenario) -> str:
    return f" at {scenario.label(case.swept)}" if case.swept else ""


def _of_a_case(case: CaseAnswer) -> str:
    table = case.table
    if table["best"].isna().all():
        return "No network that can be sailed was found."
    money = _money(table["profit"], case.case.has_revenue)
    if len(table) == 1:
        return f"The best network found {money}."
    every = f"{len(table):,} scenarios"
    if table["best"].nunique(dropna=False) == 1:
        name = _called(table["best"].iloc[0])
        return f"{name[0].upper()}{name[1:]} is the best found in all {every}, and {money}."
    start = f"In these {every} the best network found {money}"
    cargo, worst = (1.0, 0.0) if case.safest is None else case.pricing.losses(case.safest).worst
    if cargo or case.safest is None:
        return f"{start}."
    return (
        f"{start}, and {_called(case.names[case.safest])} is never more than {_up(worst)} behind."
    )


def _up(bound: float) -> str:
    """A bound is rounded up, so that it stays one."""
    return dollars(np.ceil(round(bound, 2)))


def _on_the_settings(case: CaseAnswer) -> Iterator[Finding]:
    """What the step from each setting's first value to its last does, with all else the same."""
    told = []
    sign, what = (1, "profit") if case.case.has_revenue else (-1, "cost")
    profits = case.table["profit"].to_numpy(float)
    for setting in by_number_of_values(case.scenarios, case.swept)[:_MOST_SETTINGS]:
        lines = lines_along(case.scenarios, setting)
        ends = [(line[0], line[-1]) for line in lines if len(line) > 1]
        if not ends:
            continue
        values = [tuple(case.scenarios[end].values[setting] for end in pair) for pair in ends]
        first, last = step = values[np.argmax([len(line) for line in lines if len(line) > 1])]
        gains = sign * np.array(
            [
                profits[b] - profits[a]
                for (a, b), own in zip(ends, values, strict=True)
                if own == step
            ]
        )
        if not np.isnan(gains).all():
            told.append(f"From {setting}={typed(first)} to {typed(last)} {what} {_moves(gains)}.")
    if told:
        yield Finding(SCENARIOS, told[0], sentences(*told[1:]))


def _moves(gains: np.ndarray) -> str:
    least, most = np.nanmin(gains).round(), np.nanmax(gains).round()
    if least == most == 0:
        return "stays the same"
    if least < 0 < most:
        return f"changes by {_span(gains)}"
    return f"rises by {_span(gains)}" if most > 0 else f"falls by {_span(-gains)}"


def _on_the_best(case: CaseAnswer) -> Iterator[Finding]:
    table = case.table
    wins = Counter(table["best"].dropna())
    if len(wins) == 1:
        yield Finding(NETWORKS, _in_figures(case), _services_of(table["best"].dropna().iloc[0]))
    elif wins:
        shares = [f"{_called(name)} in {count:,}" for name, count in wins.most_common()]
        first = f"The best is {listed(shares, _MOST_NETWORKS)} of the scenarios."
        told = [_change(case, change) for change in case.changes[:_MOST_CHANGES]]
        if more := len(case.changes) - len(told):
            told.append(f"The table of changes has {more:,} more.")
        yield Finding(CHANGES, first, sentences(*told))
    if wins and (lacking := int(table["best"].isna().sum())):
        yield Finding(
            SCENARIOS, f"In {counted(lacking, 'scenario')} no network found can be sailed.", ""
        )


def _in_figures(case: CaseAnswer) -> str:
    row = case.table.dropna(subset="best")
    if not row["ships"].max():
        return "It pays best to sail no ship."
    percent = " to ".join(
        dict.fromkeys(amount(100 * share) for share in row["share_carried"].agg(["min", "max"]))
    )
    return (
        f"With {counted(int(row['ships'].max()), 'ship')} it carries {percent} % of the cargo, "
        f"and emits {_span(row['co2'])} t of CO2."
    )


def _services_of(name: str) -> str:
    return f"Its services are in tables/network-{name}.csv."


def _change(case: CaseAnswer, change: Change) -> str:
    setting = change.setting
    before, after = (typed(end.values[setting]) for end in (change.before, change.after))
    others = change.before.label(name for name in case.swept if name != setting)
    level = "" if np.isnan(change.level_at) else f" (level at {_price(change.level_at)})"
    return (
        f"{f'At {others}, ' if others else ''}{_called(change.new)} takes over from "
        f"{_called(change.old)} between {setting}={before} and {after}{level}."
    )


def _price(value: float) -> str:
    return dollars(value) if value >= 100 else f"{value:.3g}"


def _on_today(case: CaseAnswer) -> Iterator[Finding]:
    if "today_profit" not in case.table:
        return
    table = case.table[[scenario.today is not None for scenario in case.scenarios]]
    losses, leaves = table["today_loses"].dropna(), table["today_leaves"]
    told = []
    if len(losses) and round(losses.max()) == 0:
        where = "" if len(losses) == len(table) else f" in {counted(len(losses), 'scenario')}"
        told.append(f"Keeping today's network loses nothing{where}.")
    elif len(losses):
        worst = case.scenarios[losses.idxmax()]
        most = f", the most{_at(case, worst)}" if losses.round().nunique() > 1 else ""
        told.append(f"Keeping today's network loses {_span(losses)} dollars a week{most}.")
    if short := int((leaves > 0).sum()):
        told.append(
            f"In {counted(short, 'scenario')} today's network leaves more cargo behind than the "
            f"best, by up to {amount(leaves.max())} {case.case.unit or 'units'}."
        )
    if barred := [case.scenarios[place] for place in table.index[leaves.isna()]]:
        where = "" if len(table) == 1 else f" in {counted(len(barred), 'scenario')}"
        example = ", such as" if len(barred) > 1 else ":"
        where += f"{example} {barred[0].label(case.swept)}" if len(barred) < len(table) else ""
        told.append(f"Today's network cannot be sailed{where}.")
    yield Finding(SCENARIOS, told[0], sentences(*told[1:]))


def _on_the_safest(case: CaseAnswer) -> Iterator[Finding]:
    if case.table["best"].nunique() < 2:
        return
    if case.safest is None:
        advice = "Add the scenario that has all of the tightest limits at once."
        yield Finding(NETWORKS, "No network found can be sailed in every scenario.", advice)
        return
    name, losses = case.names[case.safest], case.pricing.losses(case.safest)
    cargo, worst = losses.worst
    if cargo:
        scenario = case.scenarios[int(losses.cargo.argmax())]
        loss = f"{amount(cargo)} {case.case.unit or 'units'} of cargo a week"
    else:
        scenario, loss = (
            case.scenarios[int(losses.dollars.argmax())],
            f"{_up(worst)} dollars a week",
        )
    least = f"The worst loss against the best is least for {_called(name)}"
    yield Finding(NETWORKS, f"{least}: {loss},{_at(case, scenario)}.", _services_of(name))


def _on_the_search(answer: WhatIf) -> Finding:
    table = answer.table
    reached, runs = table["runs_at_best"].sum(), counted(int(table["runs"].sum()), "run")
    told = [f"{reached:,} of {runs} reached the best of their scenario."]
    if borrowed := int((table["best"].notna() & (table["runs_at_best"] == 0)).sum()):
        told.append(f"In {counted(borrowed, 'scenario')} none did, and it comes from elsewhere.")
    if (table["runs_at_best"] < 2).any():
        told.append("More seeds or a time_limit may find better ones.")
    if partial := [case.pricing for case in answer.cases if not case.pricing.is_complete]:
        found = sum(len(pricing.networks) for pricing in partial)
        priced = sum(len(pricing.priced_everywhere) for pricing in partial)
        told.append(
            f"Of {found:,} networks, the {priced:,} most promising are priced in every scenario, "
            "and each scenario's best in those next to it."
        )
    return Finding(SCENARIOS, "No network is proved to be the best.", sentences(*told))
