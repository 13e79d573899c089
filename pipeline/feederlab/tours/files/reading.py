"""The one way from a file to Ports, for `solve` and for studies."""

from dataclasses import replace
from pathlib import Path
from typing import TextIO

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import Listing, folded
from feederlab.formats.reading import Measured, read_listing, with_distances
from feederlab.formats.tables.text import blamed
from feederlab.geography.passages import named
from feederlab.support.words import some
from feederlab.tours.files.benchmarks.tsplib import is_tsplib, read_tsplib
from feederlab.tours.files.cargo import checked_cargo, read_cargo
from feederlab.tours.files.description import what_was_read
from feederlab.tours.files.listing import Cargo, TourListing
from feederlab.tours.files.options import FileOptions
from feederlab.tours.model.ports import Ports


def read_ports(path: Path, options: FileOptions, earlier: Measured | None = None) -> Ports:
    """Read a port list, a distance table or a TSPLIB file. The hub comes first in the result."""

    def as_tsplib(file: TextIO, beginning: str) -> TourListing | None:
        return read_tsplib(file, options) if is_tsplib(beginning) else None

    found = read_listing(path, options, as_tsplib)
    with blamed(path):
        listing = _for_tours(found, options)
        if len(listing.names) < 2:
            raise InputError(f"it has {len(listing.names)} ports, and a route needs at least 2.")
        hub = find_hub(listing, options.hub)
    listing = with_distances(listing, path, options, as_tsplib, earlier)
    assert listing.distance is not None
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
        read_as=what_was_read(listing, hub, path.name),
    )
    return _with_cargo(ports, checked_cargo(listing.cargo, listing.names, hub), path).with_hub(hub)


def _for_tours(listing: Listing, options: FileOptions) -> TourListing:
    """A benchmark file comes with its cargo. That of a port list is in its other columns."""
    if isinstance(listing, TourListing):
        return listing
    cargo = Cargo()
    if listing.other_columns and not options.ignore_cargo:
        cargo = read_cargo(listing.other_columns, options)
    return TourListing(**vars(listing), cargo=cargo)


def _with_cargo(ports: Ports, cargo: Cargo, path: Path) -> Ports:
    remarks = (
        r._replace(text=f"{path}: {r.text}") if r.level == "fault" else r for r in cargo.remarks
    )
    facts = {name: value for name, value in vars(cargo).items() if name not in ("per_port", "rows")}
    facts |= cargo.per_port
    facts["remarks"] = tuple(remarks)
    return replace(ports, **facts)


def find_hub(listing: TourListing, hub: str | None) -> int:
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
