"""What is said of a study, and in which order: alike on the page, in the terminal and in MLflow."""

from functools import cached_property

from feederlab.reporting import conclusions, edits, findings, what_matters
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Chapter, Conclusion, Finding, Picture, Question, Tracked


class Report:
    """A study's analysis in words, together with the chapters of its kind."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.chapters: list[Chapter] = [make(analysis) for make in analysis.presentation.chapters]

    @cached_property
    def question(self) -> Question | None:
        """What the study was made to answer, if that is not which arm is better."""
        return next(filter(None, (chapter.question() for chapter in self.chapters)), None)

    @cached_property
    def conclusions(self) -> list[Conclusion]:
        """The answers in order: a verdict on the arms, a chapter's answer, a lack of a verdict."""
        analysis = self.analysis
        if not len(analysis.solved):
            return [conclusions.without_runs(analysis)]
        if analysis.is_impossible:
            return [conclusions.impossible(analysis)]
        own = list(filter(None, (chapter.conclusion() for chapter in self.chapters)))
        if len(analysis.compared):
            return [conclusions.of_a_comparison(analysis, self.question), *own]
        if own:
            return [*own, conclusions.remarks(analysis)]
        return [conclusions.without_a_comparison(analysis)]

    @cached_property
    def conclusion(self) -> Conclusion:
        """The first of the `conclusions`, with the others and all reservations as its points."""
        first, *others = self.conclusions
        points = [*first.points]
        for other in others:
            points += [("All arms", other.headline), *other.points]
        points += conclusions.reservations(self.analysis)
        return first._replace(
            headline=self.analysis.qualified(first.headline),
            points=[(label, text) for label, text in points if text],
        )

    @cached_property
    def findings(self) -> list[Finding]:
        """All findings, the most important first. Numbers in brackets are 95 % intervals."""
        analysis, chapters = self.analysis, self.chapters
        leading = [finding for conclusion in self.conclusions for finding in conclusion.findings()]
        if not len(analysis.solved):
            return leading
        matters = what_matters.finding(analysis)
        found = [
            *leading,
            *([matters] if matters and matters not in leading else []),
            *edits.on_arms(analysis),
            *findings.on_rules_left_out(analysis),
            *findings.on_unread(analysis),
            *findings.on_impossible_files(analysis),
            *findings.on_late_runs(analysis),
            *findings.on_cores(analysis),
            *findings.on_stated_costs(analysis),
            *findings.on_new_records(analysis.whole),
            *findings.on_gaps(analysis),
            *findings.on_instances(analysis),
            *findings.on_machines(analysis),
            *findings.on_search(analysis),
            *findings.on_race(analysis),
            *(finding for chapter in chapters for finding in chapter.caveats()),
            *edits.on_problems(analysis),
            *(finding for chapter in chapters for finding in chapter.comparisons()),
            *findings.on_effects(
                analysis,
                [name for name in what_matters.factors(analysis) if name in analysis.effects],
            ),
            *findings.on_violations(analysis),
            *findings.on_time(analysis),
            *(finding for chapter in chapters for finding in chapter.details()),
        ]
        hidden = set(self.conclusion.replaces) - {"arms"}
        first, *others = (each for each in found if each in leading or each.topic not in hidden)
        return [first._replace(headline=analysis.qualified(first.headline)), *others]

    @property
    def settings(self) -> list[str]:
        """The swept settings that get a general section."""
        return [n for n in self.analysis.separable if f"by-{n}" not in self.conclusion.replaces]

    @cached_property
    def sweep(self) -> Picture | None:
        """The figure of all factors, for the first screen, unless a chapter has its own there."""
        is_wanted = len(self.analysis.solved) and not self.conclusion.picture
        return what_matters.sweep_picture(self.analysis) if is_wanted else None

    @cached_property
    def tracked(self) -> Tracked | None:
        chapters = self.chapters if len(self.analysis.solved) else ()
        return next(filter(None, (chapter.tracked() for chapter in chapters)), None)
