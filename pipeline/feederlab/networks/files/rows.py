"""The ports, the demands and the classes of a case, from their tables. A bad row is refused."""

import math
from collections.abc import Sequence

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.networks.files.fields import FLEET, PORTS
from feederlab.networks.files.tables import Table
from feederlab.networks.model.case import MOST_SHIPS, Demand, Port, ShipClass
from feederlab.networks.model.names import names_of_ports

_SLOWEST, _FASTEST = 0.1, 100  # knots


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
    for name in ("min_speed", "design_speed", "max_speed"):
        if not _SLOWEST <= (speed := getattr(ship_class, name)) <= _FASTEST:
            return f"its {name} is {speed:g}, and a speed is from {_SLOWEST} to {_FASTEST} knots"
    if not ship_class.min_speed <= ship_class.design_speed <= ship_class.max_speed:
        return (
            f"its speeds are out of order: min_speed is {ship_class.min_speed:g}, design_speed "
            f"{ship_class.design_speed:g} and max_speed {ship_class.max_speed:g}. None may be "
            "below the one before"
        )
    return ""
