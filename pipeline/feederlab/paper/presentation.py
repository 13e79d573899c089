"""The paper as a chapter of the report on tours: its best of both, claims and tables."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING

import pandas as pd

from feederlab.analysis import confounding
from feederlab.analysis.rows import Rows
from feederlab.analysis.verdict import Verdict
from feederlab.paper import claims, control, tables
from feederlab.paper.claims import FAILS, HOLDS, UNDECIDED, judge_claims, tested_claims
from feederlab.paper.control import BOTH_OVER_RESTART, MU2P, MU2P_AGAIN, MU23P
from feederlab.paper.tables import difference_from_paper
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Chapter, Finding, Picture, Question, Section, Sections
from feederlab.reporting.phrases import by_verdict, score_in_words, unshared_note, verdict_in_words
from feederlab.reporting.tables import PAIRED, Table
from feederlab.reporting.wording import ONE_PLACE, TWO_PLACES, WHOLE, Column, named, sentences
from feederlab.support.words import capitalised, counted, listed, plural
from feederlab.tours.report.presentation import TourPresentation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BEST_OF_BOTH = "best of both"
RESTART = "running {} twice"


class PaperChapter(Chapter):
    """What a study says on the paper's subjects. A table is empty if it lacks the runs for it."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis)
        self._controls: dict[tuple[str, ...], pd.DataFrame] = {}

    @cached_property
    def paper_arms(self) -> dict[str, str]:
        """The labels of the arms that are mu2p, mu23p and mu2p_again, whatever their names."""
        return tables.paper_arms(self.analysis.study.arms, self.analysis.study.settings)

    def _by_role(self, runs: Rows) -> control.PaperArms:
        roles = MU2P, MU23P, MU2P_AGAIN
        return {role: runs.of_arms([self.paper_arms.get(role, "")]) for role in roles}

    @property
    def _has_both(self) -> bool:
        return {MU2P, MU23P} <= self.paper_arms.keys()

    def control(self, *settings: str) -> pd.DataFrame:
        if settings not in self._controls:
            self._controls[settings] = self._control(settings)
        return self._controls[settings]

    def _control(self, settings: tuple[str, ...]) -> pd.DataFrame:
        if len(self.paper_arms) < 3:
            return pd.DataFrame()
        paper_arms = self.paper_arms.values()
        runs = self.analysis.poolable(settings).of_arms(paper_arms)
        if settings:
            fixed = confounding.held_fixed(runs.kind, settings, self.analysis.study.varied)
            runs = runs.take(
                confounding.in_shared_contexts(runs, settings, fixed, list(paper_arms))
            )
        return control.compare_with_restart(self._by_role(runs), self.analysis.criteria, settings)

    def against_restart(self, setting: str) -> pd.DataFrame:
        """Best of both against two mu2p runs, for each value of a setting."""
        table = self.control(setting)
        return table[table["comparison"] == BOTH_OVER_RESTART]

    @cached_property
    def against_both(self) -> pd.DataFrame:
        if not self._has_both or len(self.analysis.arms) < 3:
            return pd.DataFrame()
        return control.against_best_of_both(
            self.analysis.runs, self._by_role(self.analysis.runs), self.analysis.criteria
        )

    @cached_property
    def paper_tables(self) -> dict[int, pd.DataFrame]:
        found = tables.paper_tables(self._by_role(self.analysis.runs)) if self._has_both else {}
        return {number: table for number, table in found.items() if not table.empty}

    @cached_property
    def paper_curves(self) -> pd.DataFrame:
        return tables.mu2p_curves(self.paper_tables) if self.paper_tables else pd.DataFrame()

    @cached_property
    def claim_parts(self) -> pd.DataFrame:
        if not self._has_both:
            return pd.DataFrame()
        parts = claims.claim_parts(self._by_role(self.analysis.runs))
        return parts if parts["ours"].notna().any() else pd.DataFrame()

    def question(self) -> Question | None:
        """Best of both against a restart, if the study has these three arms and no other."""
        if len(self.analysis.arms) != 3 or self.control().empty:
            return None
        three_point = self.paper_arms[MU23P]
        return Question(
            subject=BEST_OF_BOTH,
            against=RESTART.format(named(self.paper_arms[MU2P])),
            arm=None if three_point == self.analysis.base else three_point,
            finding=next(on_control(self)),
            remark=_against_one_run(self),
            overall=self.control()[-1:],
            by_setting=self.against_restart,
        )

    def comparisons(self) -> Iterator[Finding]:
        yield from on_control(self)
        yield from on_best_of_both(self)

    def details(self) -> Iterator[Finding]:
        return on_paper(self)

    def sections_on_comparisons(self) -> Sections:
        return {BEST_OF_BOTH: control_section(self)}

    def sections_on_details(self) -> Sections:
        return {"the paper": paper_section(self)}


def aliases(paper: PaperChapter) -> str:
    """A sentence on which arm is the paper's, where that goes by another name."""
    other = [
        f"{role} is {named(label)}" for role, label in paper.paper_arms.items() if role != label
    ]
    return f"Here {listed(other)}." if other else ""


def on_control(paper: PaperChapter) -> Iterator[Finding]:
    if paper.control().empty:
        return
    restart = RESTART.format(named(paper.paper_arms[MU2P]))
    headline, detail = verdict_in_words(
        paper.control().iloc[-1], BEST_OF_BOTH, restart, paper.analysis
    )
    yield Finding("control", capitalised(headline), sentences(detail, _against_one_run(paper)))


def _against_one_run(paper: PaperChapter) -> str:
    """What the control compares, and what each kind of second run gains."""
    both, restart, _ = paper.control().to_dict("records")
    one, other = (named(paper.paper_arms[role]) for role in (MU2P, MU23P))
    text = "This compares a run with the 3-point crossover with a plain restart."
    if all(row["verdict"] == Verdict.BETTER for row in (both, restart)):
        text += (
            f" Against one run of {one}, the better of {one} and {other} is "
            f"{score_in_words(both)}, and the better of two runs of {one} is "
            f"{score_in_words(restart)}."
        )
    notes = aliases(paper), unshared_note(paper.analysis, list(paper.paper_arms.values()))
    return sentences(text, *notes)


def on_best_of_both(paper: PaperChapter) -> Iterator[Finding]:
    table = paper.against_both
    if table.empty or (table := table[~table["arm"].isin(paper.paper_arms.values())]).empty:
        return
    pair = [paper.paper_arms[role] for role in (MU2P, MU23P)]
    notes = [unshared_note(paper.analysis, [*pair, arm]) for arm in table["arm"]]
    if len(table) == 1:
        row = table.iloc[0]
        headline, detail = verdict_in_words(row, named(row["arm"]), BEST_OF_BOTH, paper.analysis)
    else:
        headline, detail = by_verdict(table, "the paper's best of both")
        notes = ["Only the trials that it shares with both count for each."] if any(notes) else []
    yield Finding("control", headline, sentences(detail, aliases(paper), *notes))


def on_paper(paper: PaperChapter) -> Iterator[Finding]:
    if paper.claim_parts.empty:
        return
    judgements = judge_claims(paper.claim_parts)
    texts = []
    judgements = judgements[judgements["claim"].isin(tested_claims(paper.claim_parts))]
    for verdict in (HOLDS, FAILS, UNDECIDED):
        if numbers := judgements.loc[judgements["verdict"] == verdict, "claim"].tolist():
            which = f"{plural('claim', len(numbers))} {listed(list(map(str, numbers)), most=7)}"
            texts.append(f"{capitalised(verdict)}: {which}.")
    if decided := (judgements["verdict"] != UNDECIDED).sum():
        headline = f"The study decides {decided} of the paper's 7 claims."
        yield Finding("paper", headline, sentences(*texts, aliases(paper)))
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


def paper_section(paper: PaperChapter) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not (parts := paper.claim_parts).empty:
        verdicts = judge_claims(parts)
        tested = tested_claims(parts)
        title = "The claims that this study tests"
        rows = verdicts["claim"].isin(tested)
        items.append(Table("claims", title, verdicts, list(verdicts.columns), rows=rows))
        columns = ["claim", "measure", "paper", "ours", "accepted", "verdict", "note"]
        note = "A part holds if our whole interval is in the accepted range."
        title = "The figures behind each verdict"
        rows = parts["claim"].isin(tested)
        items.append(Table("claim-parts", title, parts, columns, note, rows))
    if paper.paper_tables:
        apart = difference_from_paper(paper.paper_curves)
        draw = partial(_draw_beside_the_paper, paper.paper_curves)
        items.append(Picture("beside-the-paper", "mu2p at d_max_factor 1.", draw))
        items.append(Table("from-paper", "mu2p, ours less the paper's", apart, list(apart.columns)))
        note = "A win is a trial in which μ2,3-p is shorter. g and g_iter come from the two means."
        for number, table in paper.paper_tables.items():
            title = f"Table {number}, ours beside the paper's"
            footnote = note if number != 2 else ""
            items.append(Table(f"paper-table{number}", title, table, list(table.columns), footnote))
    if items:
        text = (
            "Romanuke, Romanov and Malaksiano, Journal of ETA Maritime Science 10(4), 2022. The "
            "paper leaves out the population, the selection and the mix of operators, so ours are "
            "inferred. Only trials with the paper's settings count here."
        )
        yield Section("paper", "Beside the paper", text, items)


def control_section(paper: PaperChapter) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not paper.control().empty:
        title = "A second run with and without the 3-point crossover"
        items.append(Table("control", title, paper.control(), ["comparison", *PAIRED]))
        for name in paper.analysis.separable[:2]:
            if not (table := paper.control(name)).empty:
                draw = partial(_draw_control, table, name)
                items.append(Picture(f"control-{name}", f"By {name}.", draw))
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


def _draw_control(table: pd.DataFrame, setting: str) -> "Figure":
    """What each kind of second run gains, and the difference between them."""
    from feederlab.reporting.figures import style

    names = list(table["comparison"].unique())
    figure, grid = style.panels(rows=1, columns=2, height=2.6, top=style.legend_height(names))
    difference = table["comparison"] == BOTH_OVER_RESTART
    for axes, rows in zip(grid, (~difference, difference), strict=True):
        style.draw_against(axes, table[rows], setting, "score", "comparison", names)
    grid[0].set_title("score of a second run")
    grid[1].set_title("what the 3-point crossover adds to a restart")
    style.add_legend(figure, names)
    return figure


def _draw_beside_the_paper(curves: pd.DataFrame) -> "Figure":
    """μ2-p's length, M*, iterations and violations: ours and the paper's."""
    from feederlab.reporting.figures import style

    titles = {"length": "length", "m_star": "M*", "iterations": "I*", "violations": "violations, %"}
    sources = ["ours", "paper"]
    figure, grid = style.panels(rows=1, columns=4, height=2.0, top=style.legend_height(sources))
    for axes, (column, title) in zip(grid, titles.items(), strict=True):
        style.draw_against(axes, curves, "n_ports", column, "source", sources)
        axes.set_title(title)
    style.add_legend(figure, sources)
    return figure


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


class PresentationWithThePaper(TourPresentation):
    chapters = (*TourPresentation.chapters, PaperChapter)
    own_columns = TourPresentation.own_columns | _columns()
