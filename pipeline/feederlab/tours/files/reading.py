"""The one way from a file to Ports, for `solve` and for studies."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import Listing, folded
from feederlab.formats.opening import error_context
from feederlab.formats.positions.locodes import countries_near
from feederlab.formats.reading import Measured, read_listing, with_distances
from feederlab.formats.unread.account import Account, Unread, without
from feederlab.formats.unread.judging import SEVERAL_HUBS, fleet_in, unread_comments
from feederlab.geography.passages import named
from feederlab.geography.sphere import in_words
from feederlab.support.arrays import Floats
from feederlab.support.limits import MAX_PORTS
from feederlab.support.words import comma_list
from feederlab.tours.files.cargo_columns import checked_cargo, read_other_columns
from feederlab.tours.files.listing import Cargo, TourListing
from feederlab.tours.files.options import FileOptions
from feederlab.tours.files.tsplib import (
    is_solomon,
    is_tsplib,
    listing_of,
    parse_solomon,
    parse_tsplib,
)
from feederlab.tours.model.origin import Origin
from feederlab.tours.model.ports import Ports, Remark

_METRICS = {"sea": "by sea", "great-circle": "by great circle", "euclidean": "in straight lines"}
_SAMPLED_POINTS = 300


def read_ports(path: Path, options: FileOptions, earlier: Measured | None = None) -> Ports:
    """Read a port list, a distance table or a benchmark file. The hub comes first in the result."""

    def as_a_benchmark(file: TextIO, beginning: str) -> TourListing | None:
        if is_solomon(beginning):
            return listing_of(parse_solomon(file), options)
        return listing_of(parse_tsplib(file, options), options) if is_tsplib(beginning) else None

    found = read_listing(path, options, as_a_benchmark)
    with error_context(path):
        listing = _for_tours(found, options)
        if len(listing.names) < 2:
            raise InputError(f"it has {len(listing.names)} ports, and a route needs at least 2.")
        hub = find_hub(listing, options.hub)
    listing = with_distances(listing, path, options, as_a_benchmark, earlier)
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
        read_as=_what_was_read(listing, hub, path.name),
        account=_account_of(listing),
        is_for_one_tour=listing.is_for_one_tour,
    )
    cargo = checked_cargo(listing.cargo, listing.names, hub)
    cargo.remarks += _on_the_unit(listing)
    cargo.remarks += (Remark("file", "note", guess) for guess in listing.guesses)
    if options.fleet_from_comment:
        fleets = filter(None, map(fleet_in, listing.comments))
        cargo.max_feeders = min(next(fleets, cargo.max_feeders or 0), MAX_PORTS) or None
    ports = _with_cargo(ports, cargo, path)
    return replace(ports, origin=_origin(ports, path, options)).with_hub(hub)


def _origin(ports: Ports, path: Path, options: FileOptions) -> Origin:
    changing = ("metric", "distances", "avoid", "ignore_cargo", "skip_missing")
    changes = [f"{name} is set" for name in changing if getattr(options, name)]
    fleet = 1 if ports.is_for_one_tour else ports.max_feeders
    if rules := ports.account.under(
        {"max_feeders": fleet or math.inf, "capacity": math.inf}
    ).ignored:
        changes.append(f"it is solved {without(rules)}")
    has_any_fleet = fleet == len(ports.names) - 1  # That stands for no limit.
    limits = {
        "d_max": ports.d_max,
        "capacity": ports.capacity,
        "max_feeders": None if has_any_fleet else fleet,
    }
    stated = {name: value for name, value in limits.items() if value}
    return Origin(path.absolute(), change=next(iter(changes), ""), limits=stated)


def _for_tours(listing: Listing, options: FileOptions) -> TourListing:
    """A benchmark file comes with its cargo. That of a port list is in its other columns."""
    if isinstance(listing, TourListing):
        return listing
    if listing.other_columns:
        return read_other_columns(listing, listing.other_columns, options)
    return TourListing(**vars(listing))


def _account_of(listing: TourListing) -> Account:
    account = listing.account.with_more(*unread_comments(listing.comments))
    if len(listing.depots) < 2:
        return account
    hubs = comma_list([listing.names[place] for place in listing.depots])
    advice = "One of them is the hub, which --hub chooses, and the others are plain ports."
    return account.with_more(Unread(f"the hubs {hubs}", rule=SEVERAL_HUBS, advice=advice))


def _on_the_unit(listing: Listing) -> Iterator[Remark]:
    if listing.unknown_unit:
        text = (
            f"the distances are in {listing.unknown_unit!r}, which is not a unit that is known for "
            "certain. Say which it is with --distance-unit nm, km, metres or statute-miles."
        )
        yield Remark("unit", "fault", text)


def _with_cargo(ports: Ports, cargo: Cargo, path: Path) -> Ports:
    remarks = (
        r._replace(text=f"{path}: {r.text}") if r.level == "fault" else r for r in cargo.remarks
    )
    fields = {
        name: value for name, value in vars(cargo).items() if name not in ("per_port", "rows")
    }
    fields |= cargo.per_port
    fields["remarks"] = tuple(remarks)
    ports = replace(ports, **fields)
    for remark in cargo.remarks:
        if remark.level == "fault":
            ports = ports.not_using(remark.about)
    return ports


def find_hub(listing: TourListing, hub: str | None) -> int:
    """The hub's place: by name, else by name or code without regard to case, accents and spaces."""
    if hub is None:
        return next(iter(listing.depots), 0)
    if hub in listing.names:
        return listing.names.index(hub)
    for known in (listing.names, listing.codes):
        matches = [place for place, name in enumerate(known) if folded(name) == folded(hub)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            names = comma_list([listing.names[place] for place in matches])
            raise InputError(f"the hub {hub!r} may be any of {names}. Give its exact name.")
    hint = suggestion(hub, [*listing.names, *filter(None, listing.codes)])
    text = f"the hub {hub!r} is not one of its ports.{hint} It has: {comma_list(listing.names)}."
    raise InputError(" ".join([text, *listing.guesses]))


def _what_was_read(listing: Listing, hub: int, file: str) -> str:
    assert listing.distance is not None
    unit = "the file's own unit" if listing.unit == "units" else listing.unit
    distances = f"Distances are in {unit} {_METRICS.get(listing.metric, '')}".rstrip()
    if forbidden := int(np.isinf(listing.distance).sum()):
        distances += f", and {forbidden:,} of the legs are forbidden, counting each direction"
    where = ""
    if listing.geographic and listing.coordinates is not None:
        where = f" The ports lie {_where(listing.coordinates)}."
    line = (
        f"Read {len(listing.names):,} ports from {file}: {', '.join(listing.read_as) or 'names'}. "
        f"{distances}. The hub is {listing.names[hub]}.{where}"
    )
    return " ".join([line, *listing.guesses])


def _where(points: Floats) -> str:
    longitudes = np.sort(points[:, 0])
    widest_gap = np.diff(longitudes, append=longitudes[0] + 360).argmax()
    west = longitudes[(widest_gap + 1) % len(points)]
    east = longitudes[widest_gap]
    south, north = (
        in_words(round(latitude, 1), "NS") for latitude in (points[:, 1].min(), points[:, 1].max())
    )
    sides = " to ".join(in_words(round(longitude, 1), "EW") for longitude in (west, east))
    box = f"from {south} to {north} and from {sides}"
    countries = Counter(countries_near(points[:: len(points) // _SAMPLED_POINTS + 1])).most_common()
    if not countries:
        return box
    return f"{box}, in or near {comma_list([country for country, _ in countries], most=4)}"
