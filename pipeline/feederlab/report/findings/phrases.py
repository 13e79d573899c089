"""A finding, and the phrases that several of them share."""

from typing import Any, NamedTuple

import pandas as pd

from feederlab.analysis.estimates import CANNOT_TELL
from feederlab.report.wording import counted, listed, with_interval


class Finding(NamedTuple):
    """`topic` is the id of the report's section that has the figures."""

    topic: str
    headline: str
    detail: str


def percent(row: Any, column: str) -> str:
    return with_interval(row, column, "%")


def size(row: Any, column: str, above: str, below: str) -> str:
    """For example "1.20 % (1.05 to 1.35) longer": a word in place of the sign."""
    if row[column] >= 0:
        return f"{percent(row, column)} {above}"
    low, high = f"{column}_low", f"{column}_high"
    turned = {column: -row[column], low: -row[high], high: -row[low]}
    return f"{percent(turned, column)} {below}"


def judged(row: Any, subject: str, other: str) -> tuple[str, str]:
    """The verdict on one paired comparison, and the figures behind it."""
    headline = f"{subject} is {row['verdict']} than {other}."
    if row["verdict"] == CANNOT_TELL:
        headline = f"Cannot tell {subject} from {other}."
    lengths = "In no trial do both keep d_max."
    if row["feasible_pairs"]:
        scope = "Its" if row["feasible_pairs"] == row["pairs"] else "Where both keep d_max, its"
        lengths = f"{scope} routes are {size(row, 'gain', 'shorter', 'longer')}."
    tally = f"It wins {row['wins']:,}, ties {row['ties']:,} and loses {row['losses']:,}"
    return headline, f"{lengths} {tally} of {counted(row['pairs'], 'trial')}."


def ranking(table: pd.DataFrame, other: str) -> tuple[str, str]:
    """Many arms' verdicts at once, the largest gain first."""
    table = table.sort_values("gain", ascending=False, kind="stable")
    better = table[table["verdict"] == "better"]
    headline, details = f"No arm is shown to beat {other}.", []
    if len(better):
        best = better.iloc[0]
        beat = "beats" if len(better) == 1 else "beat"
        headline = f"{len(better)} of {counted(len(table), 'arm')} {beat} {other}."
        if best["feasible_pairs"]:
            amount = size(best, "gain", "shorter", "longer")
            details.append(f"{best['arm']} leads, with routes {amount}.")
    for verdict in ("better", "worse", CANNOT_TELL):
        if arms := table.loc[table["verdict"] == verdict, "arm"].tolist():
            details.append(f"{verdict.capitalize()}: {listed(arms, 12)}.")
    return headline, " ".join(details)
