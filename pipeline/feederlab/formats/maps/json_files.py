"""GeoJSON and JSON records, as a grid with a row for each port."""

import json
import logging
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from feederlab.errors import InputError
from feederlab.formats.maps.places import Place, grid_of_places, grid_of_records
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, Leftover, Row, cleaned
from feederlab.formats.tables.numbers import as_cell
from feederlab.support.limits import MAX_NESTING
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

_IN_DEGREES = ("CRS84", "4326", "4258", "4269", "4979")
_OF_GEOJSON = ("type", "features", "crs", "bbox", "name", "geometry", "properties", "id")
_TOO_DEEP = f"it is nested more than {MAX_NESTING} deep, which no list of ports is."


def is_json(beginning: str) -> bool:
    """A CSV file's first cell may begin with a bracket too, as in "[name],x,y"."""
    text = "".join(beginning[:1000].split())
    return text.startswith(('{"', "{}", "[{", "[[", "[]", '["'))


def json_grid(text: str) -> Grid:
    content = _parsed(text)
    if isinstance(content, dict) and content.get("type") in ("FeatureCollection", "Feature"):
        return _with_other_keys(grid_of_places(_features(content)), content, _OF_GEOJSON)
    if isinstance(content, list) and all(_kind(item) == "Feature" for item in content):
        return grid_of_places(_features({"features": content}))
    return _table(content, 0)


def _parsed(text: str) -> Any:
    """One value, or one on each line."""
    decoder = json.JSONDecoder(object_pairs_hook=_once_each)
    values = []
    at = 0
    text = text.strip()
    try:
        while at < len(text):
            value, at = decoder.raw_decode(text, at)
            values.append(value)
            while text[at : at + 1].isspace():
                at += 1
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"it is not valid JSON: {error}.") from None
    return values[0] if len(values) == 1 else values


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        ((twice, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"an object has the key {twice!r} twice, so one value would be lost.")
    return found


def _kind(value: Any) -> Any:
    return value.get("type") if isinstance(value, dict) else None


def _features(content: Mapping[str, Any]) -> Iterator[Place]:
    if (system := content.get("crs")) and not any(code in str(system) for code in _IN_DEGREES):
        raise InputError(
            f"its positions are not in degrees, but in {system}. Save it in EPSG:4326."
        )
    features = content.get("features", [content])
    if not isinstance(features, list):
        raise InputError("its features are not a list.")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise InputError(f"its feature {number} is not an object.")
        properties = feature.get("properties")
        geometry = feature.get("geometry")
        fields = dict(_flat(properties if isinstance(properties, dict) else {}, "", 0))
        fields |= {"id": _cell(feature["id"])} if "id" in feature and "id" not in fields else {}
        point = geometry.get("coordinates") if isinstance(geometry, dict) else None
        shape = str(_kind(geometry) or "Point").encode(errors="replace").decode()
        if shape == "MultiPoint" and isinstance(point, list) and len(point) == 1:
            shape, point = "Point", point[0]
        is_a_point = shape == "Point" and isinstance(point, list)
        yield Place(fields, shape, list(map(_cell, point[:3])) if is_a_point and point else [])


def _table(content: Any, depth: int) -> Grid:
    if depth > MAX_NESTING:
        raise InputError(_TOO_DEEP)
    if isinstance(content, list):
        if all(isinstance(item, dict) for item in content):
            return grid_of_records([dict(_flat(item, "", depth)) for item in content])
        if not any(isinstance(item, dict) for item in content):
            rows = (item if isinstance(item, list) else [item] for item in content)
            return Grid((Row(n, list(map(_cell, row))) for n, row in enumerate(rows, 1)), "")
    elif isinstance(content, dict):
        return _keyed(content, depth)
    raise InputError(
        'it is no list of records, such as [{"name": "Kiel", "lat": 54.3, "lon": 10.1}].'
    )


def _keyed(content: dict[str, Any], depth: int) -> Grid:
    """An object: around the one list, or with a port or a column under each key."""
    if isinstance(content.get("columns"), list) and isinstance(content.get("data"), list):
        grid = _table([content["columns"], *content["data"]], depth + 1)
        return _with_other_keys(grid, content, ("columns", "data", "index"))
    nested = {
        key: value for key, value in content.items() if isinstance(value, list | dict) and value
    }
    lists = [
        k
        for k, value in nested.items()
        if isinstance(value, list) and isinstance(value[0], list | dict)
    ]
    if len(lists) > 1:
        raise InputError(f"it has several lists ({comma_list(lists)}). Save the ports alone.")
    if lists or len(nested) == 1:
        beside = [key for key in nested if key not in lists[:1]] if lists else []
        if beside:
            log.warning("Only %r is read, and not: %s.", lists[0], comma_list(beside))
        key, *_ = lists or nested
        return _with_other_keys(_table(nested[key], depth + 1), content, [key])
    if any(role in ("lat", "lon") for key in nested for role in headers.roles_of(key)):
        columns = {
            k: value if isinstance(value, dict) else dict(enumerate(value))
            for k, value in nested.items()
        }
        rows = dict.fromkeys(row for column in columns.values() for row in column)
        by_row = [{key: column.get(row) for key, column in columns.items()} for row in rows]
        return _with_other_keys(_table(by_row, depth + 1), content, columns)
    records = [
        {"key": key, **value} if isinstance(value, dict) else {"key": key, "coordinates": value}
        for key, value in content.items()
    ]
    return _table(records, depth + 1)


def _with_other_keys(grid: Grid, content: Mapping[str, Any], read: Collection[str]) -> Grid:
    others = {key: value for key, value in content.items() if key not in read}
    grid.beside += [Leftover(key, [cell]) for key, cell in _flat(others, "", 0)]
    return grid


def _flat(record: Mapping[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, str]]:
    """{"position": {"lat": 54}} has the column "position.lat"."""
    if depth > MAX_NESTING:
        raise InputError(_TOO_DEEP)
    for key, value in record.items():
        if _kind(value) == "Point" and isinstance(point := value.get("coordinates"), list):
            yield "geometry", f"POINT ({' '.join(map(_cell, point))})"
        elif isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.", depth + 1)
        else:
            yield _cell(prefix + key), _cell(value)


def _cell(value: Any) -> str:
    if isinstance(value, list):
        is_flat = not any(isinstance(item, list | dict) for item in value)
        return f"[{', '.join(map(_cell, value))}]" if is_flat else "[...]"
    text = "" if value is None else "{...}" if isinstance(value, dict) else as_cell(value)
    return cleaned(text.encode(errors="replace").decode())  # JSON can hold half a character.
