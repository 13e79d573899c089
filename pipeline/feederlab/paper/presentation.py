"""The paper as a chapter of the report on tours."""

from collections.abc import Iterator

from feederlab.arms.kind import Kind
from feederlab.paper import findings
from feederlab.paper.analysis import PaperAnalysis
from feederlab.paper.control import MU2P, MU23P
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding
from feederlab.reporting.presentation import Chapter, Question, Sections
from feederlab.reporting.wording import ONE_PLACE, TWO_PLACES, WHOLE, Column
from feederlab.tours.report.presentation import TourPresentation


class PresentationWithThePaper(TourPresentation):
    def __init__(self, kind: Kind) -> None:
        super().__init__(kind)
        self.columns |= _columns()

    def chapters(self, analysis: Analysis) -> list[Chapter]:
        return [*super().chapters(analysis), PaperChapter(analysis)]


class PaperChapter(Chapter):
    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis)
        self.paper = PaperAnalysis(analysis)

    def question(self) -> Question | None:
        paper = self.paper
        if not paper.is_a_control_study:
            return None
        three_point = paper.paper_arms[MU23P]
        return Question(
            subject=findings.BEST_OF_BOTH,
            against=findings.RESTART.format(paper.paper_arms[MU2P]),
            arm=None if three_point == self.analysis.base else three_point,
            finding=next(findings.on_control(paper)),
            overall=paper.control_overall[-1:],
            by_setting=paper.against_restart,
        )

    def comparisons(self) -> Iterator[Finding]:
        yield from findings.on_control(self.paper)
        yield from findings.on_best_of_both(self.paper)

    def details(self) -> Iterator[Finding]:
        return findings.on_paper(self.paper)

    def sections_on_comparisons(self) -> Sections:
        from feederlab.paper.sections import control_section

        return {findings.BEST_OF_BOTH: lambda: control_section(self.paper)}

    def sections_on_details(self) -> Sections:
        from feederlab.paper.sections import paper_section

        return {"the paper": lambda: paper_section(self.paper)}


def _columns() -> dict[str, Column]:
    """How the columns of the claims and of the paper's three tables read."""
    columns = {
        "ours": Column("ours", TWO_PLACES),
        "mean_absolute_difference": Column("mean absolute difference", TWO_PLACES),
        "mean_difference": Column("mean difference", TWO_PLACES),
    }
    for end in ("win", "loss"):
        columns[f"{end}_pct"] = Column(f"{end}, % of trials", ONE_PLACE)
        columns[f"{end}_g"] = Column(f"{end}: g, %", TWO_PLACES)
        columns[f"{end}_g_iter"] = Column(f"{end}: g_iter, %", TWO_PLACES)
    for arm, symbol in ((MU2P, "μ2-p"), (MU23P, "μ2,3-p")):
        columns[f"feeders_{arm}"] = Column(f"M* of {symbol}", TWO_PLACES)
        columns[f"violation_pct_{arm}"] = Column(f"violations of {symbol}, %", ONE_PLACE)
        for end in ("win", "loss"):
            columns[f"{end}_length_{arm}"] = Column(f"{end}: length of {symbol}", ONE_PLACE)
            columns[f"{end}_iterations_{arm}"] = Column(f"{end}: I* of {symbol}", WHOLE)
    return columns
