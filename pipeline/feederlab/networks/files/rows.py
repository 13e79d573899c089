"""The ports, the demands and the classes of a case, from their tables. A bad row is refused."""

import math
from collections.abc import Sequence

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import folded
from feederlab.formats.positions.locodes import look_up
from feederlab.networks.files.fields import FLEET, PORTS
from feederlab.networks.files.tables import Table
from feederlab.networks.model.case import MOST_SHIPS, Demand, Port, ShipClass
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


def ports_in(table: Table, names: Sequence[str], codes: Sequence[str]) -> list[Port]:
    columns = {name: table.figures(name).values for name in PORTS}
    stays = [None if math.isnan(stay) else stay for stay in columns.pop("stay")]
    return [
        Port(
            name=name,
            code=codes[row],
            stay=stays[row],
            **{field: values[row] for field, values in columns.items()},
        )
        for row, name in enumerate(names)
    ]


def demands_in(table: Table, ports: Sequence[Port]) -> list[Demand]:
    names = names_of_ports(ports)
    columns = zip(
        table.rows,
        table.texts("origin"),
        table.texts("destination"),
        table.figures("volume").values,
        table.figures("revenue").values,
        strict=True,
    )
    demands = []
    for row, start, end, volume, revenue in columns:
        origin, destination = (names.in_row(name, row.number) for name in (start, end))
        if origin == destination:
            raise InputError(f"row {row.number}: its origin and its destination are both {start}.")
        demands.append(Demand(origin, destination, volume, revenue))
    if not demands:
        raise InputError("it has no demand.")
    return demands


def classes_in(table: Table, counts: Sequence[float]) -> list[ShipClass]:
    """A canal's fee that is not given is NaN."""
    columns = {name: table.figures(name).values for name in FLEET if name not in ("class", "count")}
    fleet: list[ShipClass] = []
    for place, (row, name) in enumerate(zip(table.rows, table.texts("class"), strict=True)):
        figures = {field: values[place] for field, values in columns.items()}
        ship_class = ShipClass(name=name, ships=int(counts[place]), **figures)
        if fault := _fault_of(ship_class, counts[place], fleet):
            raise InputError(f"row {row.number}: {fault}.")
        fleet.append(ship_class)
    if not fleet:
        raise InputError("it has no class of ship.")
    if sum(counts) > MOST_SHIPS:
        raise InputError(f"it has more than {MOST_SHIPS} ships, which is the most allowed.")
    return fleet


def _fault_of(ship_class: ShipClass, count: float, earlier: Sequence[ShipClass]) -> str:
    if not ship_class.name:
        return "its class has no name"
    if any(folded(other.name) == folded(ship_class.name) for other in earlier):
        return f"the class {ship_class.name} has a row already"
    if count % 1:
        return f"its count, {count:g}, is not a whole number"
    if not ship_class.capacity:
        return "its capacity is 0"
    if not 0 < ship_class.min_speed <= ship_class.design_speed <= ship_class.max_speed:
        return (
            f"its speeds are out of order: min_speed is {ship_class.min_speed:g}, design_speed "
            f"{ship_class.design_speed:g} and max_speed {ship_class.max_speed:g}. They must be "
            "above 0, and none below the one before"
        )
    return ""
