"""The ways between a case's ports: from its own table, or else by sea."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from feederlab.errors import InputError
from feederlab.formats.distances import tables
from feederlab.formats.distances.gaps import settled
from feederlab.formats.listing import Listing
from feederlab.formats.quantities.units import DISTANCE
from feederlab.formats.reading import with_distances, with_the_unit_given
from feederlab.geography.passages import PASSAGES, named
from feederlab.geography.sea import sea_table
from feederlab.networks.files.options import CaseOptions
from feederlab.networks.files.sources import Source, Sources
from feederlab.networks.model.case import ShipClass, Ways

_MILES_IN_A = {unit.name: unit.size for unit in DISTANCE.units.values()}


def with_miles(ports: Listing, sources: Sources, options: CaseOptions) -> Listing:
    """With distances in nautical miles. Those that name no unit are taken to be in them."""
    if source := sources.tables.get("distances"):
        ports = _from_the_table(ports, source, options)
    else:
        ports = with_distances(ports, sources.tables["ports"].path, options, lambda *_: None, None)
    if ports.unit == "degrees":
        raise InputError("A ship's speed needs miles, not degrees. Choose another --metric.")
    if ports.unknown_unit:
        raise InputError(
            f"The distances are in {ports.unknown_unit!r}, which is not a unit that is known for "
            "certain. Say which it is with --distance-unit nm, km, metres or statute-miles."
        )
    assert ports.distance is not None
    return replace(ports, distance=ports.distance * _MILES_IN_A.get(ports.unit, 1.0))


def _from_the_table(ports: Listing, source: Source, options: CaseOptions) -> Listing:
    with source.grid(options.encoding) as grid:
        if options.avoid or options.metric:
            raise InputError("--avoid and --metric need a case without a table of distances.")
        if not (table := tables.read_table(grid, options)):
            raise InputError("it must be square, or have the columns from, to and distance.")
        ports = tables.cut_down(table, ports)
        assert ports.distance is not None
        ports.distance = settled(ports.distance, ports.names, options.zeros)
        ports.account = ports.account.with_more(*table.account.entries)
        return with_the_unit_given(ports, options)


def ways_of(ports: Listing, fleet: Sequence[ShipClass], options: CaseOptions) -> Ways:
    """All classes take the shortest way. Only the ways by sea are known to pass a canal."""
    assert ports.distance is not None
    fees = np.zeros((len(fleet), *ports.distance.shape))
    for canal in ("panama", "suez"):
        of_each = np.nan_to_num([getattr(ship, f"{canal}_fee") for ship in fleet])
        fees += of_each[:, None, None] * legs_through(canal, ports, options)
    return Ways(np.repeat(ports.distance[None], len(fleet), axis=0), fees)


def legs_through(canal: str, ports: Listing, options: CaseOptions) -> NDArray[np.bool_]:
    if ports.metric != "sea" or ports.coordinates is None:
        return np.zeros((len(ports.names),) * 2, bool)
    passages = sea_table(ports.coordinates, named(options.avoid or "")).passages
    return (passages >> list(PASSAGES).index(canal) & 1).astype(bool)
