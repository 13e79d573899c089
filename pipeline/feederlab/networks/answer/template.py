"""An empty workbook for a case, with each column explained."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from feederlab.formats.quantities.units import CARGO, Unit
from feederlab.networks.files.description import Column
from feederlab.networks.files.sources import HELP_SHEET
from feederlab.networks.files.vocabulary import Field, tables

_HOW = (
    "Fill in the sheets ports, demand and fleet, and leave empty what you do not need. To use "
    "another unit, change it in the heading, as to (FFE/year) or (ft). Then run `feederlab check` "
    "on this workbook."
)


def save_template(path: Path, currency: Unit) -> None:
    book = Workbook()
    guide = book.worksheets[0]
    guide.title = HELP_SHEET
    guide.append([_HOW])
    guide.merge_cells("A1:C1")
    guide.row_dimensions[1].height = 48
    for name, table in tables().items():
        fields = [field for field in table.fields.values() if field.help]
        headings = [_heading(field, currency) for field in fields]
        _add_a_table(book.create_sheet(name), headings, fields)
        guide.append([])
        guide.append([name, None, table.help])
        guide.cell(guide.max_row, 1).font = Font(bold=True, size=13)
        for heading, field in zip(headings, fields, strict=True):
            is_needed = field.is_needed or field.name == "port"
            guide.append([heading, "needed" if is_needed else "optional", field.help])
    for letter, width in zip("ABC", (36, 10, 100), strict=True):
        guide.column_dimensions[letter].width = width
    guide["A1"].alignment = Alignment(wrap_text=True, vertical="top")
    book.save(path)


def _heading(field: Field, currency: Unit) -> str:
    units = {"currency": currency, "cargo": CARGO.units["teu"], **field.usual_units}
    _, _, unit = str(Column("", 0, field.name, field, units)).partition(" in ")
    unit = unit.removesuffix("/day") if field.name.endswith("_per_day") else unit
    return f"{field.name} ({unit})" if unit else field.name


def _add_a_table(sheet: Worksheet, headings: list[str], fields: list[Field]) -> None:
    sheet.append(headings)
    sheet.freeze_panes = "A2"
    for cell, field in zip(sheet[1], fields, strict=True):
        cell.font = Font(bold=True)
        cell.comment = Comment(field.help, "feederlab", height=90, width=280)
        sheet.column_dimensions[cell.column_letter].width = max(len(str(cell.value)) + 3, 14)
