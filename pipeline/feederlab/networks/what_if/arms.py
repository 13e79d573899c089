"""What the arms earn, and which of their networks cannot be sailed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from feederlab.networks.answer.text import money
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import named
from feederlab.support.words import counted, listed

IN_MONEY = "money"  # the id of a section, and the name of its table

_MOST_ARMS_TOLD = 4


def on_money(analysis: Analysis, currency: str) -> Iterator[Finding]:
    """The mean differences. They decide nothing, and have no interval: the verdicts do that."""
    gains = {}
    for arm in analysis.compared["arm"]:
        pairs = analysis.pairs(arm).distinct()
        are_feasible = pairs.base["feasible"] & pairs.other["feasible"]
        if are_feasible.any():
            gains[arm] = np.mean((pairs.other["profit"] - pairs.base["profit"])[are_feasible])
    told = [
        f"{named(arm)} earns {money(abs(gain))} {'less' if gain < 0 else 'more'}"
        for arm, gain in gains.items()
    ]
    if told:
        differences = listed(told, _MOST_ARMS_TOLD)
        headline = f"In {currency} a week, {differences} than {named(analysis.base)}."
        yield Finding(IN_MONEY, headline, "That is the mean where both networks are feasible.")


def money_table(analysis: Analysis, currency: str) -> Table:
    summary = analysis.summary
    figures = [figure.name for figure in analysis.kind.metrics]
    columns = [*analysis.study.swept, "arm", "trials", figures[0], "cost", *figures[1:]]
    note = f"These are means over each arm's own runs, in {currency} a week."
    return Table(IN_MONEY, "What each arm's networks earn", summary[columns], columns, note)


def on_broken_limits(analysis: Analysis) -> Iterator[Finding]:
    """Why a solver's networks cannot be sailed, by the first such run of each arm."""
    solved = analysis.solved
    for place in np.unique(solved["arm"][np.isnan(solved["cost"])])[:_MOST_ARMS_TOLD]:
        arm = analysis.arms[place]
        parts = analysis.study.parts_of(arm, analysis.configurations, ["run_key", "seed", "broken"])
        runs = pd.concat(part.to_pandas() for part in parts).dropna(subset="broken")
        first = runs.drop_duplicates().sort_values(["seed", "run_key"])
        yield Finding(
            "arms",
            f"In {counted(len(first), 'run')}, the network of {named(arm)} cannot be sailed.",
            f"With seed={first['seed'].iloc[0]}: {first['broken'].iloc[0]}",
        )
