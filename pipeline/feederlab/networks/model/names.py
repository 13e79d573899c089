"""Finding a case's ports and classes by what a user calls them."""

from collections.abc import Sequence

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import folded
from feederlab.formats.positions.locodes import look_up
from feederlab.networks.model.case import Port, ShipClass
from feederlab.support.words import some


class Names:
    """Finds a port or a class by its name, or by its code. Case and accents do not matter."""

    def __init__(self, what: str, names: Sequence[str], codes: Sequence[str] = ()) -> None:
        self._what, self._names = what, names
        self._exact = {name: place for place, name in enumerate(names)}
        self._near: dict[str, set[int]] = {}
        for spellings in (names, codes):
            for place, spelling in enumerate(spellings):
                self._near.setdefault(folded(spelling), set()).add(place)

    def find(self, name: str) -> int:
        """A name may have the apostrophe that keeps it from being a spreadsheet's formula."""
        if not name:
            raise InputError(f"it names no {self._what}.")
        listed = look_up(name)
        for spelling in (name, name.removeprefix("'"), *([listed.name] if listed else [])):
            if spelling in self._exact:
                return self._exact[spelling]
            if len(places := self._near.get(folded(spelling), ())) == 1:
                return min(places)
        raise InputError(
            f"{name!r} is no {self._what} of the case.{suggestion(name, self._names)} "
            f"It has: {some(self._names)}."
        )

    def in_row(self, name: str, row: int) -> int:
        try:
            return self.find(name)
        except InputError as error:
            raise InputError(f"row {row}: {error}") from None


def names_of_ports(ports: Sequence[Port]) -> Names:
    return Names("port", [port.name for port in ports], [port.code for port in ports])


def names_of_classes(fleet: Sequence[ShipClass]) -> Names:
    return Names("class", [ship_class.name for ship_class in fleet])
