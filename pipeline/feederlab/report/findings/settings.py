"""What the swept settings do."""

from collections.abc import Iterator

import pandas as pd

from feederlab.analysis.estimates import CANNOT_TELL
from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import Finding, size
from feederlab.report.wording import listed, plain


def on_effects(analysis: Analysis) -> Iterator[Finding]:
    for setting, table in analysis.effects.items():
        table = table[table["feasible_pairs"] > 0]
        if table.empty:
            continue
        matters = (table["verdict"] != CANNOT_TELL).any()
        headline = f"{setting} changes the length."
        if not matters:
            headline = f"Cannot tell that {setting} changes the length."
        shown_for = table[table["verdict"] != CANNOT_TELL] if matters else table
        arm = shown_for["arm"].iloc[0]
        own = table[table["arm"] == arm].sort_values("length_change").to_dict("records")
        changes = []
        for row in own if len(own) <= 3 else [own[0], own[-1]]:
            change = f"{size(row, 'length_change', 'longer', 'shorter')}"
            if setting == "balance" and pd.notna(row["spread_change"]):
                change += f" with {size(row, 'spread_change', 'more', 'less')} spread"
            changes.append(f"{change} at {plain(row[setting])}")
        span = listed(changes) if len(own) <= 3 else f"from {changes[0]} to {changes[1]}"
        detail = f"Against {setting}={plain(own[0]['reference'])}, {arm}'s routes are {span}."
        yield Finding(f"by-{setting}", headline, detail)
