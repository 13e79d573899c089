"""The one way from a file to Ports, for `solve` and for studies."""

import io
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from feederlab.errors import InputError, suggestion
from feederlab.formats.benchmarks.tsplib import is_tsplib, read_tsplib
from feederlab.formats.description import described
from feederlab.formats.distances import tables
from feederlab.formats.distances.gaps import settled
from feederlab.formats.listing import Cargo, Listing, folded, some
from feederlab.formats.maps.json_files import is_json, json_grid
from feederlab.formats.maps.xml_files import is_xml, xml_grid
from feederlab.formats.options import FileOptions
from feederlab.formats.portlist import read_port_list
from feederlab.formats.positions.plausibility import check_plane, check_positions, check_ways
from feederlab.formats.quantities.cargo import checked_cargo
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, text_grid
from feederlab.formats.tables.text import blamed, open_text
from feederlab.formats.tables.workbook import sheet_grid
from feederlab.geography.cache import METHOD
from feederlab.geography.passages import named
from feederlab.geography.sea import sea_table
from feederlab.geography.sphere import great_circle
from feederlab.problem.ports import Ports, euclidean
from feederlab.support.arrays import Floats
from feederlab.support.limits import MAX_FILE_BYTES

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

# Gives ports at these positions, with these passages closed, if a study has measured them before.
Measured = Callable[[Floats, tuple[str, ...]], Ports | None]


def read_ports(path: Path, options: FileOptions, earlier: Measured | None = None) -> Ports:
    """Read a port list, a distance table or a TSPLIB file. The hub comes first in the result."""
    if options.distances and options.metric:
        raise InputError("--distances and --metric both say how to measure: give one of them.")
    with blamed(path):
        listing = _read(path, options, _list_or_table)
        if len(listing.names) < 2:
            raise InputError(f"it has {len(listing.names)} ports, and a route needs at least 2.")
        hub = find_hub(listing, options.hub)
        _check_sense(listing, options)
    measured_by = Path(options.distances).expanduser() if options.distances else path
    with blamed(measured_by):
        if options.distances:
            table = _read(measured_by, replace(options, sheet=None), _table_only)
            listing = tables.cut_down(table, listing)
        elif options.metric or listing.distance is None:
            listing = _measured(listing, options, earlier)
        assert listing.distance is not None
        if listing.metric == "table":
            listing.distance = settled(listing.distance, listing.names, options.zeros)
        if options.avoid and listing.metric != "sea":
            raise InputError("--avoid needs distances by sea, and these are not measured so.")
    ports = Ports(
        names=tuple(listing.names),
        distance=listing.distance,
        coordinates=listing.coordinates,
        geographic=listing.geographic,
        metric=listing.metric,
        unit=listing.unit,
        d_max=listing.d_max,
        avoid=named(options.avoid or ""),
        sea_method=listing.sea_method,
        read_as=described(listing, hub, path.name),
    )
    return _with_cargo(ports, checked_cargo(listing.cargo, listing.names, hub), path).with_hub(hub)


def _check_sense(listing: Listing, options: FileOptions) -> None:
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


def _with_cargo(ports: Ports, cargo: Cargo, path: Path) -> Ports:
    remarks = (
        r._replace(text=f"{path}: {r.text}") if r.kind == "fault" else r for r in cargo.remarks
    )
    return replace(
        ports,
        deliver=cargo.per_port.get("deliver"),
        collect=cargo.per_port.get("collect"),
        stay=cargo.per_port.get("stay"),
        stay_is_distance=cargo.stay_is_distance,
        cargo_unit=cargo.cargo_unit,
        capacity=cargo.capacity,
        max_feeders=cargo.max_feeders,
        remarks=tuple(remarks),
    )


def _read(
    path: Path, options: FileOptions, interpret: Callable[[Grid, FileOptions], Listing]
) -> Listing:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than {MAX_FILE_BYTES >> 20} MB, which is the most allowed.")
    if not path.is_file():
        raise InputError("it is not a plain file.")
    with path.open("rb") as binary:
        magic = binary.read(4)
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
        if is_tsplib(beginning):
            return read_tsplib(file, options)
        return interpret(text_grid(file), options)


def _map_in(archive: Path) -> bytes | None:
    """The KML file in a KMZ file."""
    with suppress(Exception), zipfile.ZipFile(archive) as parts:  # A damaged one is told of later.
        (part,) = (
            member for member in parts.infolist() if member.filename.lower().endswith(".kml")
        )
        if part.file_size <= MAX_FILE_BYTES:
            return parts.read(part)
    return None


def _list_or_table(grid: Grid, options: FileOptions) -> Listing:
    if not grid.head:
        raise InputError("it is empty.")
    told = options.lat_column or options.lon_column or options.x_column or options.y_column
    is_a_list = told or (_is_headed_as_a_list(grid) and not options.from_column)
    table = None if is_a_list or options.distances else tables.read_table(grid, options)
    if options.distances and not is_a_list:  # The columns that are named are the other file's.
        table = tables.read_table(grid, FileOptions())
    return table or read_port_list(grid, options)


def _is_headed_as_a_list(grid: Grid) -> bool:
    """A table's ports may be called X and Y, but then they name its rows too."""
    row_names = {folded(row.cells[0]) for row in grid.head[1:]}
    for row in grid.head[:5]:
        cells = [cell for cell in row.cells[:200] if folded(cell) not in row_names]
        roles = {role for cell in cells for role in headers.roles_of(cell)}
        if ({"lat", "lon"} <= roles or {"x", "y"} <= roles) and "distance" not in roles:
            return True
    return False


def _table_only(grid: Grid, options: FileOptions) -> Listing:
    if table := tables.read_table(grid, options):
        return table
    raise InputError(
        "it is no distance table. It must be square, or have the columns from, to and distance."
    )


def _measured(listing: Listing, options: FileOptions, earlier: Measured | None) -> Listing:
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
        return replace(listing, distance=stored.distance, sea_method=stored.sea_method)
    table = sea_table(points, named(options.avoid or ""))
    check_ways(listing.names, points, table)
    return replace(listing, distance=table.miles, sea_method=METHOD)


def find_hub(listing: Listing, hub: str | None) -> int:
    """By name; else by name or code without regard to case, accents and spaces."""
    if hub is None:
        return listing.depot
    if hub in listing.names:
        return listing.names.index(hub)
    for known in (listing.names, listing.codes):
        matches = [place for place, name in enumerate(known) if folded(name) == folded(hub)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            names = some([listing.names[place] for place in matches])
            raise InputError(f"the hub {hub!r} may be any of {names}. Give its exact name.")
    hint = suggestion(hub, [*listing.names, *filter(None, listing.codes)])
    raise InputError(
        f"the hub {hub!r} is not one of its ports.{hint} It has: {some(listing.names)}."
    )
