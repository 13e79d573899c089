"""What a study found, in sentences made from its tables. Each `on_` function has one topic."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.confounding import held_fixed
from feederlab.analysis.pairs import NO_ANSWER
from feederlab.analysis.sequential import ALPHA
from feederlab.analysis.verdict import Verdict
from feederlab.arms.kind import Kind
from feederlab.arms.solver import Isolation
from feederlab.arms.user.settings import SUFFIX
from feederlab.formats.unread.account import without
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Finding
from feederlab.reporting.phrases import (
    bound_of,
    by_verdict,
    labels_of,
    left_out,
    score_in_words,
    signed_percent,
    unshared_note,
    verdict_in_words,
)
from feederlab.reporting.suite import BelowRecord
from feederlab.reporting.wording import (
    LEAST_P,
    Row,
    formatted,
    lateness,
    named,
    plain,
    sentences,
    with_interval,
)
from feederlab.store.manifest import Search
from feederlab.support.words import agreeing, comma_list, counted, duration, listed
from feederlab.sweeps.labels import format_value
from feederlab.sweeps.settings import key_of
from feederlab.sweeps.tuning import SEARCH_SUFFIX, TUNED_SUFFIX

_MOST_ARMS_ONE_BY_ONE = 3
_SEVERAL_CORES = 1.25  # of processor time in a second
_LEAST_SECONDS = 0.05  # Less is too little to tell.
_MOST_DECIMALS = 6
_LAST_DIGITS = 1e-5  # the share that is lost by printing six digits
_MOST_LISTED = 4
_NOTABLE_TIME = 0.1  # A smaller share of the baseline's time is not worth a finding.
_MOST_VALUES_LISTED = 3


def on_arms(analysis: Analysis) -> Iterator[Finding]:
    compared, base = analysis.compared, analysis.base
    if len(analysis.overall) == 1 and analysis.overall["arm"].iloc[0] == base:
        yield _alone(analysis)
    elif len(compared) > _MOST_ARMS_ONE_BY_ONE:
        yield _all_at_once(analysis)
    else:
        for row in compared.to_dict("records"):
            arm = row["arm"]
            headline, detail = verdict_in_words(row, named(arm), named(base), analysis)
            more = _by_configuration(analysis, arm), unshared_note(analysis, [base, arm])
            yield Finding("arms", headline, sentences(detail, failed(analysis, [arm, base]), *more))
    apart = [named(arm) for arm in analysis.overall["arm"] if arm not in (base, *compared["arm"])]
    if apart:
        share = agreeing("share", len(apart))
        shares = f"{listed(apart)} {share} no trial with the baseline, {named(base)}."
        yield Finding("arms", shares, "Run them on the same trials, or choose another baseline.")


def _all_at_once(analysis: Analysis) -> Finding:
    compared, base = analysis.compared, analysis.base
    headline, detail = by_verdict(compared, named(base))
    leader = f"{named(analysis.leader)} leads." if analysis.leader else ""
    note = ""
    if partial := [named(arm) for arm in compared["arm"] if unshared_note(analysis, [base, arm])]:
        shared = f"the trials that it shares with {named(base)}"
        note = f"Only {shared} count for each of {listed(partial)}."
    return Finding(
        "arms", headline, sentences(leader, detail, failed(analysis, analysis.arms), note)
    )


def failed(analysis: Analysis, arms: Sequence[str]) -> str:
    failures = analysis.overall.set_index("arm")["failures"].reindex(arms, fill_value=0)
    texts = [f"{named(arm)} failed in {counted(n, 'run')}" for arm, n in failures.items() if n]
    if not texts:
        return ""
    return (
        f"Note that {listed(texts, most=12)}. Against a feasible {analysis.words.answer}, a "
        f"failure loses {NO_ANSWER:g}, which is more than any {analysis.words.answer} can."
    )


def _alone(analysis: Analysis) -> Finding:
    row, words, columns = analysis.overall.iloc[0], analysis.words, analysis.presentation.columns
    detail = f"It found no {words.answer}."
    if pd.notna(row[words.cost]):
        counts = [
            f"{with_interval(row, count.name, columns=columns)} {count.counts}s"
            for count in analysis.kind.counts
        ]
        detail = f"Its mean {words.cost} is {with_interval(row, words.cost, columns=columns)}"
        detail += f", with {listed(counts)}." if counts else "."
    detail = sentences(
        detail, failed(analysis, analysis.arms), left_out(analysis, analysis.pooled().left_out)
    )
    return Finding("arms", f"{named(row['arm'])} has no arm to be compared with.", detail)


def _by_configuration(analysis: Analysis, arm: str) -> str:
    rows = analysis.by_configuration(arm)
    if len(rows) < 2:
        return ""
    better, worse, same = (
        rows.loc[rows["verdict"] == verdict, "configuration"]
        for verdict in (Verdict.BETTER, Verdict.WORSE, Verdict.SAME)
    )
    if (rows["verdict"] == Verdict.CANNOT_TELL).all():
        return f"No configuration of the {len(rows):,} has a verdict by itself."
    text = f"Of {len(rows):,} configurations, each by itself, it is shown better in {len(better):,}"
    if len(same):
        return f"{text}, worse in {len(worse):,} and the same in {len(same):,}."
    return f"{text} and worse in {len(worse):,}."


def on_late_runs(analysis: Analysis) -> Iterator[Finding]:
    if not analysis.late_runs:
        return
    runs = analysis.distinct_runs
    texts = []
    for arm, late in analysis.late_runs.items():
        of_the_arm = runs.of_arms([arm])
        longest = of_the_arm["solve_seconds"][of_the_arm["late"]].max()
        texts.append(
            f"{named(arm)} in {late:,} of {counted(len(of_the_arm), 'run')}, taking up to "
            f"{duration(longest)}"
        )
    detail = f"Late runs took {lateness()}: {listed(texts)}. Their {analysis.words.answers} count."
    yield Finding("gap", "The arms did not have equal time.", detail)


def on_cores(analysis: Analysis) -> Iterator[Finding]:
    for arm in _arms_of_others(analysis):
        cpu, wall = _stored(analysis, arm, ["cpu_seconds", "solve_seconds"]).sum(axis=1)
        if wall >= _LEAST_SECONDS and cpu > _SEVERAL_CORES * wall:
            detail = (
                f"Its processor time is {cpu / wall:.1f} times its time by the clock, so equal "
                "time is not equal effort. Limit its threads, as with OMP_NUM_THREADS=1."
            )
            yield Finding("gap", f"{named(arm)} used several cores.", detail)


def on_stated_costs(analysis: Analysis) -> Iterator[Finding]:
    words = analysis.words
    for arm in _arms_of_others(analysis):
        stated, measured = _stored(analysis, arm, ["stated_cost", "cost"])
        if (differs := _differs(stated, measured)).any():
            first = differs.argmax()
            headline = f"{named(arm)} states another {words.cost} than is measured here."
            detail = (
                f"It does so in {differs.sum():,} of {counted(len(differs), 'run')}, such as "
                f"{stated[first]:.10g} for {measured[first]:.10g}. The measured one counts. It may "
                f"round or scale its input otherwise, which may make its {words.answers} worse."
            )
            yield Finding("arms", headline, detail)


def _differs(stated: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """Whether stated costs are off by more than the digits that a program may have dropped."""
    agrees = np.isclose(stated, measured, rtol=_LAST_DIGITS, atol=0)
    for decimals in range(_MOST_DECIMALS + 1):
        agrees |= np.isclose(stated, measured.round(decimals), rtol=1e-12, atol=0)
    return ~agrees


def _arms_of_others(analysis: Analysis) -> list[str]:
    """The arms that are not feederlab's own code, which uses one core and states no cost."""
    solvers = analysis.kind.solvers
    return [
        arm
        for arm in analysis.arms_with_runs
        if (solver := solvers.get(analysis.solvers[arm])) is None
        or solver.isolation is Isolation.ALWAYS
    ]


def _stored(analysis: Analysis, arm: str, columns: Sequence[str]) -> np.ndarray:
    """A row for each column, of the runs that have a value in all of them."""
    parts = analysis.study.parts_of(arm, analysis.configurations, ["run_key", *columns])
    pieces = [np.array([part[name].to_numpy() for name in columns], float) for part in parts]
    values = np.concatenate([np.empty((len(columns), 0)), *pieces], axis=1)
    return values[:, np.isfinite(values).all(axis=0)]


def on_rules_left_out(analysis: Analysis) -> Iterator[Finding]:
    if not (affected := analysis.notes.instances_with("ignored")):
        return
    alike: dict[tuple[str, ...], list[str]] = {}
    for instance, notes in affected.items():
        alike.setdefault(notes.ignored, []).append(instance)
    texts = [f"{listed(names, _MOST_LISTED)}: {without(rules)}." for rules, names in alike.items()]
    warning = f"The {analysis.words.answers} may break those rules."
    headline = "The results are for the problem as read, not for the file's own."
    yield Finding("files", headline, sentences(_by_file(texts), warning))


def on_unread(analysis: Analysis) -> Iterator[Finding]:
    if affected := analysis.notes.instances_with("suspect"):
        names = comma_list(analysis.notes.overall.suspect)
        headline = (
            f"Something that might matter was not read in {listed(list(affected), _MOST_LISTED)}."
        )
        yield Finding("files", headline, f"Not read: {names}.")


def why_impossible(analysis: Analysis) -> str:
    affected = analysis.notes.instances_with("impossible")
    causes = [f"{instance}: {notes.impossible}" for instance, notes in affected.items()]
    return _by_file(causes)


def _by_file(texts: Sequence[str]) -> str:
    more = "The table of files has the others." if len(texts) > _MOST_LISTED else ""
    return sentences(*texts[:_MOST_LISTED], more)


def on_impossible_files(analysis: Analysis) -> Iterator[Finding]:
    """The configurations without a feasible answer, unless all are so: that is the conclusion."""
    count = sum(bool(notes.impossible) for notes in analysis.notes.of.values())
    if count and not analysis.is_impossible:
        configurations = counted(count, "configuration")
        headline = f"No {analysis.words.answer} keeps the limits in {configurations}."
        yield Finding("files", headline, why_impossible(analysis))


def on_violations(analysis: Analysis) -> Iterator[Finding]:
    runs = analysis.distinct_runs
    violated = ~runs["feasible"]
    if not violated.any():
        limits = "the limits of the problem as read" if analysis.notes.caveat else "its limits"
        yield Finding("arms", f"Every {analysis.words.answer} keeps {limits}.", "")
        return
    proved = int((violated & runs["provably_infeasible"]).sum())
    missed = int(violated.sum()) - proved
    if not missed:
        detail = "There it is proved that none exists."
    elif not proved:
        detail = "It is not proved that none exists, so the solver may have missed one."
    else:
        detail = (
            f"In {counted(proved, 'run')} it is proved that none exists. In the other {missed:,} "
            "the solver may have missed one."
        )
    if analysis.notes.caveat:
        detail += " That is said of the problem as read."
    share = formatted("violation_rate", violated.mean())
    yield Finding(
        "arms", f"{share} % of runs end with no {analysis.words.answer} within the limits.", detail
    )


def on_race(analysis: Analysis) -> Iterator[Finding]:
    if analysis.pools_fewer_seeds:
        detail = (
            "A race gave the configurations different numbers of seeds, by their results. Each "
            "configuration's own figures use all of its seeds."
        )
        headline = "Pooled figures use only the seeds that all configurations have."
        yield Finding("configurations", headline, detail)


def on_time(analysis: Analysis) -> Iterator[Finding]:
    table = analysis.compared
    timed = table.dropna(subset="time_ratio").sort_values("time_ratio").to_dict("records")
    is_slower = table["time_ratio_low"] > 1 + _NOTABLE_TIME
    is_faster = table["time_ratio_high"] < 1 - _NOTABLE_TIME
    if timed and (is_slower | is_faster).any():
        ends = timed[:1] + timed[1:][-1:]
        times = listed(
            [f"{named(row['arm'])} takes {with_interval(row, 'time_ratio')}" for row in ends]
        )
        detail = f"{times} times as long as {named(analysis.base)}, on the trials that they share."
        yield Finding("gap", "The arms differ in time.", detail)
    unsure = analysis.runs.take(~analysis.runs["replayable"])
    if clocked := [named(analysis.arms[index]) for index in np.unique(unsure["arm"])]:
        detail = (
            "The clock stopped some of those runs, so solving again may give other "
            f"{analysis.words.answers}."
        )
        yield Finding("gap", f"Not replayable: {listed(clocked)}.", detail)


def on_effects(analysis: Analysis, settings: Iterable[str]) -> Iterator[Finding]:
    """A finding on each of `settings`, which are among those that have effects."""
    for setting in settings:
        table = analysis.effects[setting].table
        if table.empty:
            others = listed(held_fixed(analysis.kind, [setting], analysis.swept)) or "the seed"
            detail = f"No two runs differ in it alone. Run its values with {others} held fixed."
            yield Finding("configurations", f"The study cannot show what {setting} does.", detail)
            continue
        measured = table[table[f"{analysis.words.cost}_change"].notna()]
        if len(measured):
            yield _on_an_effect(analysis, setting, measured)


def _on_an_effect(analysis: Analysis, setting: str, measured: pd.DataFrame) -> Finding:
    headline, evidence = _verdict(analysis, setting, measured)
    arm = evidence["arm"].iloc[0]
    reference = format_value(evidence["reference"].tolist()[0])
    of_the_arm = measured[measured["arm"] == arm]
    rows = of_the_arm.sort_values("score", ascending=False, kind="stable").to_dict("records")
    if len(rows) > _MOST_VALUES_LISTED:  # Then only the two ends are told, and the clearest value.
        clearest = evidence.loc[evidence["score"].abs().fillna(0).idxmax(), setting]
        rows = [row for row in rows if row in (rows[0], rows[-1]) or row[setting] == clearest]
    changes = listed([_change(analysis, row, setting) for row in rows])
    detail = f"Against {setting}={reference}, {named(arm)} is {changes}."
    detail = sentences(detail, _beyond_the_feasible(analysis, rows, setting))
    if unpaired := analysis.effects[setting].left_out:
        detail += f" Left out, for want of a pair: {labels_of(analysis, unpaired)}."
    topic = f"by-{setting}" if setting in analysis.separable else "configurations"
    return Finding(topic, headline, detail)


def _verdict(analysis: Analysis, setting: str, table: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """The headline, and the rows of the first arm that bear it out."""
    cost, margin = analysis.words.cost, analysis.margin
    differing = table[~table["verdict"].isin([Verdict.CANNOT_TELL, Verdict.SAME])]
    headline = f"Cannot tell that {setting} changes the {cost}."
    if len(differing):
        headline, table = f"{setting} changes the {cost}.", differing
    elif (table["verdict"] == Verdict.SAME).all():
        headline = f"{setting} leaves the {cost} the same, within {plain(margin)} %."
    return headline, table[table["arm"] == table["arm"].iloc[0]]


def _change(analysis: Analysis, row: Row, setting: str) -> str:
    """For example "behind by 3.50 % (2.20 to 4.80) at balance=0.3"."""
    if row["verdict"] in (Verdict.BETTER, Verdict.WORSE):
        change = score_in_words(row, "%")
    else:
        change = f"within {bound_of(row)}" if bound_of(row) else "without a bound yet"
    columns = analysis.presentation.columns
    for amount in analysis.kind.amounts:
        column = f"{amount.name}_change"
        if setting == amount.steered_by and pd.notna(row[column]):
            change += (
                f" with {signed_percent(row, column, 'more', 'less', columns)} {amount.heading}"
            )
    return f"{change} at {_at(row, setting)}"


def _at(row: Row, setting: str) -> str:
    return f"{setting}={'null' if pd.isna(row[setting]) else plain(row[setting])}"


def _beyond_the_feasible(analysis: Analysis, rows: Sequence[Row], setting: str) -> str:
    """The change over all pairs, since the feasible ones may be a few unusual ones."""
    words, columns = analysis.words, analysis.presentation.columns
    rows = [row for row in rows if row["feasible_pairs"] < row["pairs"]]
    if not rows:
        return ""
    counts = dict.fromkeys(f"{row['feasible_pairs']:,} of {row['pairs']:,}" for row in rows)
    changes = [
        signed_percent(row, f"{words.cost}_change", words.higher, words.lower, columns)
        + f" at {_at(row, setting)}"
        for row in rows
    ]
    return (
        f"That counts only the pairs in which both {words.answers} are feasible, "
        f"{listed(list(counts))}. Over all pairs, {words.answers} are {listed(changes)}."
    )


def on_gaps(analysis: Analysis) -> Iterator[Finding]:
    """The arms' mean gaps, unless arms are compared: then the table alone has them."""
    if not (suite := analysis.suite) or suite.means.empty or len(analysis.compared):
        return
    rows = suite.means.sort_values("gap", kind="stable").to_dict("records")
    gaps = listed([f"{named(row['arm'])} {formatted('gap', row['gap'])} %" for row in rows], most=8)
    lacking = [
        f"{named(row['arm'])} in {counted(row['runs'] - row['answers'], 'run')}"
        for row in rows
        if row["answers"] < row["runs"]
    ]
    detail = (
        f"Having no {analysis.words.answer} counts as 100 % or more: {listed(lacking)}."
        if lacking
        else ""
    )
    yield Finding("suite", f"Mean gap to {suite.above_what}: {gaps}.", detail)


def on_instances(analysis: Analysis) -> Iterator[Finding]:
    if not (suite := analysis.suite) or suite.table["instance"].nunique() < 2:
        return
    table = suite.over_instances.dropna(subset="p_holm").sort_values("score", ascending=False)
    for row in table[:_MOST_LISTED].to_dict("records"):
        headline = (
            f"Of {counted(row['instances'], 'instance')}, {named(row['arm'])} wins "
            f"{row['wins']:,.0f} and {named(analysis.base)} wins {row['losses']:,.0f}."
        )
        yield Finding("suite", headline, _on_other_instances(analysis, row, len(table)))


def _on_other_instances(analysis: Analysis, row: Row, tests: int) -> str:
    """What to expect of them, if the wins by instance bear out the verdict.

    Instances on which a tuned arm was chosen say nothing of others.
    """
    arm, base = row["arm"], analysis.base
    searched = {name.removesuffix(SEARCH_SUFFIX) for name in analysis.study.manifest.searchers}
    tuned = {name + TUNED_SUFFIX for name in searched}
    has_a_tuned = any(analysis.study.arms[label].name in tuned for label in (arm, base))
    if has_a_tuned and not is_held_out(analysis):
        return ""
    p = formatted("p_holm", row["p_holm"])
    test = f"Wilcoxon's p {p}" if row["p_holm"] < LEAST_P else f"Wilcoxon's p = {p}"
    if tests > 1:
        test += f", after Holm's correction for {tests} comparisons"
    if row["p_holm"] >= ALPHA:
        return f"That does not show which is better on other instances ({test})."
    verdict = analysis.verdicts.set_index("arm").loc[arm, "verdict"]
    if verdict != (Verdict.BETTER if row["lead"] > 0 else Verdict.WORSE):
        return ""
    winner = arm if verdict == Verdict.BETTER else base
    return f"On others like them, expect {named(winner)} to be better ({test})."


def is_held_out(analysis: Analysis) -> bool:
    """Whether the study's search never ran on any of its files."""
    search, configurations = analysis.study.manifest.search, analysis.configurations.values()
    return search is not None and all(one.file_digest in search.held_out for one in configurations)


def on_new_records(analysis: Analysis) -> Iterator[Finding]:
    below = analysis.suite.below_records if analysis.suite else []
    if found := [record for record in below if not record.objection]:
        texts = [
            sentences(f"{_against(r)}, saved as {analysis.record_file(r.label)}.", r.caveat)
            for r in found[:_MOST_LISTED]
        ]
        more = "The others are in the same folder." if len(found) > _MOST_LISTED else ""
        headline = f"A run beats the best known on {counted(len(found), 'instance')}."
        yield Finding("suite", headline, sentences(*texts, more))
    if found := [record for record in below if record.objection]:
        texts = [f"{_against(record)}. {record.objection}" for record in found[:_MOST_LISTED]]
        headline = f"A gap below zero on {counted(len(found), 'instance')} is not a record."
        yield Finding("suite", headline, sentences(*texts))


def _against(record: BelowRecord) -> str:
    return (
        f"{record.label}: {record.cost:.10g} against {record.best_known:.10g}, "
        f"by {named(record.arm)} with seed {record.seed}"
    )


def on_machines(analysis: Analysis) -> Iterator[Finding]:
    if len(analysis.study.trials.processors) > 1:
        answers = analysis.words.answers
        detail = f"Their times do not compare, nor do the {answers} of runs that a clock ended."
        headline = "The runs come from unlike machines."
        yield Finding("provenance", headline, sentences(solved_on(analysis), detail))


def solved_on(analysis: Analysis) -> str:
    names = sorted(analysis.study.trials.processors)
    return f"Solved on {listed(names)}." if names else ""


def candidates_of(search: Search) -> pd.DataFrame:
    """A search's candidates with their scores. The first row is the arm as it was."""
    results = pd.DataFrame(
        {
            "instances": candidate.instances,
            "first_score": candidate.first_score,
            "search_score": candidate.score,
        }
        for candidate in search.candidates
    )
    settings = pd.DataFrame(candidate.settings for candidate in search.candidates)
    return settings.merge(results, left_index=True, right_index=True, suffixes=(SUFFIX, ""))


def chosen(kind: Kind, search: Search) -> str:
    return " ".join(
        f"{key_of(kind, name)}={format_value(value)}" for name, value in search.winner.items()
    )


def on_search(analysis: Analysis) -> Iterator[Finding]:
    if search := analysis.study.manifest.search:
        tried = f"{counted(len(search.candidates), 'candidate')} in {counted(search.runs, 'run')}"
        choice = chosen(analysis.kind, search)
        headline = f"Of {tried}, the search chose {choice}."
        if search.winner == search.candidates[0].settings:
            headline = f"Of {tried}, none beat {named(search.arm)} as it was, with {choice}."
        detail = ""
        if is_held_out(analysis):
            names = listed(list(analysis.study.instances.values()), _MOST_LISTED)
            detail = f"The verdict is on files that it never saw: {names}."
        yield Finding("search", headline, detail)
