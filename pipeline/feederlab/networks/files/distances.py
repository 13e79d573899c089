"""A case's own table of distances, in any form that `solve` reads."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.distances import read_table, resolve_gaps, with_table_distances
from feederlab.formats.listing import Listing
from feederlab.formats.options import ListOptions
from feederlab.formats.quantities.units import DISTANCE
from feederlab.formats.reading import with_unit_option
from feederlab.formats.tables.grid import Grid, Row
from feederlab.networks.files import vocabulary
from feederlab.networks.files.description import Column, Part
from feederlab.networks.files.layouts import is_a_comment

UNITS = {unit.name: unit for unit in DISTANCE.units.values()}


def _table_in(part: Part, options: ListOptions) -> Listing:
    """Read a sheet of distances, with its remarks on top, where any of them may give the unit."""
    sheet = part.sheet
    rows = [row for row in sheet.rows if not is_a_comment(row)]
    while rows and rows[-1].text in part.frame.remarks[1:]:
        rows.pop()
    titles = [Row(0, [remark]) for remark in part.frame.remarks[:30]]
    if table := read_table(Grid([*titles, *rows], sheet.separator), options):
        return with_unit_option(table, options)
    raise InputError("it must be square, or have the columns from, to and distance.")


def drafted_column(part: Part, options: ListOptions) -> Column:
    field = vocabulary.tables()["distances"].fields["distance"]
    column = Column("distances", -1, field.name, field)
    with suppress(InputError):  # The reading says what is wrong.
        table = _table_in(part, options)
        column.units = {"distance": UNITS[table.unit]} if table.unit in UNITS else {}
        if table.unknown_unit:
            choices = (replace(column, units={"distance": unit}) for unit in UNITS.values())
            column.ask(f"They are in {table.unknown_unit!r}, which is no certain unit.", *choices)
    return column


def with_own_distances(ports: Listing, part: Part, options: ListOptions) -> Listing:
    """The ports with the table's distances in nm, which are NaN for a pair that it lacks."""
    if options.avoid or options.metric:
        raise InputError("--avoid and --metric need a case without a table of distances.")
    table = _table_in(part, options)
    ports = with_table_distances(table, ports, must_have_all=False)
    assert ports.distance is not None
    lacking = (
        np.isnan(ports.distance)
        & np.isnan(ports.distance.T)
        & ~np.eye(len(ports.names), dtype=bool)
    )
    distance = resolve_gaps(np.where(lacking, np.inf, ports.distance), ports.names, options.zeros)
    size = part.columns[0].units.get("distance", UNITS["nm"]).size
    account = ports.account.with_more(*table.account.entries)
    return replace(ports, distance=np.where(lacking, np.nan, distance) * size, account=account)


def in_miles(ports: Listing) -> Listing:
    """Distances that were measured between positions."""
    if ports.unit == "degrees":
        raise InputError("A ship's speed needs miles, not degrees. Choose another --metric.")
    if ports.unknown_unit:
        raise InputError(
            f"The positions are in {ports.unknown_unit!r}, which is not a unit that is known for "
            "certain. Say which it is with --distance-unit nm, km, metres or statute-miles."
        )
    size = float(UNITS.get(ports.unit, UNITS["nm"]).size)
    return replace(ports, distance=np.asarray(ports.distance) * size)
