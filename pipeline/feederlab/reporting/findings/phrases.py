"""A finding, and the phrases that several of them share."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from feederlab.analysis.confounding import with_enough_seeds
from feederlab.analysis.rows import TRIAL, counts_without
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.wording import COLUMNS, Columns, named, shown
from feederlab.support.words import counted, listed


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


def where(analysis: Analysis, configurations: Iterable[str]) -> str:
    return listed([analysis.study.label(name) for name in dict.fromkeys(configurations)], most=4)


def left_out(analysis: Analysis, runs: pd.Series) -> str:
    """Says which runs a pooled figure is without. `runs` counts them by configuration and arm."""
    if runs.empty:
        return ""
    configurations, arms = zip(*runs.index, strict=True)
    which = listed([named(arm) for arm in analysis.arms if arm in arms], most=4)
    return (
        f"Left out, so that like is compared with like: {counted(int(runs.sum()), 'run')} of "
        f"{which}, at {where(analysis, configurations)}."
    )


def scope(analysis: Analysis, arms: Sequence[str]) -> str:
    """Says so if these arms were not all run, on the same seeds, in every configuration."""
    runs = analysis.runs.of_arms(arms)
    trial = runs.codes(TRIAL)
    shared = runs.take((np.bincount(trial) == len(set(arms)))[trial])
    return left_out(analysis, counts_without(runs, shared.take(with_enough_seeds(shared, ()))))


def pooled_over(settings: Sequence[str]) -> str:
    return f"Pooled over {', '.join(settings)}." if settings else ""
