"""What the runs themselves show: violations, gaps and times."""

from collections.abc import Iterator

import numpy as np

from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import Finding, left_out, sentences
from feederlab.report.wording import shown, with_interval
from feederlab.support.words import agreeing, listed

_NOTABLE_TIME = 0.1  # A smaller share of the baseline's time is not worth a finding.


def on_violations(analysis: Analysis) -> Iterator[Finding]:
    runs = analysis.solved.take(analysis.solved.not_repeated((), analysis.solved["run"]))
    violated = ~runs["feasible"]
    if not violated.any():
        yield Finding("arms", f"Every {analysis.words.answer} keeps its limits.", "")
        return
    proved = int((violated & runs["provably_infeasible"]).sum())
    detail = "For all of those it is proved that none exists."
    if missed := violated.sum() - proved:
        detail = (
            f"For {proved:,} of those {violated.sum():,} it is proved that none exists. "
            f"In the other {missed:,} the solver may have missed one."
        )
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


def on_gap(analysis: Analysis) -> Iterator[Finding]:
    table = analysis.overall
    ranked = table.dropna(subset="gap").sort_values("gap", kind="stable").to_dict("records")
    if len({analysis.solvers[row["arm"]] for row in ranked}) > 1:
        gaps = listed([f"{row['arm']} {with_interval(row, 'gap', '%')}" for row in ranked], most=12)
        proved = shown("best_proved_rate", ranked[0]["best_proved_rate"])
        some_break_a_limit = any(row["violation_rate"] for row in ranked)
        where = ", where all of these keep the limits" if some_break_a_limit else ""
        closest = [row["arm"] for row in ranked if row["gap"] == ranked[0]["gap"]]
        come = agreeing("come", len(closest))
        yield Finding(
            "gap",
            f"{listed(closest)} {come} closest to the best stored {analysis.words.answer}.",
            sentences(
                f"Mean gap{where}: {gaps}.",
                f"That {analysis.words.answer} is proved optimal in {proved} % of trials.",
                left_out(analysis, analysis.pooled().left_out),
            ),
        )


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
        times = listed([f"{row['arm']} takes {with_interval(row, 'time_ratio')}" for row in ends])
        detail = f"{times} times as long as {analysis.base}, on the trials that they share."
        yield Finding("gap", "The arms differ in time.", detail)
    unsure = analysis.runs.take(~analysis.runs["replayable"])
    if clocked := [analysis.arms[place] for place in np.unique(unsure["arm"])]:
        detail = (
            "The clock stopped some of those runs, so solving again may give other "
            f"{analysis.words.answers}."
        )
        yield Finding("gap", f"Not replayable: {listed(clocked)}.", detail)
