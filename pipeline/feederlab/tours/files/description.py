"""The one line that tells the user what was read."""

from collections import Counter

import numpy as np

from feederlab.formats.listing import Listing
from feederlab.formats.positions.locodes import countries_near
from feederlab.geography.sphere import in_words
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list

_METRICS = {"sea": "by sea", "great-circle": "by great circle", "euclidean": "in straight lines"}
_SAMPLED_POINTS = 300


def what_was_read(listing: Listing, hub: int, file: str) -> str:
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
