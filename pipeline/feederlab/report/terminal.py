"""The short table that ends a study."""

import textwrap

from feederlab.report.analysis import Analysis
from feederlab.report.findings import findings
from feederlab.report.wording import heading, shown, with_interval

_MOST_ROWS = 40
_FINDINGS = 2


def closing_table(analysis: Analysis) -> str:
    """By configuration if that fits on a screen, else by the first swept setting, else by arm."""
    if analysis.runs.empty:
        return "No trial has finished yet."
    by, table = analysis.swept, analysis.comparable(analysis.summary)
    if len(table) > _MOST_ROWS:
        by = [name for name in by if table[name].nunique() * len(analysis.arms) <= _MOST_ROWS][:1]
        table = analysis.pooled(*by) if by else analysis.overall
    columns = [*by, "arm", "trials", "length", "g", "g_iter", "m_star", "violation_rate"]
    if len(set(analysis.solvers.values())) > 1:
        columns.append("gap")
    rows = [list(map(heading, columns))]
    for row in table.to_dict("records"):
        cells = {name: shown(name, row[name]) for name in columns} | {"g": with_interval(row, "g")}
        rows.append(list(cells.values()))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if name == "arm" else cell.rjust(width)
            for name, cell, width in zip(columns, row, widths, strict=True)
        )
        for row in rows
    ]
    told = [f"{one.headline} {one.detail}" for one in findings(analysis)[:_FINDINGS]]
    pooled = [name for name in analysis.swept if name not in by]
    lines += [f"(pooled over {', '.join(pooled)})"] if pooled else []
    return "\n".join([*lines, "", *(textwrap.fill(text, 96) for text in told)])
