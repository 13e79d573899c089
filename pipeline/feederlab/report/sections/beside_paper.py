"""The paper's claims and tables, beside ours."""

from collections.abc import Iterator
from functools import partial

from feederlab.analysis import claims, paper
from feederlab.report.analysis import Analysis
from feederlab.report.figures import arms
from feederlab.report.sections.section import Picture, Section
from feederlab.report.tables import Table


def paper_section(analysis: Analysis) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not (parts := analysis.claim_parts).empty:
        verdicts, tested = claims.judge_claims(parts), claims.tested_claims(parts)
        title, rows = "The claims that this study tests", verdicts["claim"].isin(tested)
        items.append(Table("claims", title, verdicts, list(verdicts.columns), rows=rows))
        columns = ["claim", "measure", "paper", "ours", "accepted", "verdict", "note"]
        note = "A part holds if our whole interval is in the accepted range."
        title, rows = "The figures behind each verdict", parts["claim"].isin(tested)
        items.append(Table("claim-parts", title, parts, columns, note, rows))
    if analysis.paper_tables:
        apart = paper.difference_from_paper(analysis.paper_curves)
        draw = partial(arms.beside_the_paper, analysis.paper_curves)
        items.append(Picture("beside-the-paper", "mu2p at d_max_factor 1.", draw))
        items.append(Table("from-paper", "mu2p, ours less the paper's", apart, list(apart.columns)))
        note = "A win is a trial in which μ2,3-p is shorter. g and g_iter come from the two means."
        for number, table in analysis.paper_tables.items():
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
