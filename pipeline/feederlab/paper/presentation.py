"""The paper as a chapter of the report on tours: its best of both, claims and tables."""

from collections.abc import Iterator

from feederlab.analysis.verdict import Verdict
from feederlab.paper.analysis import PaperAnalysis
from feederlab.paper.claims import FAILS, HOLDS, UNDECIDED, judge_claims, tested_claims
from feederlab.paper.control import MU2P, MU23P
from feederlab.paper.tables import difference_from_paper
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Chapter, Finding, Question, Sections
from feederlab.reporting.phrases import by_verdict, judged, scope, standing
from feederlab.reporting.wording import ONE_PLACE, TWO_PLACES, WHOLE, Column, named, sentences
from feederlab.support.words import counted, listed
from feederlab.tours.report.presentation import TourPresentation

BEST_OF_BOTH = "best of both"
RESTART = "running {} twice"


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
            subject=BEST_OF_BOTH,
            against=RESTART.format(paper.paper_arms[MU2P]),
            arm=None if three_point == self.analysis.base else three_point,
            finding=next(on_control(paper)),
            overall=paper.control_overall[-1:],
            by_setting=paper.against_restart,
        )

    def comparisons(self) -> Iterator[Finding]:
        yield from on_control(self.paper)
        yield from on_best_of_both(self.paper)

    def details(self) -> Iterator[Finding]:
        return on_paper(self.paper)

    def sections_on_comparisons(self) -> Sections:
        from feederlab.paper.sections import control_section

        return {BEST_OF_BOTH: control_section(self.paper)}

    def sections_on_details(self) -> Sections:
        from feederlab.paper.sections import paper_section

        return {"the paper": paper_section(self.paper)}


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


def aliases(paper: PaperAnalysis) -> str:
    """Says which arm is the paper's, where that goes by another name."""
    other = [
        f"{role} is {named(label)}" for role, label in paper.paper_arms.items() if role != label
    ]
    return f"Here {listed(other)}." if other else ""


def on_control(paper: PaperAnalysis) -> Iterator[Finding]:
    if paper.control_overall.empty:
        return
    both, restart, difference = paper.control_overall.to_dict("records")
    one, other = (named(paper.paper_arms[role]) for role in (MU2P, MU23P))
    headline, detail = judged(difference, BEST_OF_BOTH, RESTART.format(one), paper.general)
    detail = f"{detail} This compares a run with the 3-point crossover with a plain restart."
    if all(row["verdict"] == Verdict.BETTER for row in (both, restart)):
        detail += (
            f" Against one run of {one}, the better of {one} and {other} is {standing(both)}, and "
            f"the better of two runs of {one} is {standing(restart)}."
        )
    notes = aliases(paper), scope(paper.general, list(paper.paper_arms.values()))
    yield Finding("control", headline[0].upper() + headline[1:], sentences(detail, *notes))


def on_best_of_both(paper: PaperAnalysis) -> Iterator[Finding]:
    table = paper.against_both
    if table.empty or (table := table[~table["arm"].isin(paper.paper_arms.values())]).empty:
        return
    pair = [paper.paper_arms[role] for role in (MU2P, MU23P)]
    notes = [scope(paper.general, [*pair, arm]) for arm in table["arm"]]
    if len(table) == 1:
        row = table.iloc[0]
        headline, detail = judged(row, named(row["arm"]), BEST_OF_BOTH, paper.general)
    else:
        headline, detail = by_verdict(table, "the paper's best of both")
        notes = ["Only the trials that it shares with both count for each."] if any(notes) else []
    yield Finding("control", headline, sentences(detail, aliases(paper), *notes))


def on_paper(paper: PaperAnalysis) -> Iterator[Finding]:
    if paper.claim_parts.empty:
        return
    claims = judge_claims(paper.claim_parts)
    told = []
    claims = claims[claims["claim"].isin(tested_claims(paper.claim_parts))]
    for verdict, words in (
        (HOLDS, "Holds"),
        (FAILS, "Does not hold"),
        (UNDECIDED, "Cannot tell"),
    ):
        if numbers := claims.loc[claims["verdict"] == verdict, "claim"].tolist():
            noun = "claims" if len(numbers) > 1 else "claim"
            told.append(f"{words}: {noun} {listed(list(map(str, numbers)), most=7)}.")
    decided = (claims["verdict"] != UNDECIDED).sum()
    if decided:
        yield Finding(
            "paper",
            f"The study decides {decided} of the paper's 7 claims.",
            sentences(*told, aliases(paper)),
        )
    if paper.paper_tables:
        table = difference_from_paper(paper.paper_curves).set_index("quantity")
        apart = table["mean_absolute_difference"].map(TWO_PLACES)
        if table["sizes"].all():
            sizes = counted(table["sizes"].iloc[0], "size")
            yield Finding(
                "paper",
                f"{named(MU2P)}'s lengths are {apart['length']} % from the paper's tables.",
                f"That is the mean absolute difference over {sizes}."
                f" For M* it is {apart['m_star']}, for iterations {apart['iterations']} % and for "
                f"violations {apart['violations']} points.",
            )


class PresentationWithThePaper(TourPresentation):
    chapters = (*TourPresentation.chapters, PaperChapter)
    own_columns = TourPresentation.own_columns | _columns()
