"""What the swept settings do."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from feederlab.analysis.confounding import held_fixed
from feederlab.analysis.verdict import Verdict
from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import Finding, sentences, size, where
from feederlab.report.wording import plain, with_interval
from feederlab.support.words import listed
from feederlab.sweeps.labels import typed

_VALUES_TOLD = 3


def on_effects(analysis: Analysis, settings: Iterable[str] | None = None) -> Iterator[Finding]:
    change = f"{analysis.words.cost}_change"
    for setting in analysis.effects if settings is None else settings:
        table, unpaired = analysis.effects[setting]
        if table.empty:
            others = listed(held_fixed(analysis.kind, [setting], analysis.swept)) or "the seed"
            detail = f"No two runs differ in it alone. Run its values with {others} held fixed."
            yield Finding("configurations", f"The study cannot show what {setting} does.", detail)
        elif not (table := table[table[change].notna()]).empty:
            headline, table = _verdict(analysis, setting, table)
            arm, reference = table["arm"].iloc[0], table["reference"].tolist()[0]
            effects = analysis.effects[setting].table
            effects = effects[(effects["arm"] == arm) & effects[change].notna()]
            rows = effects.sort_values(change, kind="stable").to_dict("records")
            if len(rows) > _VALUES_TOLD:
                shown = table.loc[table["score"].abs().idxmax(), setting]
                rows = [r for r in rows if r in (rows[0], rows[-1]) or r[setting] == shown]
            changes = listed([_change(analysis, row, setting) for row in rows])
            answers = analysis.words.answers
            detail = f"Against {setting}={typed(reference)}, {arm}'s {answers} are {changes}."
            note = f"Left out, for want of a pair: {where(analysis, unpaired)}." if unpaired else ""
            topic = f"by-{setting}" if setting in analysis.separable else "configurations"
            yield Finding(topic, headline, sentences(detail, note))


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
    words, columns = analysis.words, analysis.presentation.columns
    change = size(row, f"{words.cost}_change", words.higher, words.lower, columns)
    for amount in analysis.kind.amounts:
        if setting == amount.steered_by and pd.notna(row[column := f"{amount.name}_change"]):
            change += f" with {size(row, column, 'more', 'less', columns)} {amount.heading}"
    value = "null" if pd.isna(row[setting]) else plain(row[setting])
    return f"{change} at {value} [score {with_interval(row, 'score')}]"
