"""A case of LINERLIB: one of its Demand_*.csv, with its other files beside or above it."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from feederlab.errors import InputError
from feederlab.formats.opening import error_context
from feederlab.formats.options import ListOptions
from feederlab.formats.tables.grid import Row
from feederlab.networks.files.sources import Sheet, sheet_in
from feederlab.networks.model.canals import Measure
from feederlab.networks.model.case import MOST_PORTS, ShipClass
from feederlab.support.arrays import Floats

PREFIX = "Demand_"
PENALTY = 1000.0  # Its paper has this, and its files do not.

_CANALS = ("panama", "suez")
_WITH_A_POINT = re.compile(r"\d{1,3}\.\d{1,3}")


def is_linerlib(path: Path) -> bool:
    return path.name.startswith(PREFIX) and path.suffix == ".csv"


def linerlib_files(demand: Path) -> list[Path]:
    """The demand's, the ports', the fleet's, the classes' and the distances'.

    A corrected or revised demand, such as Demand_WAF_tt.csv, has the fleet of its original.
    """
    above = demand.absolute().parent.parent
    is_above = not demand.with_name("ports.csv").exists() and (above / "ports.csv").exists()
    folder = above if is_above else demand.parent
    words = demand.stem.removeprefix(PREFIX).split("_")
    fleets = [folder / f"fleet_{'_'.join(words[:n])}.csv" for n in range(len(words), 0, -1)]
    fleet = next(filter(Path.exists, fleets), fleets[0])
    return [
        demand,
        folder / "ports.csv",
        fleet,
        folder / "fleet_data.csv",
        folder / "dist_dense.csv",
    ]


def linerlib_sheets(path: Path, options: ListOptions) -> list[Sheet]:
    """The sheets of a LINERLIB case, with only the classes and ports in use, those by UN/LOCODE."""
    demand, ports, fleet, classes = (
        sheet_in(p, options.encoding) for p in linerlib_files(path)[:4]
    )
    codes = {cell for row in demand.rows[1:] for cell in row.cells[:2]}
    with error_context(path):
        if len(codes) > MOST_PORTS:
            raise InputError(f"it has more than {MOST_PORTS} ports, which is the most allowed.")
        rows = _with_its_thousands(demand.rows, options.thousands)
    ports = _only(ports, codes)._replace(answers={"UNLocode": "port", "name": "code"})
    classes = _only(classes, {row.cells[0] for row in fleet.rows})
    limits = {"TransitTime": "max_days"} if rows and "TransitTime" in rows[0].cells else {}
    return [
        # Its costs of a call are fitted lines, and some begin below zero.
        ports._replace(signed=["call_cost"]),
        demand._replace(table="demand", title="", rows=rows, answers=limits),
        *(sheet._replace(table="fleet", title="") for sheet in (fleet, classes)),
    ]


def _only(sheet: Sheet, names: Collection[str]) -> Sheet:
    return sheet._replace(rows=[r for r in sheet.rows if r.number == 1 or r.cells[0] in names])


def _with_its_thousands(rows: Sequence[Row], thousands: str | None) -> Sequence[Row]:
    """Restore the thousands of WorldSmall, in which a spreadsheet once took 1.860 for 1.86."""
    doubtful = next(
        (row for row in rows if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", row.cell(2))), None
    )
    if doubtful and not thousands:
        cell = doubtful.cell(2)
        raise InputError(
            f"row {doubtful.number}: {cell} may mean {cell.replace('.', '')} or {cell}0. Choose "
            "with --thousands point or --thousands none."
        )

    def whole(cell: str) -> str:
        return f"{Decimal(cell) * 1000:.0f}" if _WITH_A_POINT.fullmatch(cell) else cell

    with_wholes = [Row(n, [*cells[:2], *map(whole, cells[2:3]), *cells[3:]]) for n, cells in rows]
    return with_wholes if thousands == "point" else rows


def linerlib_measure(path: Path, codes: Sequence[str], avoid: Sequence[str]) -> Measure:
    """A row of its distances is one way between two ports, with its depth and its canals."""
    if others := [name for name in avoid if name not in _CANALS]:
        raise InputError(f"avoid={others[0]} is not allowed: LINERLIB knows only panama and suez.")
    sheet, places = sheet_in(linerlib_files(path)[4], None), {c: n for n, c in enumerate(codes)}
    ways = []
    for row in (row for row in sheet.rows if places.keys() >= {row.cell(0), row.cell(1)}):
        try:
            figures = row.cell(2), row.cell(3) or "inf", row.cell(4), row.cell(5)
            ways.append([places[row.cell(0)], places[row.cell(1)], *map(float, figures)])
        except ValueError:
            raise InputError(
                f"{sheet.place}: row {row.number} has a cell that is no number."
            ) from None
    table = np.array(sorted(ways, key=lambda way: -way[2])).reshape(-1, 6)  # The last one counts.

    def measure(
        ship: ShipClass, closed: Sequence[str]
    ) -> tuple[Floats, dict[str, NDArray[np.bool_]]]:
        barred = [4 + at for at, canal in enumerate(_CANALS) if canal in (*avoid, *closed)]
        shortest = np.zeros((len(codes), len(codes), 4))
        shortest[:, :, 0] = np.inf
        for way in table[(ship.draught <= table[:, 3]) & ~table[:, barred].any(axis=1)]:
            shortest[int(way[0]), int(way[1])] = way[2:]
        miles = np.where(np.eye(len(codes)), 0.0, shortest[:, :, 0])
        return miles, {canal: shortest[:, :, 2 + at] > 0 for at, canal in enumerate(_CANALS)}

    return measure
