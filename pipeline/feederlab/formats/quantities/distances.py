"""The unit of a file's distances, which matters once a speed turns them into hours."""

from feederlab.formats.listing import L
from feederlab.formats.quantities.headings import unit_in
from feederlab.formats.quantities.units import DISTANCE, Unit

_BESIDE_A_UNIT = "x y distance distances dist length port ports from to by canal one way"


def distance_unit(heading: str) -> Unit | None:
    return unit_in(heading, DISTANCE, _BESIDE_A_UNIT.split())


def with_unit(listing: L, unit: Unit | None) -> L:
    if unit and DISTANCE.knows(unit):
        listing.unit, listing.unknown_unit = unit.name, ""
    elif unit:
        # "miles" is true of either mile.
        listing.unit = "miles" if unit.name.casefold() == "miles" else "units"
        listing.unknown_unit = unit.name
    return listing
