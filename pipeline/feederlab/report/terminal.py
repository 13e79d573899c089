"""The tables and the findings that end a study in the terminal."""

import textwrap
from collections.abc import Sequence

import pandas as pd

from feederlab.report.analysis import Analysis
from feederlab.report.findings import findings
from feederlab.report.findings.phrases import left_out, sentences
from feederlab.report.wording import heading, shown, with_interval

WIDTH = 80
_MOST_ROWS = 30
_FINDINGS = 2


def closing_text(analysis: Analysis) -> str:
    """By configuration if that fits on a screen, else by the first swept setting, else by arm."""
    if not len(analysis.solved):
        return "No trial has finished yet."
    by, table, note = analysis.study.swept, analysis.comparable(analysis.summary), ""
    if len(table) > _MOST_ROWS or not by:
        by = [n for n in analysis.separable if len(analysis.pooled(n).table) <= _MOST_ROWS][:1]
        table, unshared, _ = analysis.pooled(*by)
        pooled = ", ".join(name for name in analysis.swept if name not in by)
        note = sentences(f"Pooled over {pooled}." * bool(pooled), left_out(analysis, unshared))
    own = ["trials", "length", "m_star", "violation_rate"]
    own += ["gap"] * (len(set(analysis.solvers.values())) > 1)
    blocks = [_aligned(table, [*by, "arm", *own])]
    if len(compared := table[table["verdict"].notna()]):
        columns = [*by, "arm", "g", "g_iter", "score", "verdict"]
        columns += ["failures"] * bool(table["failures"].any())
        blocks.append(f"Against {analysis.base}:\n{_aligned(compared, columns)}")
    found = findings(analysis)
    told = [one for one in found if one.topic == "arms"][:-1] or found[:1]
    told += [one for one in found if one not in told][: max(1, _FINDINGS - len(told))]
    blocks += [textwrap.fill(text, WIDTH) for text in filter(None, [note, *map(str, told)])]
    return "\n\n".join(blocks)


def _aligned(table: pd.DataFrame, columns: Sequence[str]) -> str:
    rows = [list(map(heading, columns))]
    rows += [
        [with_interval(row, n) if n == "score" else shown(n, row[n]) for n in columns]
        for row in table.to_dict("records")
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if name in ("arm", "verdict") else cell.rjust(width)
            for name, cell, width in zip(columns, row, widths, strict=True)
        ).rstrip()
        for row in rows
    )
