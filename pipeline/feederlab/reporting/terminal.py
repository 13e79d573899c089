"""What ends a study in the terminal: its tables, its conclusion and the next command."""

import re
import shlex
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Conclusion
from feederlab.reporting.phrases import left_out, pooled_over
from feederlab.reporting.report import Report
from feederlab.reporting.suite import Suite
from feederlab.reporting.suite_tables import GapTable
from feederlab.reporting.tables import Table, filled
from feederlab.reporting.text_tables import aligned
from feederlab.reporting.what_matters import factors
from feederlab.reporting.wording import Columns, formatted, heading, named, sentences, with_interval
from feederlab.store.layout import REPORT, arm_file
from feederlab.store.study import StoredStudy
from feederlab.support.uris import without_secrets
from feederlab.support.words import counted
from feederlab.sweeps.criteria import FEW_SEEDS
from feederlab.sweeps.tuning import TUNED_SUFFIX

WIDTH = 80
_MOST_ROWS, _LONGEST_NAME = 30, 22
_OF_EXECUTION = re.compile(
    r"\+*((ray|tracking)(\.\w+)?|report|run_timeout|keep_files)=|--trust-code"
)


def closing_text(report: Report, has_page: bool) -> str:
    analysis, answer, study = report.analysis, report.conclusion, report.analysis.study
    search = study.manifest.search
    tuned_file = arm_file(answer.arm) if search and answer.arm == search.arm + TUNED_SUFFIX else ""
    links = [f"Trials: {study.folder.place('trials')}"]
    if has_page:
        links.append(f"Report: {study.folder.place(REPORT)}")
    if tuned_file and study.folder.files("arm").get(tuned_file):
        links.append(f"The arm: {study.folder.place(tuned_file)}, for --config-dir")
    what_next = "\n".join([*links, *_next_commands(study, answer)])
    if answer.table:
        table = _table_as_text(answer.table, analysis.presentation.columns)
        blocks = [_as_text(answer), table, _tables(analysis) if report.settings else "", what_next]
    else:
        has_tables = len(analysis.solved) and not analysis.is_impossible
        blocks = [_filled(analysis.notes.caveat), _tables(analysis) if has_tables else ""]
        blocks += [what_next, _as_text(answer)] if tuned_file else [_as_text(answer), what_next]
    return "\n\n".join(filter(None, blocks))


def _as_text(answer: Conclusion) -> str:
    indent = 4 + max(len(label) for label, _ in answer.points)
    points = (_filled(text, f"  {label}".ljust(indent)) for label, text in answer.points)
    return "\n".join([_filled(answer.headline), *points])


def _filled(text: str, start: str = "") -> str:
    joined = text.replace(" %", "\0%")  # A figure keeps its unit.
    lines = textwrap.fill(joined, WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
    return lines.replace("\0", " ")


def _next_commands(study: StoredStudy, answer: Conclusion) -> Iterator[str]:
    address = without_secrets(str(study.folder.address), one_word=True)
    last = study.manifest.commands[-1]["command"] if study.manifest.commands else ""
    if answer.seeds_needed and last.startswith("feederlab ") and not study.manifest.gathered:
        words = [f"seed={_more_seeds(study, answer.seeds_needed)}", *_how_it_ran(last)]
        if study.is_raced:  # A race would stop where it has stopped before.
            words.append("race=false")
        purpose = "To go on:" if answer.seeds_needed == FEW_SEEDS else "To settle it:"
        yield _command(purpose, ["feederlab", "extend", address, *words])
    yield _command("To browse it:", ["feederlab", "ui", address])


def _how_it_ran(command: str) -> Iterator[str]:
    """The words of a command that say where it ran and where its code is. No study keeps those."""
    words = iter(shlex.split(command))
    for word in words:
        if word == "--config-dir":
            yield from (word, next(words))
        elif _OF_EXECUTION.match(word):
            yield word


def _more_seeds(study: StoredStudy, count: int) -> str:
    """A range of so many seeds, which starts at the first seed of the last command."""
    seeds = study.manifest.sweeps[-1].seed_ranges[0]
    if seeds.step != 1 and len(seeds) > 1:
        return f"range({seeds.start},{seeds.start + count * seeds.step},{seeds.step})"
    return f"range({seeds.start},{seeds.start + count})" if seeds.start else f"range({count})"


def _command(purpose: str, words: Sequence[str]) -> str:
    """A command, broken into lines that a shell takes as one."""
    lines = [purpose]
    for word in map(shlex.quote, words):
        if len(f"{lines[-1]} {word} \\") > WIDTH:
            lines.append("   ")
        lines[-1] += f" {word}"
    return " \\\n".join(lines)


def _tables(analysis: Analysis) -> str:
    """The arms' tables: by configuration if that fits the screen, else by a setting or by arm."""
    if analysis.suite and _fits(text := _of_a_suite(analysis.suite)):
        return text
    if analysis.study.swept and len(analysis.summary) <= _MOST_ROWS:
        text = _by(analysis, analysis.study.swept, analysis.comparable(analysis.summary))
        if _fits(text):
            return text
    ranked = dict.fromkeys([*factors(analysis), *analysis.separable])
    for by in (*([name] for name in ranked if name in analysis.separable), []):
        table, unshared, _ = analysis.pooled(*by)
        if not by or (len(table) <= _MOST_ROWS and _fits(_by(analysis, by, table))):
            break
    pooled = [name for name in analysis.swept if name not in by]
    note = sentences(pooled_over(pooled), left_out(analysis, unshared))
    return "\n\n".join(filter(None, [_by(analysis, by, table), _filled(note)]))


def _table_as_text(table: Table, formats: Columns) -> str:
    """A table of the report, with each heading on two lines so that more columns fit."""
    table = replace(table, formats=formats)
    headings = [re.fullmatch(r"(.*?[ _.])?([^ _.]*)", text) for text in table.headings]
    rows = [[(parts[line] or "").rstrip() for parts in headings if parts] for line in (1, 2)]
    rows += table.cells(_MOST_ROWS)
    lines = [aligned([row for row in rows if any(row)], left=())]
    if (more := len(table.shown) - _MOST_ROWS) > 0:
        lines.append(f"The report's tables/{table.name}.csv has {counted(more, 'more row')}.")
    return "\n".join([*lines, _filled(table.note)])


def _of_a_suite(suite: Suite) -> str:
    """Each arm's gaps, of which a large suite shows only the means."""
    table = GapTable.of(suite)
    headings, *rows = table.plain_gaps()
    if len(table.shown) > _MOST_ROWS:
        rows = rows[len(table.shown) :]
    title = f"Mean gap to {suite.above_what}, %:"
    return "\n".join([title, aligned([headings, *rows]), *map(_filled, table.meanings_of_marks)])


def _fits(text: str) -> bool:
    return max(map(len, text.splitlines())) <= WIDTH


def _by(analysis: Analysis, by: Sequence[str], table: pd.DataFrame) -> str:
    formats = analysis.presentation.columns
    cut = {n: f"…{n[1 - _LONGEST_NAME :]}" for n in analysis.arms if len(n) > _LONGEST_NAME}
    table = table.assign(arm=[cut.get(name, name) for name in table["arm"]])
    shown = ["trials", *analysis.kind.main_measures, "violation_rate"]
    blocks = [_frame_as_text(table, [*by, "arm", *shown], formats)]
    compared = table[table["verdict"].notna()]
    if len(compared):
        columns = [*by, "arm", *analysis.measures, "score", "verdict"]
        if table["failures"].any():
            columns.append("failures")
        text = _frame_as_text(compared, columns, formats)
        if not _fits(text):
            text = _frame_as_text(
                compared.drop(columns=["score_low", "score_high"]), columns, formats
            )
        blocks.append(f"Against {named(analysis.base)}:\n{text}")
    return "\n\n".join(blocks)


def _frame_as_text(table: pd.DataFrame, columns: Sequence[str], formats: Columns) -> str:
    columns = filled(table, columns)
    rows = [[heading(name, formats) for name in columns]]
    bounded = ["score"] if "score_low" in table else []
    rows += [
        [with_interval(row, n) if n in bounded else formatted(n, row[n], formats) for n in columns]
        for row in table.to_dict("records")
    ]
    return aligned(rows, left=[n for n, name in enumerate(columns) if name in ("arm", "verdict")])
