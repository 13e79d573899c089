"""A plan as a workbook, with all that its page has. Figures are numbers, and names are texts."""

import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from feederlab.networks.answer import tables, text
from feederlab.networks.answer.network_map import names_in
from feederlab.networks.answer.page import pictures_of
from feederlab.networks.answer.parts import PricedNetwork
from feederlab.networks.answer.tables import Number
from feederlab.reporting.figures.fonts import with_fonts_for
from feederlab.reporting.figures.style import plot_style

_WIDTH_OF_SENTENCES, _WIDEST = 120, 60  # characters


def save_workbook(plan: PricedNetwork, path: Path) -> None:
    """Its sheet `services` is one that `--services` reads."""
    book = Workbook()
    _add_summary(book.worksheets[0], plan)
    with plot_style(), with_fonts_for(names_in(plan)):
        for name, figure in pictures_of(plan).items():
            figure.savefig(picture := io.BytesIO(), format="png", dpi=110, bbox_inches="tight")
            book.create_sheet(name).add_image(Image(picture), "A1")
    for name, (headings, rows) in {
        "account": tables.account(plan, by_year=True),
        "by service": tables.services(plan),
        "lanes": tables.lanes(plan),
        "carried": tables.carried(plan),
        "left behind": tables.left_behind(plan),
    }.items():
        if rows:
            _add_table(book.create_sheet(name), headings, rows)
    timetables = book.create_sheet("timetables")
    for service in plan.services:
        table = tables.timetable(service)
        _add_row(timetables, [text.title_of(service)], is_bold=True)
        _add_table(timetables, table.headings, [*table.rows, [""]])
    timetables.freeze_panes = None
    _add_table(book.create_sheet("services"), *plan.calls)
    book.save(path)


def _add_summary(sheet: Worksheet, plan: PricedNetwork) -> None:
    sheet.title = "summary"
    today = plan.today
    faults = [f"{text.on_todays_faults(today)} {today.reason}"] if today and today.reason else []
    for title, sentences in (
        (text.headline(plan), text.first_lines(plan)),
        ("What changes", [*faults, *plan.changes]),
        ("What this rests on", list(text.assumptions(plan))),
    ):
        for number, sentence in enumerate([title, *sentences, ""] if sentences else []):
            _add_row(sheet, [sentence], is_bold=not number)
            sheet.cell(sheet.max_row, 1).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.column_dimensions["A"].width = _WIDTH_OF_SENTENCES


def _add_table(sheet: Worksheet, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    _add_row(sheet, headings, is_bold=True)
    header = sheet[sheet.max_row]
    for row in rows:
        _add_row(sheet, row)
    sheet.freeze_panes = "A2"
    for place, cell in enumerate(header[: len(headings)]):
        own = [row[place] for row in rows if row[place:]]
        width = max(len(str(each)) for each in (cell.value, *own)) + 3
        column = sheet.column_dimensions[cell.column_letter]
        column.width = max(column.width, min(width, _WIDEST))
        if any(isinstance(each, Number | int | float) for each in own):
            cell.alignment = Alignment(horizontal="right")


def _add_row(sheet: Worksheet, row: Iterable[object], is_bold: bool = False) -> None:
    row = list(row)
    sheet.append(list(map(_value, row)))
    for cell, given in zip(sheet[sheet.max_row], row, strict=False):
        cell.font = Font(bold=is_bold)
        if isinstance(given, str):
            cell.data_type = "s"  # also if it begins as a formula does
        elif isinstance(given, Number):
            form = "#,##0" + ".0" * given.decimals
            cell.number_format = f"+{form};-{form};0" if given.is_a_change else form


def _value(given: object) -> object:
    if isinstance(given, Number):
        return None if math.isnan(given.value) else float(given.value)
    return ILLEGAL_CHARACTERS_RE.sub(" ", given) if isinstance(given, str) else given
