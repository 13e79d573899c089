"""From a file of any format to a list of ports, and on to the distances between them."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.distances import read_table, resolve_gaps, with_table_distances
from feederlab.formats.listing import L, Listing, folded
from feederlab.formats.lists.port_list import read_port_list
from feederlab.formats.opening import beginning_of, error_context, on_guessed_encodings, open_file
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.coordinates import check_plane, check_sea_routes, doubts_about
from feederlab.formats.quantities.headings import with_unit
from feederlab.formats.quantities.units import DISTANCE
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, text_grid
from feederlab.formats.tables.workbook import warn_of_hidden_rows
from feederlab.formats.unread.account import Unread
from feederlab.formats.unread.judging import classify_leftover
from feederlab.geography.cache import METHOD
from feederlab.geography.passages import named
from feederlab.geography.plane import euclidean
from feederlab.geography.sea import sea_table
from feederlab.geography.sphere import great_circle
from feederlab.support.arrays import Floats

log = logging.getLogger(__name__)

# Gives the distances between these positions with these passages closed, and the method that
# measured them, if a study has them already.
Measured = Callable[[Floats, tuple[str, ...]], tuple[Floats, int] | None]

# Reads a text file of a format that the caller knows. Its second argument is the file's beginning.
# It gives None, and reads nothing, if the file has another format.
TextReader = Callable[[TextIO, str], Listing | None]
_ROWS_WITH_HEADINGS, _CELLS_WITH_HEADINGS = 5, 200  # how far to look for them


def read_listing(path: Path, options: ListOptions, other_format: TextReader) -> Listing:
    """Read a port list or a distance table."""
    if options.distances and options.metric:
        raise InputError("--distances and --metric both say how to measure: give one of them.")
    with error_context(path):
        return _read(path, options, _list_or_table, other_format)


def with_distances(
    listing: L, path: Path, options: ListOptions, other_format: TextReader, earlier: Measured | None
) -> L:
    """Add distances: from the user's table, else from the file itself, else measured."""
    with error_context(path):
        _check_sense(listing, options)
    measured_by = Path(options.distances).expanduser() if options.distances else path
    with error_context(measured_by):
        if options.distances:
            table = _read(measured_by, replace(options, sheet=None), _table_only, other_format)
            listing.guesses = [*listing.guesses, *table.guesses]
            listing = with_table_distances(table, listing)
            listing.account = listing.account.with_more(*_of_the_table(table, measured_by.name))
        elif options.metric or listing.distance is None:
            listing = _measured(listing, options, earlier)
        assert listing.distance is not None
        if listing.metric == "table":
            listing.distance = resolve_gaps(listing.distance, listing.names, options.zeros)
        if options.avoid and listing.metric != "sea":
            raise InputError("--avoid needs distances by sea, and these are not measured so.")
        return with_unit_option(listing, options)


def _of_the_table(table: Listing, file: str) -> Iterator[Unread]:
    for entry in table.account.entries:
        yield entry._replace(name=f"{entry.name} in {file}", is_a_column=False)


def with_unit_option(listing: L, options: ListOptions) -> L:
    if not options.distance_unit:
        return listing
    if listing.metric in ("sea", "great-circle") or listing.unit == "degrees":
        raise InputError("--distance-unit is for a table, or for x and y, and not for degrees.")
    return with_unit(listing, DISTANCE.units[options.distance_unit.removesuffix("-miles")])


def _check_sense(listing: Listing, options: ListOptions) -> None:
    points = listing.coordinates
    if points is None or listing.distance is not None:
        return
    if listing.geographic or options.metric in ("sea", "great-circle"):
        if options.metric != "euclidean" and (np.abs(points) <= (180, 90)).all():
            told = (
                options.lat_column
                or options.lon_column
                or options.position_order
                or options.distances
            )
            listing.doubts = doubts_about(listing.names, points, bool(told))
            for doubt in listing.doubts:
                log.warning("%s", doubt)
    elif not (options.metric or options.distances):
        check_plane(points)


def _read(
    path: Path,
    options: ListOptions,
    interpret: Callable[[Grid, ListOptions], Listing],
    other_format: TextReader,
) -> Listing:
    with open_file(path, options.sheet, options.encoding) as (content, guess):
        guesses = on_guessed_encodings({path.name: guess})
        if not isinstance(content, Grid):
            if listing := other_format(content, beginning_of(content)):
                return replace(listing, guesses=guesses)
            content = text_grid(content)
        warn_of_hidden_rows(content.hidden_rows, path.name)
        listing = interpret(content, options)
    account = listing.account.with_more(*map(classify_leftover, content.beside))
    return replace(listing, account=account, guesses=guesses)


def _list_or_table(grid: Grid, options: ListOptions) -> Listing:
    if not grid.head:
        raise InputError("it is empty.")
    told = options.lat_column or options.lon_column or options.x_column or options.y_column
    is_a_list = told or (_is_headed_as_a_list(grid) and not options.from_column)
    table = None if is_a_list or options.distances else read_table(grid, options)
    if options.distances and not is_a_list:  # The columns that are named are the other file's.
        table = read_table(grid, ListOptions(thousands=options.thousands))
    return table or read_port_list(grid, options)


def _is_headed_as_a_list(grid: Grid) -> bool:
    """A table's ports may be called X and Y, but then they name its rows too."""
    row_names = {folded(row.cells[0]) for row in grid.head[1:]}
    for row in grid.head[:_ROWS_WITH_HEADINGS]:
        cells = [cell for cell in row.cells[:_CELLS_WITH_HEADINGS] if folded(cell) not in row_names]
        roles = {role for cell in cells for role in headers.roles_of(cell)}
        if ({"lat", "lon"} <= roles or {"x", "y"} <= roles) and "distance" not in roles:
            return True
    return False


def _table_only(grid: Grid, options: ListOptions) -> Listing:
    if table := read_table(grid, options):
        return table
    raise InputError(
        "it is no distance table. It must be square, or have the columns from, to and distance."
    )


def _measured(listing: L, options: ListOptions, earlier: Measured | None) -> L:
    points, metric = listing.coordinates, options.metric
    if points is None:
        raise InputError(f"--metric {metric} needs coordinates, and it has none.")
    metric = metric or ("sea" if listing.geographic else "euclidean")
    if metric == "euclidean":
        unit = "degrees" if listing.geographic else listing.unit
        return replace(listing, distance=euclidean(points), metric=metric, unit=unit)
    if (np.abs(points) > (180, 90)).any():
        raise InputError(
            f"--metric {metric} needs degrees, but its x and y are out of their range."
        )
    listing = replace(listing, geographic=True, metric=metric, unit="nm", unknown_unit="")
    if metric == "great-circle":
        return replace(listing, distance=great_circle(points))
    if earlier and (stored := earlier(points, named(options.avoid or ""))):
        distance, method = stored
        return replace(listing, distance=distance, sea_method=method)
    table = sea_table(points, named(options.avoid or ""))
    check_sea_routes(listing.names, points, table)
    return replace(listing, distance=table.miles, sea_method=METHOD)
