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
    for setting in analysis.effects if settings is None else settings:
        table, unpaired = analysis.effects[setting]
        if table.empty:
            others = listed(held_fixed([setting], analysis.swept)) or "the seed"
            detail = f"No two runs differ in it alone. Run its values with {others} held fixed."
            yield Finding("configurations", f"The study cannot show what {setting} does.", detail)
        elif not (table := table[table["length_change"].notna()]).empty:
            headline, table = _verdict(setting, table, analysis.margin)
            arm, reference = table["arm"].iloc[0], table["reference"].tolist()[0]
            effects = analysis.effects[setting].table
            effects = effects[(effects["arm"] == arm) & effects["length_change"].notna()]
            rows = effects.sort_values("length_change", kind="stable").to_dict("records")
            if len(rows) > _VALUES_TOLD:
                shown = table.loc[table["score"].abs().idxmax(), setting]
                rows = [r for r in rows if r in (rows[0], rows[-1]) or r[setting] == shown]
            changes = listed([_change(row, setting) for row in rows])
            detail = f"Against {setting}={typed(reference)}, {arm}'s routes are {changes}."
            note = f"Left out, for want of a pair: {where(analysis, unpaired)}." if unpaired else ""
            topic = f"by-{setting}" if setting in analysis.separable else "configurations"
            yield Finding(topic, headline, sentences(detail, note))


def _verdict(setting: str, table: pd.DataFrame, margin: float) -> tuple[str, pd.DataFrame]:
    """The headline, and the rows of the first arm that bear it out."""
    differing = table[~table["verdict"].isin([Verdict.CANNOT_TELL, Verdict.SAME])]
    headline = f"Cannot tell that {setting} changes the length."
    if len(differing):
        headline, table = f"{setting} changes the length.", differing
    elif (table["verdict"] == Verdict.SAME).all():
        headline = f"{setting} leaves the length the same, within {plain(margin)} %."
    return headline, table[table["arm"] == table["arm"].iloc[0]]


def _change(row: Any, setting: str) -> str:
    change = size(row, "length_change", "longer", "shorter")
    if setting == "balance" and pd.notna(row["spread_change"]):
        change += f" with {size(row, 'spread_change', 'more', 'less')} spread"
    value = "null" if pd.isna(row[setting]) else plain(row[setting])
    return f"{change} at {value} [score {with_interval(row, 'score')}]"
