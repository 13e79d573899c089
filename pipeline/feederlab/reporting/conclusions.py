"""The conclusions that a study of any kind can come to, each in a few lines."""

from collections.abc import Iterator, Mapping

import pandas as pd

from feederlab.analysis.verdict import Verdict
from feederlab.reporting import edits, findings, what_matters
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Conclusion, Finding, Points, Question
from feederlab.reporting.phrases import (
    headline_of,
    in_brief,
    labels_of,
    seeds_to_run,
    unit_of,
    unshared_note,
)
from feederlab.reporting.wording import Row, formatted, named, plain, sentences
from feederlab.store.layout import FAILURES
from feederlab.support.words import counted, duration, listed
from feederlab.sweeps.tuning import TUNED_SUFFIX

WHAT_MATTERS = "What matters"
_FIRST = "By how much", "Time"
_MOST_NAMES_LISTED = 5
_IS = {Verdict.BETTER: "better", Verdict.WORSE: "worse", Verdict.SAME: "the same"}


def without_runs(analysis: Analysis) -> Conclusion:
    finding = Finding("provenance", "No trial has finished yet.", "Run the study again to go on.")
    if len(analysis.runs):
        detail = f"{FAILURES} has the reason for each. Mend that before you run it again."
        finding = Finding("provenance", "Every run has failed.", detail)
    points = [*_of_a_suite(analysis), ("Overall", finding.detail)]
    return Conclusion(finding.headline, points, lambda: [finding])


def impossible(analysis: Analysis) -> Conclusion:
    answer, why = analysis.words.answer, findings.why_impossible(analysis)
    headline = f"It is proved that no {answer} keeps the limits, so no seeds will find one."
    return Conclusion(headline, [("Why", why)], lambda: [Finding("files", headline, why)])


def without_a_comparison(analysis: Analysis) -> Conclusion:
    """The setting that matters most if any is swept, and else how the arms did by themselves."""
    on_the_arms = list(findings.on_arms(analysis))
    first = on_the_arms[0]
    if not (lead := _on_the_settings(analysis)) or len(analysis.arms) > 1:
        points = [(WHAT_MATTERS, lead.detail if lead else ""), *_of_a_suite(analysis)]
        points.append(("Overall", first.detail))
        return Conclusion(first.headline, points, lambda: on_the_arms)
    points = [(WHAT_MATTERS, lead.detail), *_of_a_suite(analysis), ("Overall", first.detail)]
    matters = what_matters.finding(analysis)
    return Conclusion(lead.headline, points, lambda: [*filter(None, [matters]), *on_the_arms])


def remarks(analysis: Analysis) -> Conclusion:
    """What is left to say of arms that are not compared, after a chapter's answer."""
    points = [_solver_settings(analysis), ("Note", findings.failed(analysis, analysis.arms))]
    has_news = len(analysis.arms) > 1 or analysis.overall["failures"].any()
    return Conclusion("", points, lambda: findings.on_arms(analysis) if has_news else ())


def reservations(analysis: Analysis) -> Points:
    """What goes with any conclusion."""
    topics = {
        "Edit": edits.on_arms,
        "Late": findings.on_late_runs,
        "Cores": findings.on_cores,
        "Stated cost": findings.on_stated_costs,
        "Left out": findings.on_rules_left_out,
        "Not read": findings.on_unread,
        "Impossible": findings.on_impossible_files,
    }
    return [(label, str(finding)) for label, on in topics.items() for finding in on(analysis)]


def of_a_comparison(analysis: Analysis, question: Question | None) -> Conclusion:
    """The verdict on the study's `question` if it has one, and else on its arms."""
    compared = analysis.compared
    arm = question.arm if question and question.arm else _subject(analysis, compared)
    row = compared[compared["arm"] == arm].iloc[0]
    if question:
        headline, on_the_verdict = _on_a_question(analysis, question, row)
    else:
        headline, on_the_verdict = _on_the_arms(analysis, compared, row)
    pair = [analysis.base, arm]
    points = [
        *(("Search", str(finding)) for finding in findings.on_search(analysis)),
        *(point for point in on_the_verdict if point[0] in _FIRST),
        (WHAT_MATTERS, matters.detail if (matters := what_matters.finding(analysis)) else ""),
        *(point for point in on_the_verdict if point[0] not in _FIRST),
        *_of_a_suite(analysis),
        ("Note", sentences(findings.failed(analysis, pair), unshared_note(analysis, pair))),
    ]
    needed = seeds_to_run(question.overall.iloc[0] if question else row)
    return Conclusion(
        headline, points, lambda: findings.on_arms(analysis), arm=arm, seeds_needed=needed
    )


def so_far(analysis: Analysis) -> str:
    """The answer in a few words, for a line of progress."""
    if not len(analysis.solved):
        return ""
    if not len(compared := analysis.compared):
        cost, row = analysis.words.cost, analysis.overall.iloc[0]
        return f"{cost} so far {formatted(cost, row[cost], analysis.presentation.columns)}"
    row = compared[compared["arm"] == _subject(analysis, compared)].iloc[0]
    return f"{row['arm']} so far {row['score']:+z.2f} {unit_of(row)}, {row['verdict']}"


def _subject(analysis: Analysis, compared: pd.DataFrame) -> str:
    """The arm that the study is about, or else the best."""
    ranked = compared.sort_values("score", ascending=False, kind="stable")["arm"].tolist()
    if (search := analysis.study.manifest.search) and search.arm + TUNED_SUFFIX in ranked:
        return search.arm + TUNED_SUFFIX
    return analysis.leader or ranked[0]


def _on_a_question(analysis: Analysis, question: Question, row: Row) -> tuple[str, Points]:
    return question.finding.headline, [
        ("By how much", sentences(in_brief(question.overall.iloc[0], analysis), question.remark)),
        _exceptions_to(question, analysis),
        ("Single runs", sentences(_subject_and_size(analysis, row), _time(row, "It"))),
    ]


def _on_the_arms(analysis: Analysis, compared: pd.DataFrame, row: Row) -> tuple[str, Points]:
    headline = _headline(analysis, row)
    points = [
        ("By how much", _subject_and_size(analysis, row)),
        ("Other arms", _others(compared[compared["arm"] != row["arm"]], analysis.base)),
        ("Time", _time(row, "It" if len(compared) == 1 else named(row["arm"]))),
    ]
    if not analysis.suite or analysis.suite.table["instance"].nunique() == 1:
        return headline, [*points, _exceptions(analysis, row)]
    return f"{headline.removesuffix('.')} on this suite.", points


def _of_a_suite(analysis: Analysis) -> Iterator[tuple[str, str]]:
    yield from (("Record", str(finding)) for finding in findings.on_new_records(analysis.whole))
    topics = {
        "Gaps": findings.on_gaps,
        "Instances": findings.on_instances,
        "Machines": findings.on_machines,
    }
    for label, on in topics.items():
        if finding := next(on(analysis), None):
            yield label, str(finding)


def _headline(analysis: Analysis, row: Row) -> str:
    verdicts, base = analysis.compared["verdict"], named(analysis.base)
    better = int((verdicts == Verdict.BETTER).sum())
    arms = counted(len(verdicts), "arm")
    if len(verdicts) == 1 or analysis.study.manifest.search:
        return headline_of(row, named(row["arm"]), base, analysis.margin)
    if better == 1:
        return f"Of {arms}, {named(analysis.leader or '')} alone is shown to beat {base}."
    if better:
        leads = f", and {named(analysis.leader)} leads" if analysis.leader else ""
        return f"{better} of {arms} beat {base}{leads}."
    if (verdicts == Verdict.WORSE).all():
        return f"{base} beats each of the other {arms}."
    return f"No arm is shown to beat {base}."


def _subject_and_size(analysis: Analysis, row: Row) -> str:
    """The size of an arm's difference, after its verdict if the headline is on several arms."""
    size = in_brief(row, analysis)
    if len(analysis.compared) == 1 or analysis.study.manifest.search:
        return size
    return sentences(
        headline_of(row, named(row["arm"]), named(analysis.base), analysis.margin), size
    )


def _others(table: pd.DataFrame, base: str) -> str:
    words = {
        Verdict.BETTER: f"Better than {named(base)}",
        Verdict.WORSE: "Worse",
        Verdict.SAME: "The same",
        Verdict.CANNOT_TELL: "Cannot tell",
    }
    arms = {v: table.loc[table["verdict"] == v, "arm"].map(named).tolist() for v in words}
    return sentences(
        *(f"{words[v]}: {listed(names, _MOST_NAMES_LISTED)}." for v, names in arms.items() if names)
    )


def _time(row: Row, subject: str) -> str:
    if pd.isna(row["time_ratio"]):
        return ""
    seconds = row["solve_seconds"]
    each = f": {duration(seconds)} a run" if pd.notna(seconds) else ""
    ratio = formatted("time_ratio", row["time_ratio"])
    return f"{subject} takes {ratio} times as long{each}."


def _verdicts_other_than(overall: str) -> list[Verdict]:
    """The other verdicts, in the order in which the sentences have them."""
    order = Verdict.WORSE, Verdict.BETTER, Verdict.SAME, Verdict.CANNOT_TELL
    return [verdict for verdict in order if verdict != overall]


def _exceptions(analysis: Analysis, row: Row) -> tuple[str, str]:
    """The parts of the sweep in which the arm is shown to be otherwise than overall."""
    arm, overall = row["arm"], row["verdict"]
    rows = analysis.by_configuration(arm)
    label = "By setting" if overall == Verdict.CANNOT_TELL else "Where not"
    if len(rows) < 2:
        return label, ""
    texts = [
        f"{_exception(named(arm), verdict, analysis.margin)} "
        f"{_where_it_is(analysis, rows, verdict)}."
        for verdict in _verdicts_other_than(overall)
        if verdict in _IS and (rows["verdict"] == verdict).any()
    ]
    return label, sentences(*texts)


def _where_it_is(analysis: Analysis, rows: pd.DataFrame, verdict: Verdict) -> str:
    """The configurations in which an arm has this verdict. `rows` has one for each."""
    names = rows.loc[rows["verdict"] == verdict, "configuration"].tolist()
    if len(names) <= (2 if len(analysis.swept) > 1 else 4):
        return f"at {labels_of(analysis, names)}"
    arm = rows["arm"].iloc[0]
    values = _values_with({n: analysis.of_arm(arm, n) for n in analysis.separable}, verdict)
    count = f"in {len(names):,} of the {len(rows):,} configurations"
    if values and len(analysis.swept) == 1:
        return f"{count}, at {values}"
    if values:
        return f"{count}, and also when pooled at {values}"
    return f"{count}, such as {labels_of(analysis, names[:1])}"


def _exception(subject: str, verdict: Verdict, margin: float) -> str:
    """A sentence's start. "The same" alone would seem to deny an overall difference."""
    if verdict == Verdict.SAME:
        return f"{subject} is the same, within {plain(margin)} %,"
    return f"{subject} is {_IS[verdict]}" if verdict in _IS else "There is no verdict"


def _exceptions_to(question: Question, analysis: Analysis) -> tuple[str, str]:
    """The values of single settings at which it has another verdict."""
    overall = question.overall["verdict"].iloc[0]
    tables = {name: question.by_setting(name) for name in analysis.separable}
    texts = [
        f"{_exception('It', verdict, analysis.margin)} at {values}."
        for verdict in _verdicts_other_than(overall)
        if (values := _values_with(tables, verdict))
    ]
    return "By setting" if overall == Verdict.CANNOT_TELL else "Where not", sentences(*texts)


def _values_with(tables: Mapping[str, pd.DataFrame], verdict: str) -> str:
    """The values of settings that have this verdict. `tables` has each setting's pooled rows."""
    found = []
    for name, table in tables.items():
        values = table.loc[table["verdict"] == verdict, name]
        if len(values):
            found.append(f"{name} = {listed(list(map(plain, values)), _MOST_NAMES_LISTED)}")
    return "; ".join(found)


def _on_the_settings(analysis: Analysis) -> Finding | None:
    """What matters. Of a lone arm's only setting, the paired comparison of its values says more."""
    names = what_matters.factors(analysis)
    is_a_solvers = len(names) == 1 and names[0] not in analysis.kind.problem_settings
    if is_a_solvers and names[0] in analysis.effects and not len(analysis.compared):
        return next(findings.on_effects(analysis, names), None)
    return what_matters.finding(analysis)


def _solver_settings(analysis: Analysis) -> tuple[str, str]:
    """The point on what the swept settings of the solvers do."""
    names = [name for name in analysis.effects if name not in analysis.kind.problem_settings]
    effects = list(findings.on_effects(analysis, names))
    if len(effects) == 1:
        return "Setting", str(effects[0])
    return "Settings", sentences(*(effect.headline for effect in effects))
