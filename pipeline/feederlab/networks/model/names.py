"""Finding a case's ports and classes by what a user calls them."""

from collections.abc import Sequence

import numpy as np

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import folded
from feederlab.formats.positions.locodes import Port as ListedPort
from feederlab.formats.positions.locodes import has_a_namesake, is_locode, look_up
from feederlab.geography.sphere import arc
from feederlab.networks.model.case import Case, ShipClass
from feederlab.support.arrays import Floats
from feederlab.support.words import some

_ONE_PORT_NM = 60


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
                f"It has: {some(self._names)}."
            )
        return place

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
            return not self._codes[place] and not has_a_namesake(listed)
        return bool(arc(np.array(position), np.array(listed.position)) < _ONE_PORT_NM)


def names_of_ports(case: Case) -> Names:
    names, codes = [port.name for port in case.ports], [port.code for port in case.ports]
    return Names("port", names, codes, case.coordinates if case.geographic else None)


def names_of_classes(fleet: Sequence[ShipClass]) -> Names:
    return Names("class", [ship_class.name for ship_class in fleet])
