"""Finding a case's ports and classes by what a user calls them."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import folded
from feederlab.formats.positions.locodes import Port as ListedPort
from feederlab.formats.positions.locodes import codes_named, is_locode, look_up
from feederlab.geography.sphere import arc
from feederlab.networks.model.case import Case, ShipClass
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list

_ONE_PORT_NM = 60
_BETWEEN_NAMES = re.compile(r"(\s*[-–—→>›»⇒➔=/,;|+&]+\s*|\s+(?:to\s+|and\s+)?)")
_MOST_WORDS = 8  # of a name


class Names:
    """Finds a port or a class by its name, or by its code. Case and accents do not matter."""

    def __init__(
        self,
        what: str,
        names: Sequence[str],
        codes: Sequence[str] = (),
        positions: Floats | None = None,
    ) -> None:
        self._what, self._names, self._codes, self._positions = what, names, codes, positions
        self._exact = {name: place for place, name in enumerate(names)}
        self._near: dict[str, set[int]] = {}
        for spellings in (names, codes):
            for place, spelling in enumerate(spellings):
                self._near.setdefault(folded(spelling), set()).add(place)

    def has(self, name: str) -> bool:
        return bool(name) and self._place(name) is not None

    def find(self, name: str) -> int:
        if not name:
            raise InputError(f"it names no {self._what}.")
        if (place := self._place(name)) is None:
            raise InputError(
                f"{name!r} is no {self._what} of the case.{suggestion(name, self._names)} "
                f"It has: {comma_list(self._names)}."
            )
        return place

    def in_a_row(self, text: str) -> Iterator[int]:
        """The ports of a list such as "Aby - Le Havre". A name may have a hyphen of its own."""
        # Words and separators take turns.
        pieces = [text] if self.has(text) else _BETWEEN_NAMES.split(text.strip(" .;,"))
        while pieces:
            lengths = range(min(len(pieces), 2 * _MOST_WORDS - 1), 0, -2)
            names = (
                (n, name) for n in lengths for name in _spellings(pieces[:n]) if self.has(name)
            )
            to_a_sign = next(
                (n for n in range(1, len(pieces), 2) if pieces[n].strip()), len(pieces)
            )
            length, name = next(names, (to_a_sign, "".join(pieces[:to_a_sign])))
            yield self.find(name)
            del pieces[: length + 1]

    def _place(self, name: str) -> int | None:
        """A name may have the apostrophe that keeps it from being a spreadsheet's formula."""
        for spelling in (name, name.removeprefix("'")):
            if (place := self._spelled(spelling)) is not None:
                return place
        listed = look_up(name) if self._codes and is_locode(name) else None
        place = self._spelled(listed.name) if listed else None
        return place if listed and place is not None and self._is_at(place, listed) else None

    def _spelled(self, spelling: str) -> int | None:
        places = self._near.get(folded(spelling), ())
        return self._exact.get(spelling, min(places) if len(places) == 1 else None)

    def _is_at(self, place: int, listed: ListedPort) -> bool:
        """Whether a port of the case is that which UN/LOCODE has by its name, and no namesake."""
        own = look_up(self._codes[place]) or look_up(self._names[place])
        position = own and own.position if self._positions is None else self._positions[place]
        if position is None:
            return not self._codes[place] and len(codes_named(listed.name)) == 1
        return bool(arc(np.array(position), np.array(listed.position)) < _ONE_PORT_NM)


def _spellings(pieces: Sequence[str]) -> tuple[str, str]:
    """The last call of a rotation may be in brackets."""
    return "".join(pieces), "".join(pieces).strip("()")


def names_of_ports(case: Case) -> Names:
    names, codes = [port.name for port in case.ports], [port.code for port in case.ports]
    return Names("port", names, codes, case.coordinates if case.geographic else None)


def names_of_classes(fleet: Sequence[ShipClass]) -> Names:
    return Names("class", [ship_class.name for ship_class in fleet])
