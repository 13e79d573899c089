"""A case of LINERLIB: one of its Demand_*.csv, with that library's other files beside it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.quantities.units import CARGO, DISTANCE, Dimension
from feederlab.formats.tables.grid import Grid, Row, text_grid
from feederlab.formats.tables.text import blamed, open_text
from feederlab.formats.unread.account import Account
from feederlab.networks.files import fields
from feederlab.networks.files.rows import classes_in, demands_in, ports_in
from feederlab.networks.files.tables import Field, Table
from feederlab.networks.model.case import (
    MOST_CLASSES,
    MOST_DEMANDS,
    MOST_PORTS,
    Case,
    Port,
    ShipClass,
    Ways,
)
from feederlab.networks.model.names import names_of_classes

PREFIX = "Demand_"

_PENALTY = 1000.0  # Its paper has this, and its files do not.
_NUMBER = Dimension({})
_DEMAND = fields.DEMAND | {"volume": Field("ffe per week", CARGO)}
_PORTS = fields.PORTS | {
    # Its costs of a call are fitted lines, and some begin below zero.
    "call_cost": fields.PORTS["call_cost"]._replace(may_be_negative=True),
    "code": Field("unlocode"),
    "name": Field(),
    "longitude": Field(),
    "latitude": Field(),
}
_CLASSES = {name: field for name, field in fields.FLEET.items() if name != "count"} | {
    "charter_per_day": fields.FLEET["charter_per_day"]._replace(beside_the_unit="fixed cost")
}
_COUNTS = {name: fields.FLEET[name] for name in ("class", "count")}
_WAYS = {
    "start": Field("from unlocode,from unloco de"),
    "end": Field("to unlocode"),
    "distance": Field("", DISTANCE),
    "draft": Field("", _NUMBER, default=math.inf),
    "panama": Field("is panama", _NUMBER),
    "suez": Field("is suez", _NUMBER),
}
_CANALS = ("panama", "suez")
_MOST_WAYS = 4 * MOST_PORTS**2


def is_linerlib(path: Path) -> bool:
    return path.name.startswith(PREFIX) and path.suffix == ".csv"


def linerlib_files(demand: Path) -> list[Path]:
    """The demand's, the ports', the classes', the fleet's and the distances'."""
    others = "ports", "fleet_data", f"fleet_{demand.stem.removeprefix(PREFIX)}", "dist_dense"
    return [demand, *(demand.with_name(f"{name}.csv") for name in others)]


def read_linerlib(path: Path, avoid: tuple[str, ...]) -> Case:
    """Its ports go by their UN/LOCODEs, and are those that its demand names."""
    if others := [name for name in avoid if name not in _CANALS]:
        raise InputError(f"avoid={others[0]} is not allowed: LINERLIB knows only panama and suez.")
    _, of_ports, of_classes, of_the_fleet, of_ways = linerlib_files(path)
    with _table(path, _DEMAND, MOST_DEMANDS) as demand:
        codes = sorted({*demand.texts("origin"), *demand.texts("destination")})
        if len(codes) > MOST_PORTS:
            raise InputError(f"it has more than {MOST_PORTS} ports, which is the most allowed.")
    with _table(of_ports, _PORTS, len(codes), codes) as table:
        listed = table.texts("code")
        ports = ports_in(table, names=listed, codes=table.texts("name"))
        coordinates = _coordinates(table)
    with blamed(path):
        demands = demands_in(demand, ports)
    fleet = _fleet(of_classes, of_the_fleet)
    with _table(of_ways, _WAYS, _MOST_WAYS, codes, ends=2) as ways:
        shortest = _ways(ways, ports, fleet, avoid)
    return Case(
        name=path.stem.removeprefix(PREFIX),
        ports=ports,
        demands=demands,
        fleet=fleet,
        ways=shortest,
        coordinates=coordinates,
        geographic=True,
        unit="FFE",
        rejection_penalty=_PENALTY,
        avoid=avoid,
        read_as=["Distances are LINERLIB's own."],
        account=Account((*demand.unread(), *table.unread())),
    )


@contextmanager
def _table(
    path: Path, columns: dict[str, Field], most: int, codes: Sequence[str] = (), ends: int = 1
) -> Iterator[Table]:
    """With `codes`, only the rows whose first cells name such ports."""
    wanted = set(codes)

    def is_wanted(row: Row) -> bool:
        return row.number == 1 or not wanted or wanted.issuperset(row.cells[:ends])

    with blamed(path), open_text(path, None) as file:
        grid = text_grid(file)
        rows = Grid(filter(is_wanted, grid.rows(0)), grid.separator)
        yield Table.of(rows, columns, thousands="none", most=most)


def _coordinates(table: Table) -> np.ndarray | None:
    try:
        return np.array([table.texts("longitude"), table.texts("latitude")], float).T
    except ValueError:  # Some of its ports have none, and then there is no map.
        return None


def _fleet(of_classes: Path, of_the_fleet: Path) -> list[ShipClass]:
    with _table(of_classes, _CLASSES, MOST_CLASSES) as table:
        classes = classes_in(table, counts=[0] * len(table.rows))
    with _table(of_the_fleet, _COUNTS, MOST_CLASSES) as table:
        names = names_of_classes(classes)
        rows = zip(table.rows, table.texts("class"), table.figures("count").values, strict=True)
        return [
            classes[names.in_row(text, row.number)]._replace(ships=int(count))
            for row, text, count in rows
        ]


def _ways(
    table: Table, ports: Sequence[Port], fleet: Sequence[ShipClass], avoid: tuple[str, ...]
) -> Ways:
    """A row is one way between two ports. A class without a Panama fee cannot pass there."""
    place = {port.name: index for index, port in enumerate(ports)}
    start, end = (
        np.array([place[code] for code in table.texts(name)], int) for name in ("start", "end")
    )
    distance, draught, panama, suez = (
        np.array(table.figures(name).values) for name in ("distance", "draft", *_CANALS)
    )
    miles = np.full((len(fleet), len(ports), len(ports)), np.inf)
    fees = np.zeros_like(miles)
    for index, ship_class in enumerate(fleet):
        is_open = ship_class.draught <= draught
        if "panama" in avoid or math.isnan(ship_class.panama_fee):
            is_open &= panama == 0
        if "suez" in avoid:
            is_open &= suez == 0
        panama_fee, suez_fee = np.nan_to_num([ship_class.panama_fee, ship_class.suez_fee])
        fee = panama * panama_fee + suez * suez_fee
        for way in sorted(np.flatnonzero(is_open), key=lambda way: -distance[way]):
            miles[index, start[way], end[way]] = distance[way]
            fees[index, start[way], end[way]] = fee[way]
        np.fill_diagonal(miles[index], 0.0)
    return Ways(miles, fees)
