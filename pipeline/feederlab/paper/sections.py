"""The report's sections on best of both, and on the paper's claims and tables."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from feederlab.paper import claims, tables
from feederlab.paper.analysis import PaperAnalysis
from feederlab.paper.control import BOTH_OVER_RESTART
from feederlab.reporting.chapters import Picture, Section
from feederlab.reporting.figures.style import add_legend, draw_against, legend_height, panels
from feederlab.reporting.sections import PAIRED
from feederlab.reporting.tables import Table


def paper_section(paper: PaperAnalysis) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not (parts := paper.claim_parts).empty:
        verdicts = claims.judge_claims(parts)
        tested = claims.tested_claims(parts)
        title = "The claims that this study tests"
        rows = verdicts["claim"].isin(tested)
        items.append(Table("claims", title, verdicts, list(verdicts.columns), rows=rows))
        columns = ["claim", "measure", "paper", "ours", "accepted", "verdict", "note"]
        note = "A part holds if our whole interval is in the accepted range."
        title = "The figures behind each verdict"
        rows = parts["claim"].isin(tested)
        items.append(Table("claim-parts", title, parts, columns, note, rows))
    if paper.paper_tables:
        apart = tables.difference_from_paper(paper.paper_curves)
        draw = partial(_draw_beside_the_paper, paper.paper_curves)
        items.append(Picture("beside-the-paper", "mu2p at d_max_factor 1.", draw))
        items.append(Table("from-paper", "mu2p, ours less the paper's", apart, list(apart.columns)))
        note = "A win is a trial in which μ2,3-p is shorter. g and g_iter come from the two means."
        for number, table in paper.paper_tables.items():
            title, footnote = (
                f"Table {number}, ours beside the paper's",
                note if number != 2 else "",
            )
            items.append(Table(f"paper-table{number}", title, table, list(table.columns), footnote))
    if items:
        text = (
            "Romanuke, Romanov and Malaksiano, Journal of ETA Maritime Science 10(4), 2022. The "
            "paper leaves out the population, the selection and the mix of operators, so ours are "
            "inferred. Only trials with the paper's settings count here."
        )
        yield Section("paper", "Beside the paper", text, items)


def control_section(paper: PaperAnalysis) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not paper.control_overall.empty:
        title = "A second run with and without the 3-point crossover"
        items.append(Table("control", title, paper.control_overall, ["comparison", *PAIRED]))
        for name in paper.general.separable[:2]:
            if (table := paper.control(name)).empty:
                continue
            items.append(
                Picture(f"control-{name}", f"By {name}.", partial(_draw_control, table, name))
            )
    if not paper.against_both.empty:
        title, columns = "One run of each arm against best of both", ["arm", *PAIRED, "time_ratio"]
        items.append(Table("against-both", title, paper.against_both, columns))
    if items:
        text = (
            "The paper advises running `mu2p` and `mu23p` and keeping the better route: best of "
            "both. Any second run gives a gain, so the fair control is the better of two `mu2p` "
            "runs."
        )
        yield Section("control", "Best of both", text, items)


def _draw_control(table: pd.DataFrame, setting: str) -> Figure:
    """What each kind of second run gains, and the difference between them."""
    names = list(table["comparison"].unique())
    figure, grid = panels(rows=1, columns=2, height=2.6, top=legend_height(names))
    difference = table["comparison"] == BOTH_OVER_RESTART
    for axes, rows in zip(grid, (~difference, difference), strict=True):
        draw_against(axes, table[rows], setting, "score", "comparison", names)
    grid[0].set_title("score of a second run")
    grid[1].set_title("what the 3-point crossover adds to a restart")
    add_legend(figure, names)
    return figure


def _draw_beside_the_paper(curves: pd.DataFrame) -> Figure:
    """μ2-p's length, M*, iterations and violations: ours and the paper's."""
    titles = {"length": "length", "m_star": "M*", "iterations": "I*", "violations": "violations, %"}
    sources = ["ours", "paper"]
    figure, grid = panels(rows=1, columns=4, height=2.0, top=legend_height(sources))
    for axes, (column, title) in zip(grid, titles.items(), strict=True):
        draw_against(axes, curves, "n_ports", column, "source", sources)
        axes.set_title(title)
    add_legend(figure, sources)
    return figure
