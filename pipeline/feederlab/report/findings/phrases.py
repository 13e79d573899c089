"""A finding, and the phrases that several of them share."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from feederlab.analysis.confounding import with_enough_seeds
from feederlab.analysis.rows import TRIAL, counts_without
from feederlab.analysis.verdict import Verdict
from feederlab.arms.results import Words
from feederlab.report.analysis import Analysis
from feederlab.report.wording import COLUMNS, Columns, plain, shown, with_interval
from feederlab.support.words import agreeing, counted, listed


class Finding(NamedTuple):
    """`topic` is the id of the report's section that has the figures."""

    topic: str
    headline: str
    detail: str

    def __str__(self) -> str:
        return f"{self.headline} {self.detail}".strip()


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def size(row: Any, column: str, above: str, below: str, columns: Columns = COLUMNS) -> str:
    """For example "1.20 % longer": a word in place of the sign."""
    return f"{shown(column, abs(row[column]), columns)} % {above if row[column] >= 0 else below}"


def saved(row: Any, words: Words) -> str:
    """For example "1.20 % shorter"."""
    return size(row, "saving", words.lower, words.higher)


def scored(row: Any) -> str:
    """The interval that the verdict follows from, and what it would take to get one."""
    text = f"Its score is {with_interval(row, 'score')}."
    if pd.notna(row["seeds_needed"]):
        text += f" About {counted(int(row['seeds_needed']), 'seed')} would settle it."
    return text


def judged(row: Any, subject: str, other: str, analysis: Analysis) -> tuple[str, str]:
    """The verdict on one paired comparison, and the figures behind it."""
    headline = {
        Verdict.SAME: f"{subject} is the same as {other}, within {plain(analysis.margin)} %.",
        Verdict.CANNOT_TELL: f"Cannot tell {subject} from {other}.",
    }.get(row["verdict"], f"{subject} is {row['verdict']} than {other}.")
    costs = "In no trial do both keep the limits."
    if row["feasible_pairs"] and pd.notna(row["saving"]):
        scope = (
            "Its" if row["feasible_pairs"] == row["pairs"] else "Where both keep the limits, its"
        )
        costs = f"{scope} {analysis.words.answers} are {saved(row, analysis.words)}."
    elif row["feasible_pairs"]:
        costs = ""
    tally = f"It wins {row['wins']:,}, ties {row['ties']:,} and loses {row['losses']:,}"
    return headline, sentences(scored(row), costs, f"{tally} of {counted(row['pairs'], 'trial')}.")


def by_verdict(table: pd.DataFrame, other: str) -> tuple[str, str]:
    """Many arms' verdicts at once, each with its score."""
    better = int((table["verdict"] == Verdict.BETTER).sum())
    headline = f"No arm is shown to beat {other}."
    if better:
        headline = f"{better} of {counted(len(table), 'arm')} {agreeing('beat', better)} {other}."
    details = []
    for verdict in (Verdict.BETTER, Verdict.WORSE, Verdict.SAME, Verdict.CANNOT_TELL):
        if rows := table[table["verdict"] == verdict].to_dict("records"):
            arms = [
                f"{row['arm']} with a score of {with_interval(row, 'score')}" for row in rows[:1]
            ]
            arms += [f"{row['arm']} with {with_interval(row, 'score')}" for row in rows[1:]]
            details.append(f"{verdict.capitalize()}: {listed(arms, most=12)}.")
    return headline, " ".join(details)


def where(analysis: Analysis, configurations: Iterable[str]) -> str:
    return listed([analysis.study.label(name) for name in dict.fromkeys(configurations)], most=4)


def left_out(analysis: Analysis, runs: pd.Series) -> str:
    """Says which runs a pooled figure is without. `runs` counts them by configuration and arm."""
    if runs.empty:
        return ""
    configurations, arms = zip(*runs.index, strict=True)
    named = listed([arm for arm in analysis.arms if arm in arms], most=4)
    return (
        f"Left out, so that like is compared with like: {counted(int(runs.sum()), 'run')} of "
        f"{named}, at {where(analysis, configurations)}."
    )


def scope(analysis: Analysis, arms: Sequence[str]) -> str:
    """Says so if these arms were not all run, on the same seeds, in every configuration."""
    runs = analysis.runs.of_arms(arms)
    trial = runs.codes(TRIAL)
    shared = runs.take((np.bincount(trial) == len(set(arms)))[trial])
    return left_out(analysis, counts_without(runs, shared.take(with_enough_seeds(shared, ()))))


def pooled_over(settings: Sequence[str]) -> str:
    return f"Pooled over {', '.join(settings)}." if settings else ""
