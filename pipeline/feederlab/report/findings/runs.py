"""What the runs themselves show: violations, gaps, times and operators."""

from collections.abc import Iterator

from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import Finding, percent
from feederlab.report.wording import listed, shown, with_interval


def on_violations(analysis: Analysis) -> Iterator[Finding]:
    runs = analysis.runs
    violated = ~runs["feasible"].astype(bool)
    if not violated.any():
        yield Finding("arms", "Every route keeps d_max.", "")
        return
    proved = int((violated & runs["infeasible_instance"]).sum())
    detail = "For all of those it is proved that none exists."
    if missed := violated.sum() - proved:
        detail = (
            f"For {proved:,} of those {violated.sum():,} it is proved that none exists. "
            f"In the other {missed:,} the solver may have missed one."
        )
    share = shown("violation_rate", violated.mean())
    yield Finding("arms", f"{share} % of runs end with no route within d_max.", detail)


def on_cost(analysis: Analysis) -> Iterator[Finding]:
    table = analysis.overall
    solvers = {analysis.solvers[arm] for arm in table["arm"]}
    ranked = table.dropna(subset="gap").sort_values("gap").to_dict("records")
    if len(solvers) > 1 and ranked:
        gaps = listed([f"{row['arm']} {percent(row, 'gap')}" for row in ranked])
        proved = shown("best_proved_rate", analysis.runs["best_proved"].mean())
        detail = f"Mean gap: {gaps}. That route is proved optimal in {proved} % of trials."
        yield Finding("gap", f"{ranked[0]['arm']} comes closest to the best stored route.", detail)
    timed = table.dropna(subset="time_ratio").sort_values("time_ratio").to_dict("records")
    if timed and ((table["time_ratio_low"] > 1.1) | (table["time_ratio_high"] < 0.9)).any():
        ends = [row for row in (timed[0], timed[-1]) if row["arm"] != analysis.base]
        times = listed([f"{row['arm']} takes {with_interval(row, 'time_ratio')}" for row in ends])
        yield Finding(
            "gap", "The arms differ in time.", f"{times} times as long as {analysis.base}."
        )
    if clocked := table.loc[~table["replayable"], "arm"].tolist():
        detail = "The clock stopped some of those runs, so solving again may give other routes."
        yield Finding("gap", f"Not replayable: {listed(clocked)}.", detail)


def on_operators(analysis: Analysis) -> Iterator[Finding]:
    if analysis.operators.empty:
        return
    table = analysis.operators
    arm = analysis.featured if analysis.featured in set(table["arm"]) else table["arm"].iloc[0]
    own = table[table["arm"] == arm].groupby("operator")["improvements_rate"].mean().dropna()
    shares = own.drop("copy", errors="ignore").sort_values(ascending=False)
    if len(shares) > 1:
        parts = [f"{name} {shown('improvements_rate', share)} %" for name, share in shares.items()]
        detail = f"Share of all improvements, per place in the brood: {listed(parts)}."
        headline = f"In {arm}, {shares.index[0]} improves the best route most often."
        yield Finding("operators", headline, detail)
