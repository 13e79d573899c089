"""How a study keeps a case, and tells an edited one from one that is read in another way."""

import hashlib
import json
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from feederlab.arms.input_files import InputFiles
from feederlab.formats.options import OF_A_CASE
from feederlab.networks.model.case import Case, Demand, Port, Service, ShipClass, Shortcut, Ways
from feederlab.support.digests import DIGITS


class CaseCopies(InputFiles):
    """A copy has today's services too, since a search starts from them."""

    setting = "network"

    def to_arrays(self, source: Case) -> dict[str, Any]:
        arrays = {"name": source.name, **_content(source)}
        arrays |= {f"without a fee {s.canal} {s.ship_class}": s.miles for s in source.shortcuts}
        return arrays | {"ways": np.array([source.ways, *source.ways_around])}

    def from_arrays(self, arrays: Mapping[str, Any]) -> Case:
        tables = json.loads(arrays["tables"].item())
        shortest = Ways.without_canals(arrays["miles"])._replace(fees=arrays["fees"])
        ways, *around = (
            Ways(miles, fees, hours, canals.astype(np.uint8))
            for miles, fees, hours, canals in arrays.get("ways", [shortest])
        )
        return Case(
            name=arrays["name"].item(),
            ports=[Port(**fields) for fields in tables["ports"]],
            demands=[Demand(**fields) for fields in tables["demands"]],
            fleet=[ShipClass(**fields) for fields in tables["fleet"]],
            ways=ways,
            ways_around=around,
            coordinates=arrays["coordinates"] if len(arrays["coordinates"]) else None,
            geographic=tables["geographic"],
            unit=tables["unit"],
            currency=tables.get("currency", Case.currency),
            rejection_penalty=tables["rejection_penalty"],
            avoid=tuple(tables["avoid"]),
            shortcuts=[
                Shortcut(name.split()[-2], int(name.split()[-1]), arrays[name])
                for name in arrays
                if name.startswith("without a fee")
            ],
            today=tables["today"] and [Service(**_with_tuples(own)) for own in tables["today"]],
        )

    def how_it_is_read(self, settings: Mapping[str, Any]) -> Hashable:
        return tuple(settings[name] for name in ("services", *OF_A_CASE))


def digest_of(case: Case) -> str:
    """Of all that was read, whatever its files are called."""
    content = _content(case)
    found = hashlib.sha256(content.pop("tables").encode())
    for array in content.values():
        found.update(np.asarray(array, "<f8").tobytes())
    return found.hexdigest()[:DIGITS]


def _content(case: Case) -> dict[str, Any]:
    tables = {
        "ports": list(map(_unless_usual, case.ports)),
        "demands": list(map(_unless_usual, case.demands)),
        "fleet": list(map(_unless_usual, case.fleet)),
        "today": None if case.today is None else list(map(_unless_usual, case.today)),
        "geographic": case.geographic,
        "unit": case.unit,
        "rejection_penalty": case.rejection_penalty,
        "avoid": case.avoid,
    } | ({} if case.currency == Case.currency else {"currency": case.currency})
    return {
        "tables": json.dumps(tables, sort_keys=True),
        "miles": case.ways.miles,
        "fees": case.ways.fees,
        "coordinates": np.empty((0, 2)) if case.coordinates is None else case.coordinates,
    } | ({"hours": case.ways.hours} if case.ways.hours.any() else {})


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def _unless_usual(record: Any) -> dict[str, Any]:
    """Without the fields that have their defaults, so that a new one changes no case's digest."""
    usual = {name: repr(value) for name, value in record._field_defaults.items()}
    return {
        name: value for name, value in record._asdict().items() if repr(value) != usual.get(name)
    }
