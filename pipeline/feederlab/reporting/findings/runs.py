"""What the runs themselves show: violations and times."""

from collections.abc import Iterator

import numpy as np

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding
from feederlab.reporting.wording import named, shown, with_interval
from feederlab.support.words import counted, listed

_NOTABLE_TIME = 0.1  # A smaller share of the baseline's time is not worth a finding.


def on_violations(analysis: Analysis) -> Iterator[Finding]:
    runs = analysis.distinct_runs
    violated = ~runs["feasible"]
    if not violated.any():
        limits = "the limits of the problem as read" if analysis.notes.caveat else "its limits"
        yield Finding("arms", f"Every {analysis.words.answer} keeps {limits}.", "")
        return
    proved = int((violated & runs["provably_infeasible"]).sum())
    missed = int(violated.sum()) - proved
    if not missed:
        detail = "There it is proved that none exists."
    elif not proved:
        detail = "It is not proved that none exists, so the solver may have missed one."
    else:
        detail = (
            f"In {counted(proved, 'run')} it is proved that none exists. In the other {missed:,} "
            "the solver may have missed one."
        )
    if analysis.notes.caveat:
        detail += " That is said of the problem as read."
    share = shown("violation_rate", violated.mean())
    yield Finding(
        "arms", f"{share} % of runs end with no {analysis.words.answer} within the limits.", detail
    )


def on_race(analysis: Analysis) -> Iterator[Finding]:
    if analysis.pools_fewer_seeds:
        detail = (
            "A race gave the configurations different numbers of seeds, by their results. Each "
            "configuration's own figures use all of its seeds."
        )
        headline = "Pooled figures use only the seeds that all configurations have."
        yield Finding("configurations", headline, detail)


def on_time(analysis: Analysis) -> Iterator[Finding]:
    table = analysis.compared
    timed = table.dropna(subset="time_ratio").sort_values("time_ratio").to_dict("records")
    if (
        timed
        and (
            (table["time_ratio_low"] > 1 + _NOTABLE_TIME)
            | (table["time_ratio_high"] < 1 - _NOTABLE_TIME)
        ).any()
    ):
        ends = timed[:1] + timed[1:][-1:]
        times = listed(
            [f"{named(row['arm'])} takes {with_interval(row, 'time_ratio')}" for row in ends]
        )
        detail = f"{times} times as long as {named(analysis.base)}, on the trials that they share."
        yield Finding("gap", "The arms differ in time.", detail)
    unsure = analysis.runs.take(~analysis.runs["replayable"])
    if clocked := [named(analysis.arms[place]) for place in np.unique(unsure["arm"])]:
        detail = (
            "The clock stopped some of those runs, so solving again may give other "
            f"{analysis.words.answers}."
        )
        yield Finding("gap", f"Not replayable: {listed(clocked)}.", detail)
