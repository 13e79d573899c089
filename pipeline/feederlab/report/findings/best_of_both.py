"""The paper's best of both, against a restart and against other arms."""

from collections.abc import Iterator

from feederlab.analysis import control
from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import Finding, judged, percent, ranking


def on_control(analysis: Analysis) -> Iterator[Finding]:
    if analysis.control_overall.empty:
        return
    both, restart, difference = analysis.control_overall.to_dict("records")
    headline, detail = judged(difference, "best of both", "running mu2p twice")
    if difference["feasible_pairs"]:
        detail = (
            f"Best of mu2p and mu23p gains {percent(both, 'gain')} over one mu2p run, and best "
            f"of two mu2p runs gains {percent(restart, 'gain')}. What the 3-point crossover "
            f"adds to a plain restart is {percent(difference, 'gain')}."
        )
    yield Finding("control", headline[0].upper() + headline[1:], detail)


def on_best_of_both(analysis: Analysis) -> Iterator[Finding]:
    table = analysis.against_both
    if not table.empty:
        table = table[~table["arm"].isin([control.MU2P, control.MU23P, control.AGAIN])]
    if len(table) == 1:
        row = table.iloc[0]
        yield Finding("control", *judged(row, row["arm"], "best of both"))
    elif len(table):
        yield Finding("control", *ranking(table, "the paper's best of both"))
