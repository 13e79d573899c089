"""The report's sections on best of both, and on the paper's claims and tables."""

from collections.abc import Iterator
from functools import partial

from feederlab.paper import claims, figures, tables
from feederlab.paper.analysis import PaperAnalysis
from feederlab.reporting.sections.comparison import PAIRED
from feederlab.reporting.sections.section import Picture, Section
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
        draw = partial(figures.beside_the_paper, paper.paper_curves)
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
                Picture(f"control-{name}", f"By {name}.", partial(figures.control, table, name))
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
