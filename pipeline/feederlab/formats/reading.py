"""From a file of any format to a list of ports, and on to the distances between them."""

import io
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.distances import tables
from feederlab.formats.distances.gaps import settled
from feederlab.formats.listing import L, Listing, folded
from feederlab.formats.maps.json_files import is_json, json_grid
from feederlab.formats.maps.xml_files import is_xml, xml_grid
from feederlab.formats.options import ListOptions
from feederlab.formats.portlist import read_port_list
from feederlab.formats.positions.plausibility import check_plane, check_positions, check_ways
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, text_grid
from feederlab.formats.tables.text import blamed, open_text
from feederlab.formats.tables.workbook import sheet_grid
from feederlab.geography.cache import METHOD
from feederlab.geography.passages import named
from feederlab.geography.plane import euclidean
from feederlab.geography.sea import sea_table
from feederlab.geography.sphere import great_circle
from feederlab.support.arrays import Floats
from feederlab.support.limits import MAX_FILE_BYTES

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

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
    with blamed(path):
        return _read(path, options, _list_or_table, other_format)


def with_distances(
    listing: L, path: Path, options: ListOptions, other_format: TextReader, earlier: Measured | None
) -> L:
    """Add distances: from the user's table, else from the file itself, else measured."""
    with blamed(path):
        _check_sense(listing, options)
    measured_by = Path(options.distances).expanduser() if options.distances else path
    with blamed(measured_by):
        if options.distances:
            table = _read(measured_by, replace(options, sheet=None), _table_only, other_format)
            listing = tables.cut_down(table, listing)
        elif options.metric or listing.distance is None:
            listing = _measured(listing, options, earlier)
        assert listing.distance is not None
        if listing.metric == "table":
            listing.distance = settled(listing.distance, listing.names, options.zeros)
        if options.avoid and listing.metric != "sea":
            raise InputError("--avoid needs distances by sea, and these are not measured so.")
    return listing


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
            check_positions(listing.names, points, bool(told))
    elif not (options.metric or options.distances):
        check_plane(points)


def _read(
    path: Path,
    options: ListOptions,
    interpret: Callable[[Grid, ListOptions], Listing],
    other_format: TextReader,
) -> Listing:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than {MAX_FILE_BYTES >> 20} MB, which is the most allowed.")
    if not path.is_file():
        raise InputError("it is not a plain file.")
    with path.open("rb") as binary:
        magic = binary.read(len(_ZIP))
    if magic == _OLD_EXCEL:
        raise InputError("it is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if magic == _ZIP and (unpacked := _map_in(path)) is not None:
        return interpret(xml_grid(io.BytesIO(unpacked)), options)
    if magic == _ZIP:
        with sheet_grid(path, options.sheet) as grid:
            return interpret(grid, options)
    with open_text(path, options.encoding) as file:
        beginning = file.read(2**16)
        file.seek(0)
        if is_json(beginning):
            return interpret(json_grid(file.read()), options)
        if is_xml(beginning):
            return interpret(xml_grid(io.StringIO(file.read().lstrip())), options)
        return other_format(file, beginning) or interpret(text_grid(file), options)


def _map_in(archive: Path) -> bytes | None:
    """The KML file in a KMZ file."""
    with suppress(Exception), zipfile.ZipFile(archive) as parts:  # A damaged one is told of later.
        (part,) = (
            member for member in parts.infolist() if member.filename.lower().endswith(".kml")
        )
        if part.file_size <= MAX_FILE_BYTES:
            return parts.read(part)
    return None


def _list_or_table(grid: Grid, options: ListOptions) -> Listing:
    if not grid.head:
        raise InputError("it is empty.")
    told = options.lat_column or options.lon_column or options.x_column or options.y_column
    is_a_list = told or (_is_headed_as_a_list(grid) and not options.from_column)
    table = None if is_a_list or options.distances else tables.read_table(grid, options)
    if options.distances and not is_a_list:  # The columns that are named are the other file's.
        table = tables.read_table(grid, ListOptions())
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
    if table := tables.read_table(grid, options):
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
        unit = "degrees" if listing.geographic else "units"
        return replace(listing, distance=euclidean(points), metric=metric, unit=unit)
    if (np.abs(points) > (180, 90)).any():
        raise InputError(
            f"--metric {metric} needs degrees, but its x and y are out of their range."
        )
    listing = replace(listing, geographic=True, metric=metric, unit="nm")
    if metric == "great-circle":
        return replace(listing, distance=great_circle(points))
    if earlier and (stored := earlier(points, named(options.avoid or ""))):
        distance, method = stored
        return replace(listing, distance=distance, sea_method=method)
    table = sea_table(points, named(options.avoid or ""))
    check_ways(listing.names, points, table)
    return replace(listing, distance=table.miles, sea_method=METHOD)
