"""How a case is read, as `check` prints it."""

from collections.abc import Iterator

from feederlab.networks.answer.tables import Table
from feederlab.networks.answer.text import filled
from feederlab.networks.files.description import OPEN, UNREAD, Part
from feederlab.networks.files.layouts import COLUMNS, MATRIX
from feederlab.networks.files.reading import Reading
from feederlab.networks.model.case import Case
from feederlab.support.words import capitalised, counted, listed, plural


def summary_of(case: Case) -> str:
    """What was read, in a line."""
    ships = counted(sum(ship_class.ships for ship_class in case.fleet), "ship")
    sizes = f"{counted(len(case.ports), 'port')}, {counted(len(case.demands), 'demand')}"
    return f"Read {case.name}: {sizes} and {ships}. {' '.join(case.read_as)}"


def as_text(reading: Reading) -> str:
    description = reading.description
    blocks = ["\n".join(_of_a_sheet(part)) for part in description.parts]
    if description.currency and isinstance(description.currency, str):
        blocks.append(f"The currency is {description.currency}.")
    if case := reading.case:
        volume = f"The demand is {case.volume:,.0f} {case.unit or 'units'} a week."
        blocks += [filled(f"{summary_of(case)} {volume}"), "No question is open."]
    return "\n\n".join(blocks)


def _of_a_sheet(part: Part) -> Iterator[str]:
    name = capitalised(called) if (called := part.sheet.label).startswith("sheet ") else called
    if part.table == UNREAD:
        yield f"{name} is {'in question' if part.question else 'not read'}."
        return
    line = "column" if part.layout == COLUMNS else "row"
    numbers = listed(list(map(str, part.header)))
    header = f", with its headings in {plural(line, len(part.header))} {numbers}" * bool(numbers)
    form = " as a matrix" * (part.layout == MATRIX)
    yield f"{name} {'may be' if part.question else 'is'} the table {part.table}{form}{header}."
    rows = [[c.heading, OPEN if c.question else str(c)] for c in part.columns]
    rows += [
        [field, OPEN] for field, value in part.for_all_rows.items() if not isinstance(value, str)
    ]
    rows += [
        [name, f"lies at {at if isinstance(at, str) else OPEN}"]
        for name, at in part.positions.items()
    ]
    if rows:
        yield str(Table(rows[0], rows[1:]))
