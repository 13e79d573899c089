"""Which arm wins."""

from collections.abc import Iterator

import pandas as pd

from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import Finding, judged, ranking
from feederlab.report.wording import with_interval

_ARMS_TOLD_ONE_BY_ONE = 3


def on_arms(analysis: Analysis) -> Iterator[Finding]:
    if analysis.compared.empty:
        row = analysis.overall.iloc[0]
        detail = "It found no route."
        if pd.notna(row["length"]):
            length, fleet = with_interval(row, "length"), with_interval(row, "m_star")
            detail = f"Its mean length is {length}, with {fleet} feeders."
        yield Finding("arms", f"{row['arm']} has no arm to be compared with.", detail)
    elif len(analysis.compared) > _ARMS_TOLD_ONE_BY_ONE:
        yield Finding("arms", *ranking(analysis.compared, analysis.base))
    else:
        for row in analysis.compared.to_dict("records"):
            headline, detail = judged(row, row["arm"], analysis.base)
            own = analysis.summary.loc[analysis.summary["arm"] == row["arm"], "verdict"]
            if len(own) > 1:
                better, worse = (own == "better").sum(), (own == "worse").sum()
                detail += f" Of {len(own):,} configurations, each by itself, it is shown better"
                detail += f" in {better:,} and worse in {worse:,}."
            if analysis.runs["seed"].nunique() == 1:
                detail += " One seed can show nothing: add seeds."
            yield Finding("arms", headline, detail)
