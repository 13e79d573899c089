"""The one way from a planner's files to a case."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from feederlab.errors import InputError
from feederlab.formats.listing import Listing
from feederlab.formats.lists.port_list import read_port_list
from feederlab.formats.quantities.units import Unit
from feederlab.formats.tables.grid import Grid
from feederlab.formats.unread.account import Account, Unread
from feederlab.formats.unread.judging import judged
from feederlab.geography.passages import named
from feederlab.networks.files import fields
from feederlab.networks.files.distances import legs_through, ways_of, with_miles
from feederlab.networks.files.linerlib import is_linerlib, read_linerlib
from feederlab.networks.files.options import CaseOptions
from feederlab.networks.files.rows import classes_in, demands_in, ports_in
from feederlab.networks.files.services import services_given, services_in
from feederlab.networks.files.sources import Source, Sources, sources_of
from feederlab.networks.files.tables import Table, field_of
from feederlab.networks.model.case import (
    MOST_CALLS,
    MOST_CLASSES,
    MOST_DEMANDS,
    MOST_PORTS,
    Case,
    Port,
)
from feederlab.support.words import counted, listed, some

_HOW_MEASURED = {
    "sea": "Distances are estimated by sea, since it has no table of them.",
    "table": "Distances are from its table, which tells of no canal.",
}
# The columns that count as nothing where they are not given, by table.
_OPTIONAL_COSTS = {
    "ports": ("handling", "transshipment", "call_cost", "call_cost_per_capacity"),
    "demand": ("revenue",),
    "fleet": ("idle_fuel_per_day", "panama_fee", "suez_fee"),
}
# Other columns in which a cell may be empty, and what that means.
_DEFAULTS = (
    ("ports", "stay", "a call there takes the default stay"),
    ("ports", "draught", "any ship can call there"),
    ("fleet", "draught", "that class can call anywhere"),
)


class _Ports(NamedTuple):
    listing: Listing
    table: Table
    ports: list[Port]


def read_case(path: Path, options: CaseOptions, services: Any = None) -> Case:
    """`services` are today's: a file, a list of `(class, ships, calls)`, or None for the case's."""
    own = None
    if is_linerlib(path):
        case = read_linerlib(path, named(options.avoid or ""))
    else:
        sources = sources_of(path)
        case, own = _from_tables(path, sources, options), sources.tables.get("services")
    if isinstance(services, str | Path):
        return _with_services(case, Source(Path(services).expanduser()), options)
    if services is not None:
        return replace(case, today=services_given(services, case))
    return _with_services(case, own, options) if own else case


def summary_of(case: Case) -> str:
    """What was read, in a line."""
    ships = counted(sum(ship_class.ships for ship_class in case.fleet), "ship")
    sizes = f"{counted(len(case.ports), 'port')}, {counted(len(case.demands), 'demand')}"
    return f"Read {case.name}: {sizes} and {ships}. {' '.join(case.read_as)}"


def _from_tables(path: Path, sources: Sources, options: CaseOptions) -> Case:
    with sources.tables["ports"].grid(options.encoding) as grid:
        listing, of_ports, ports = _ports_in(grid, options, "distances" in sources.tables)
    with sources.tables["demand"].grid(options.encoding) as grid:
        of_demand = Table.of(grid, fields.DEMAND, options.thousands, MOST_DEMANDS)
        demands, unit = demands_in(of_demand, ports), of_demand.figures("volume").unit
    with sources.tables["fleet"].grid(options.encoding) as grid:
        of_fleet = Table.of(grid, fields.FLEET, options.thousands, MOST_CLASSES)
        fleet = classes_in(of_fleet, of_fleet.figures("count").values)
        unit = _one_unit(unit, of_fleet.figures("capacity").unit)
    _check_units_of_prices([*of_ports.priced_by(), *of_demand.priced_by()], unit)
    listing = with_miles(listing, sources, options)
    tables = {"ports": of_ports, "demand": of_demand, "fleet": of_fleet}
    unread = [entry for table in tables.values() for entry in table.unread()]
    return Case(
        name=path.resolve().stem,
        ports=ports,
        demands=demands,
        fleet=fleet,
        ways=ways_of(listing, fleet, options),
        coordinates=listing.coordinates,
        geographic=listing.geographic,
        unit=unit.name if unit else "",
        avoid=named(options.avoid or ""),
        read_as=[
            *_on_distances(listing, options),
            *listing.doubts,
            *_on_missing_costs(tables),
            *_on_gaps(tables),
        ],
        account=listing.account.with_more(*unread, *(Unread(s.name) for s in sources.others)),
    )


def _with_services(case: Case, source: Source, options: CaseOptions) -> Case:
    with source.grid(options.encoding) as grid:
        table = Table.of(grid, fields.SERVICES, options.thousands, MOST_CALLS)
        today = services_in(table, case)
    return replace(case, today=today, account=case.account.with_more(*table.unread()))


def _ports_in(grid: Grid, options: CaseOptions, has_distances: bool) -> _Ports:
    figures = tuple(cell for row in grid.head for cell in row.cells if field_of(cell, fields.PORTS))
    how = replace(options, figures=figures, distances="its table" if has_distances else None)
    listing = read_port_list(grid, how)
    if not 2 <= len(listing.names) <= MOST_PORTS:
        raise InputError(f"it has {len(listing.names):,} ports, and a case has 2 to {MOST_PORTS}.")
    assert listing.other_columns is not None
    for row, name, written in zip(
        listing.other_columns.rows, listing.names, listing.as_written, strict=True
    ):
        if written and name != written:
            raise InputError(f"row {row.number}: {written} has another row too.")
    listing.account = Account(tuple(map(judged, grid.beside)))
    table = Table(listing.other_columns, fields.PORTS)
    return _Ports(listing, table, ports_in(table, listing.names, listing.codes))


def _one_unit(of_volumes: Unit | None, of_capacities: Unit | None) -> Unit | None:
    if of_volumes and of_capacities and of_volumes != of_capacities:
        raise InputError(
            f"its capacities are in {of_capacities.name}, and the demand is in {of_volumes.name}. "
            "Convert one, with the costs for a unit."
        )
    return of_volumes or of_capacities


def _check_units_of_prices(prices: Sequence[tuple[str, Unit]], of_cargo: Unit | None) -> None:
    for heading, unit in prices:
        if unit != (of_cargo := of_cargo or unit):
            raise InputError(
                f"Column {heading!r} counts cargo in {unit.name}, and other columns of the case "
                f"count it in {of_cargo.name}. Convert it."
            )


def _on_distances(listing: Listing, options: CaseOptions) -> Iterator[str]:
    yield _HOW_MEASURED.get(listing.metric, f"Distances are {listing.metric}.")
    if listing.unit == "units":
        yield "They name no unit, and are taken to be in nm."
    if legs_through("kiel", listing, options).any():
        yield "Some go through the Kiel canal, whose fee is not counted. --avoid kiel closes it."


def _on_gaps(tables: Mapping[str, Table]) -> Iterator[str]:
    for name, column, meaning in _DEFAULTS:
        if tables[name].has(column) and (rows := tables[name].empty_rows(column)):
            yield f"There is no {column} in row {_some_rows(rows)} of {name}, so {meaning}."


def _some_rows(rows: Sequence[int]) -> str:
    return some(list(map(str, rows)), most=5)


def _on_missing_costs(tables: Mapping[str, Table]) -> Iterator[str]:
    missing = []
    for name, costs in _OPTIONAL_COSTS.items():
        for cost in costs:
            if not tables[name].has(cost):
                missing.append(cost)
            elif rows := tables[name].empty_rows(cost):
                missing.append(f"{cost} in row {_some_rows(rows)} of {name}")
    if missing:
        yield f"Not given, and so counted as nothing: {listed(missing, most=len(missing))}."
