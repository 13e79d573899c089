"""The general sections of the report. One that has nothing to say is left out."""

import logging
from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from feederlab.analysis.pooling import each_against_each
from feederlab.analysis.suite import NO_ANSWER, profile
from feederlab.errors import FeederlabError
from feederlab.formats.unread.account import without
from feederlab.reporting import examples, what_matters
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Picture, Section, Sections
from feederlab.reporting.figures import charts, trials
from feederlab.reporting.findings import candidates_of, solved_on
from feederlab.reporting.phrases import left_out, pooled_over
from feederlab.reporting.report import Report
from feederlab.reporting.suite import Suite
from feederlab.reporting.suite_tables import GapTable, SuiteTable
from feederlab.reporting.tables import PAIRED, Table
from feederlab.reporting.wording import named, sentences, verdict_on_a_setting
from feederlab.support.words import agreeing, listed
from feederlab.sweeps.labels import format_value

log = logging.getLogger(__name__)

_DECIMALS = 4
_EVERY_MOMENT = 6  # of a curve's, one in so many is shown in its table
_VIOLATIONS = ["violation_rate", "proved_infeasible_rate", "missed_rate"]
_JUDGED = ["score", "verdict", "seeds_needed"]


def sections_of(report: Report) -> Sections:
    """The sections that follow the findings, in the page's order."""
    analysis = report.analysis
    sections: Sections = {
        "the search": _search_section(analysis),
        "the suite": _suite_sections(analysis),
        "the arms": _arms_section(analysis),
        "what matters": what_matters.section(analysis, report.sweep.name if report.sweep else ""),
    }
    for chapter in report.chapters:
        sections |= chapter.sections_on_comparisons()
    for conclusion in report.conclusions[1:]:
        sections |= conclusion.sections()
    sections["the settings"] = _settings_sections(analysis, report.settings)
    sections["quality and time"] = _gap_section(analysis)
    for chapter in report.chapters:
        sections |= chapter.sections_on_details()
    if analysis.presentation.draws and analysis.words.answers not in report.conclusion.replaces:
        sections[f"the {analysis.words.answers}"] = _answers_section(analysis)
    sections["the files"] = _files_section(analysis)
    sections["the configurations"] = _configurations_section(analysis)
    return sections


def _search_section(analysis: Analysis) -> Iterator[Section]:
    if not (search := analysis.study.manifest.search):
        return
    candidates = candidates_of(search)
    ranked = candidates.sort_values(["instances", "search_score"], ascending=False, kind="stable")
    caption = (
        f"The star won, and the square is {named(search.arm)} as it was. Larger dots ran longer."
    )
    draw = partial(charts.scores_by_setting, analysis.kind, candidates, search)
    items: list[Picture | Table] = [
        Picture("search", caption, draw),
        Table("candidates", "Every candidate", ranked, list(ranked)),
    ]
    text = (
        f"Scores are against {named(search.arm)} as it was, on the instances that chose the "
        "winner. So they flatter it, and only the verdict, from fresh seeds, says what it gains."
    )
    yield Section("search", "The search", text, items)


def _suite_sections(analysis: Analysis) -> Iterator[Section]:
    if not (suite := analysis.suite):
        return
    words, no_answer = analysis.words, ""
    if (suite.table["answers"] < suite.table["runs"]).any():
        no_answer = (
            f"A run without a feasible {words.answer} counts as {NO_ANSWER:g} %, or as the worst "
            f"{words.answer} if that is worse."
        )
    gap = f"The gap is the mean of the runs' percent {words.worse} than {suite.above_what}."
    text = sentences(gap, no_answer, solved_on(analysis))
    items: list[Picture | Table] = [
        GapTable.of(suite, left_out(analysis, suite.left_out)),
        SuiteTable.of(suite),
    ]
    if len(suite.arms) > 1 and suite.table["instance"].nunique() > 1:
        columns = ["arm", "instances", "best_on", "wins", "ties", "losses", "p_holm"]
        note = (
            f"Wins and losses are against {named(analysis.base)}, by an instance's mean score. The "
            "p is Wilcoxon's over the instances, with Holm's correction over the arms. It speaks "
            "of others like them only if the suite was fixed beforehand, and no arm was tuned on "
            "it."
        )
        items.append(
            Table("instances", "Instance by instance", suite.over_instances, columns, note)
        )
        if len(above := profile(suite.table, analysis.kind.sign)):
            caption = "A performance profile. Higher and further left is better."
            draw = partial(charts.performance_profile, above, analysis.arms)
            items.append(Picture("performance-profile", caption, draw))
    yield Section("suite", "The suite", text, items)

    if len(suite.means):
        yield _gap_against_time(analysis, suite)


def _gap_against_time(analysis: Analysis, suite: Suite) -> Section:
    words = analysis.words
    items: list[Picture | Table] = []
    if len(suite.curves.columns):
        caption = "The mean over all runs and instances. Lower is better."
        drawing = partial(charts.gap_against_time, suite.curves, analysis.arms)
        items.append(Picture("gap-against-time", caption, drawing))
    why_none = ""
    if silent := list(map(named, suite.silent_arms)):
        why_none = (
            f"{listed(silent)} {agreeing('report', len(silent))} no progress before the end of a "
            "run, so there is no primal integral and no curve. A function does so by yielding, and "
            f"a program by printing its {words.answers}."
        )
    means = suite.means.rename(columns={"answers": words.answers})
    columns = ["arm", "gap", "primal_integral"]
    curves = suite.curves.round(_DECIMALS).reset_index()
    sampled = pd.Series(curves.index % _EVERY_MOMENT == 0) & (len(curves.columns) > 1)
    title, own = "At the end, and over all the time", {"gap": f"gap to {suite.above_what}, %"}
    items += [
        Table("primal-integral", title, means, columns, why_none, own_headings=own),
        Table(
            "gap-against-time",
            "The mean primal gap in percent",
            curves,
            list(curves),
            rows=sampled,
        ),
    ]
    text = (
        f"The primal gap is how far a run's {words.cost} is from the {words.best} known, in "
        f"percent of the larger of the two, and 100 before its first {words.answer}. The primal "
        "integral is its mean over a run's time: the time limit, or else the longest run on "
        "that instance. What a late run finds after its limit has no part in either."
    )
    return Section("anytime", "The gap against time", text, items)


def _arms_section(analysis: Analysis) -> Iterator[Section]:
    pooled = analysis.pooled()
    compared = analysis.compared
    base = analysis.base
    items: list[Picture | Table] = []
    if len(compared) > 1:
        draw = partial(charts.scores, compared, base, analysis.arms, analysis.margin)
        items.append(Picture("gains", f"Each arm against {named(base)}. Grey is the margin.", draw))
    if len(compared):
        title, columns = (
            f"Against {named(base)}, trial by trial",
            ["arm", *analysis.measures, *PAIRED],
        )
        if compared["forfeits"].any():
            columns += ["forfeits", "feasible_score", "feasible_verdict"]
        if pooled.table["failures"].any():
            columns.append("failures")
        items.append(Table("paired", title, compared, columns, left_out(analysis, pooled.unpaired)))
    if len(analysis.arms_with_runs) > 2:
        columns = ["arm", "against", "pairs", *PAIRED, "p_holm"]
        note = "All pairs share the 5 %, so a verdict may take more seeds than it does above."
        pairs = each_against_each(analysis.runs, analysis.arms_with_runs, analysis.criteria)
        items.append(Table("pairs", "Each pair of arms", pairs, columns, note))
    columns = ["arm", "trials", *analysis.kind.main_measures, "iterations", "solve_seconds"]
    columns += analysis.runs.figures
    note = left_out(analysis, pooled.left_out)
    items.append(Table("arms", "Each arm by itself", pooled.table, columns + _VIOLATIONS, note))
    cost, answer = analysis.words.cost, analysis.words.answer
    text = (
        f"Positive favours an arm over {named(base)}. A trial's score is the difference in percent "
        f"of the two {cost}s' mean. Any {answer} that alone breaks a limit loses at least 10, and "
        f"a run with none 200. The verdict follows from the score's interval, which holds "
        "however often the study is looked at or extended."
    )
    if analysis.measures:
        text += f" g and g_iter, the paper's savings in {cost} and iterations, decide nothing."
    yield Section("arms", "The arms", text if len(compared) else "", items)


def _settings_sections(analysis: Analysis, settings: Sequence[str]) -> Iterator[Section]:
    for name in settings:
        if not (name == analysis.kind.files.setting and analysis.suite):  # as in its own section
            yield _by_one_setting(analysis, name)


def _by_one_setting(analysis: Analysis, name: str) -> Section:
    table, unshared, _ = analysis.pooled(name)
    counts = [count.name for count in analysis.kind.counts]
    columns = [name, "arm", "trials", *analysis.measures, *counts, "violation_rate", *_JUDGED]
    columns += analysis.runs.figures
    caption = "The score's interval is the verdict's. The others are Student's, at 95 %."
    draw = partial(charts.trends, analysis, table, name)
    items: list[Picture | Table] = [
        Picture(f"by-{name}", caption, draw),
        Table(f"by-{name}", f"By {name}", table, columns),
        *_effect(analysis, name),
    ]
    others = [other for other in analysis.swept if other != name]
    text = sentences(pooled_over(others), left_out(analysis, unshared))
    return Section(f"by-{name}", f"By {name}", text, items)


def _effect(analysis: Analysis, name: str) -> list[Picture | Table]:
    if name not in analysis.effects or analysis.effects[name].table.empty:
        return []
    kind, effect = analysis.kind, analysis.effects[name].table
    title = f"Against {name}={format_value(effect['reference'].tolist()[0])}, paired by seed"
    metrics = [metric.name for metric in (*kind.amounts, *kind.counts)]
    changes = [f"{measure}_change" for measure in (kind.words.cost, *metrics, "violation")]
    draw = partial(charts.changes, analysis.presentation, effect, name, analysis.arms)
    worded = effect.assign(verdict=effect["verdict"].map(partial(verdict_on_a_setting, kind.words)))
    pairs, note = ["pairs"], ""
    if (effect["feasible_pairs"] < effect["pairs"]).any():
        pairs.append("feasible_pairs")
        note = (
            f"The changes are those of the means, {kind.words.answers} past a limit included. "
            "The score and the verdict are of the feasible pairs alone."
        )
    columns = ["arm", name, *pairs, *changes, *_JUDGED]
    return [
        Picture(f"effect-{name}", f"{title}.", draw),
        Table(f"effect-{name}", title, worded, columns, note),
    ]


def _configurations_section(analysis: Analysis) -> Iterator[Section]:
    summary = analysis.comparable(analysis.summary)
    shown = [
        "arm",
        "trials",
        *analysis.kind.main_measures,
        *analysis.measures,
        "violation_rate",
        *_JUDGED,
        *analysis.runs.figures,
    ]
    if summary["failures"].any():
        shown.append("failures")
    table = Table(
        "summary", "Every configuration and arm", summary, [*analysis.study.swept, *shown]
    )
    text = "An arm's configurations share the 5 % chance of a wrong verdict between them."
    several = len(analysis.study.configurations) > 1
    yield Section("configurations", "Configurations", text, [table], has_news=several)


def _is_budget(setting: str) -> bool:
    return setting == "time_limit" or setting.endswith("iterations")


def _gap_section(analysis: Analysis) -> Iterator[Section]:
    table = analysis.overall
    items = list[Picture | Table]()
    words = analysis.words
    if len(table) > 1 and table["gap"].notna().any():
        budgets = [name for name in analysis.separable if _is_budget(name)]
        by_budget = analysis.pooled(*budgets).table
        draw = partial(charts.quality_against_time, by_budget, analysis.arms, words.answer)
        items.append(Picture("quality-against-time", "Lower and further left is better.", draw))
    columns = ["gap", "best_proved_rate", "solve_seconds", "time_ratio", "iteration_seconds"]
    note = left_out(analysis, analysis.pooled().left_out)
    items.append(Table("gap", "Gap and time", table, ["arm", *columns, "replayable"], note))
    text = (
        f"The gap is how much {words.worse} a feasible {words.answer} is than the {words.best} "
        f"such {words.answer} that this study has stored for the same instance, over the trials in "
        f"which all arms have one. It is a gap to the optimum only where that {words.answer} is "
        f"proved optimal. Times are the solver's own, and multiples are of "
        f"{named(analysis.base)}'s."
    )
    # Beside g, or beside a suite's own gaps, another gap is worth showing only for what they lack.
    differ = len(set(analysis.solvers.values())) > 1 and not analysis.suite
    has_news = len(table) > 1 and (differ or any(map(_is_budget, analysis.separable)))
    yield Section("gap", "Quality and time", text, items, has_news)


def _answers_section(analysis: Analysis) -> Iterator[Section]:
    study = analysis.study
    items = list[Picture | Table]()
    answers = analysis.words.answers
    chosen = examples.choose_trials(analysis.solved, analysis.base, analysis.featured)
    for number, (title, trial) in enumerate(chosen.items(), 1):
        try:
            pair = analysis.base, analysis.featured
            shown = examples.example(study, *trial, pair)
        except FeederlabError as error:
            log.warning("The report has no %s: %s", answers, error)
            return
        caption = f"{title}: {study.label(shown.configuration)} seed={shown.seed}."
        if ignored := study.notes(shown.configuration).ignored:
            caption += f" Solved {without(ignored)}."
        items.append(Picture(f"trial-{number}", caption, partial(_draw, analysis, shown)))
    yield Section(answers, answers.capitalize(), analysis.presentation.legend, items)


def _draw(analysis: Analysis, shown: examples.Example) -> Figure:
    histories = examples.histories(analysis.study, shown)
    return trials.trial(analysis.presentation, shown.scene, shown.runs, histories, analysis.arms)


def _files_section(analysis: Analysis) -> Iterator[Section]:
    notes = analysis.notes
    if not (analysis.suite or any(notes.overall)):
        return
    columns = [name for name, cells in notes.table.items() if cells.any()]
    text = (
        "Each file's record is the best known result for it. Under “ignored” are the rules of a "
        "file that were not kept, and under “unread” what else of it was not used."
    )
    yield Section("files", "The files", text, [Table("files", "Each file", notes.table, columns)])
