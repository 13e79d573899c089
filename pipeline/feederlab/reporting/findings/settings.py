"""What the swept settings do."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from feederlab.analysis.confounding import held_fixed
from feederlab.analysis.verdict import Verdict
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding, sentences, size, where
from feederlab.reporting.findings.verdicts import bound_of, standing
from feederlab.reporting.wording import named, plain
from feederlab.support.words import listed
from feederlab.sweeps.labels import format_value

_VALUES_TOLD = 3


def on_effects(analysis: Analysis, settings: Iterable[str] | None = None) -> Iterator[Finding]:
    """A finding on each of `settings`, or on every setting that has effects."""
    if settings is None:
        settings = analysis.effects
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
    if len(rows) > _VALUES_TOLD:  # Then only the two ends are told, and the clearest value.
        clearest = evidence.loc[evidence["score"].abs().fillna(0).idxmax(), setting]
        rows = [row for row in rows if row in (rows[0], rows[-1]) or row[setting] == clearest]
    changes = listed([_change(analysis, row, setting) for row in rows])
    detail = f"Against {setting}={reference}, {named(arm)} is {changes}."
    detail = sentences(detail, _beyond_the_feasible(analysis, rows, setting))
    if unpaired := analysis.effects[setting].left_out:
        detail += f" Left out, for want of a pair: {where(analysis, unpaired)}."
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


def _change(analysis: Analysis, row: Any, setting: str) -> str:
    """For example "behind by 3.50 % (2.20 to 4.80) at balance=0.3"."""
    if row["verdict"] in (Verdict.BETTER, Verdict.WORSE):
        change = standing(row, "%")
    else:
        change = f"within {bound_of(row)}" if bound_of(row) else "without a bound yet"
    columns = analysis.presentation.columns
    for amount in analysis.kind.amounts:
        column = f"{amount.name}_change"
        if setting == amount.steered_by and pd.notna(row[column]):
            change += f" with {size(row, column, 'more', 'less', columns)} {amount.heading}"
    return f"{change} at {_at(row, setting)}"


def _at(row: Any, setting: str) -> str:
    return f"{setting}={'null' if pd.isna(row[setting]) else plain(row[setting])}"


def _beyond_the_feasible(analysis: Analysis, rows: Sequence[Any], setting: str) -> str:
    """The score is of the feasible pairs, which may be a few unusual ones."""
    words, columns = analysis.words, analysis.presentation.columns
    rows = [row for row in rows if row["feasible_pairs"] < row["pairs"]]
    counts = dict.fromkeys(f"{row['feasible_pairs']:,} of {row['pairs']:,}" for row in rows)
    changes = [
        size(row, f"{words.cost}_change", words.higher, words.lower, columns)
        + f" at {_at(row, setting)}"
        for row in rows
    ]
    return (
        f"That counts only the pairs in which both {words.answers} are feasible, "
        f"{listed(list(counts))}. Over all pairs, {words.answers} are {listed(changes)}."
        if rows
        else ""
    )
