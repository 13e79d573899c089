"""GeoJSON, KML, GPX and JSON records, each as the grid of a port list.

No XML entity is expanded, and nothing is fetched.
"""

import json
import logging
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from feederlab.errors import InputError
from feederlab.formats.listing import check_count
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, Leftover, Row, clean_cell
from feederlab.formats.tables.numbers import as_cell
from feederlab.support.limits import MAX_NESTING
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

_MOST_COLUMNS = 10_001

_IN_DEGREES = ("CRS84", "4326", "4258", "4269", "4979")
_OF_GEOJSON = ("type", "features", "crs", "bbox", "name", "geometry", "properties", "id")
_TOO_DEEP = f"it is nested more than {MAX_NESTING} deep, which no list of ports is."

_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "Track", "Model")
_OF_THE_LOOK = ("Style", "StyleMap", "styleUrl", "LookAt", "Camera", "visibility", "open", "sym")
_READ_OR_HARMLESS = {"name", "ExtendedData", "MultiGeometry", *_SHAPES, *_OF_THE_LOOK}


class Place(NamedTuple):
    """A place of a map. `point` begins with its longitude and latitude, or is empty.

    `others` are the names and the texts of what it has beside its fields.
    """

    fields: dict[str, str]
    shape: str
    point: Sequence[str]
    others: Sequence[tuple[str, str]] = ()


def grid_of_records(records: Sequence[Mapping[str, str]]) -> Grid:
    """The header is row 0, so that a record's number is its row."""
    headings = list(dict.fromkeys(key for record in records for key in record))
    if len(headings) > _MOST_COLUMNS:
        raise InputError(f"its records have more than {_MOST_COLUMNS:,} different keys.")
    rows = (
        Row(n, [record.get(key, "") for key in headings]) for n, record in enumerate(records, 1)
    )
    return Grid(chain([Row(0, headings)], rows), "")


def grid_of_places(places: Iterable[Place]) -> Grid:
    """The point counts, whatever the fields say of a position."""
    records = []
    beside: dict[str, list[str]] = defaultdict(list)
    others = list[Place]()
    for place in places:
        if place.shape != "Point":
            others.append(place)
            continue
        longitude, latitude, *_ = *place.point, "", ""
        fields = {k: v for k, v in place.fields.items() if not _is_of_a_position(k)}
        for key, value in (*place.fields.items(), *place.others):
            if key not in fields and not _is_a_coordinate(key):
                beside[key].append(value)
        # Without it, a place with no field and no point would be an empty row, and be lost.
        records.append(fields | {"latitude": latitude or "-", "longitude": longitude})
        check_count(len(records))
    shapes = comma_list(
        [f"{count:,} {shape}" for shape, count in Counter(o.shape for o in others).items()]
    )
    if not records:
        raise InputError(
            f"it has no points{f', only {shapes}' if others else ''}. A port is a point."
        )
    if others:
        names = comma_list([name for other in others if (name := other.fields.get("name"))])
        log.warning("Only points are ports. Left out: %s%s.", shapes, names and f" ({names})")
    grid = grid_of_records(records)
    grid.beside = [Leftover(name, cells, is_a_column=True) for name, cells in beside.items()]
    grid.beside += [Leftover(shapes)] if others else []
    return grid


def _is_a_coordinate(heading: str) -> bool:
    """Whether a field only repeats the point."""
    return bool({"lat", "lon", "x", "y", "position"} & set(headers.roles_of(heading)))


def _is_of_a_position(heading: str) -> bool:
    """Whether the reader of a list could take it for a part of one, or for a leg's distance."""
    is_a_distance = "distance" in headers.roles_of(heading)
    return _is_a_coordinate(heading) or is_a_distance or bool(headers.part_of_an_angle(heading))


def is_json(beginning: str) -> bool:
    """A CSV file's first cell may begin with a bracket too, as in "[name],x,y"."""
    text = "".join(beginning[:1000].split())
    return text.startswith(('{"', "{}", "[{", "[[", "[]", '["'))


def json_grid(text: str) -> Grid:
    content = _parse_json(text)
    if isinstance(content, dict) and content.get("type") in ("FeatureCollection", "Feature"):
        return _with_other_keys(grid_of_places(_features(content)), content, _OF_GEOJSON)
    if isinstance(content, list) and all(_kind(item) == "Feature" for item in content):
        return grid_of_places(_features({"features": content}))
    return _table(content, 0)


def _parse_json(text: str) -> Any:
    """Parse one JSON value, or one on each line."""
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


def _kind(value: object) -> Any:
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


def _table(content: object, depth: int) -> Grid:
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


def _cell(value: object) -> str:
    if isinstance(value, list):
        is_flat = not any(isinstance(item, list | dict) for item in value)
        return f"[{', '.join(map(_cell, value))}]" if is_flat else "[...]"
    text = "" if value is None else "{...}" if isinstance(value, dict) else as_cell(value)
    return clean_cell(text.encode(errors="replace").decode())  # JSON can hold half a character.


def is_xml(beginning: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|[\w:]+\s+[\w:]+\s*=|(kml|gpx|html)\b)", beginning))


def xml_grid(file: IO[str] | IO[bytes]) -> Grid:
    root = _parse_xml(file)
    if root.tag not in ("kml", "Document", "gpx"):
        raise InputError(f"it is XML of the kind <{root.tag}>, but only KML and GPX are read.")
    return grid_of_places(_gpx(root) if root.tag == "gpx" else _kml(root))


def _parse_xml(file: IO[str] | IO[bytes]) -> Element:
    """Parse XML, and drop the namespaces of its tags."""
    depth = 0
    try:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            element.tag = element.tag.rpartition("}")[2]
            depth = depth + (1 if event == "start" else -1)
            if depth > MAX_NESTING:
                raise InputError(f"it is nested more than {MAX_NESTING} deep, which no map is.")
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are not read. Save it without.") from None
    except (InputError, UnicodeError):
        raise
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"it is not valid XML: {error}.") from None
    return element


def _text(element: Element | None) -> str:
    return clean_cell("".join(element.itertext())) if element is not None else ""


def _others(place: Element) -> list[tuple[str, str]]:
    return [(part.tag, _text(part)) for part in place if part.tag not in _READ_OR_HARMLESS]


def _kml(root: Element) -> Iterator[Place]:
    if root.find(".//NetworkLink") is not None:
        log.warning("It links to other maps, which are not fetched. Export the map with its data.")
    for mark in root.iter("Placemark"):
        fields = {"name": _text(mark.find("name"))}
        for data in (*mark.iter("Data"), *mark.iter("SimpleData")):
            value = _text(data if data.tag == "SimpleData" else data.find("value"))
            key = clean_cell(data.get("name", ""))
            fields[key] = fields.get(key) or value
        fields = {key: value for key, value in fields.items() if value}
        shapes = [element for element in mark.iter() if element.tag in _SHAPES]
        points = [_text(shape.find("coordinates")) for shape in shapes if shape.tag == "Point"]
        if len(points) > 1 or (shapes and not points):
            yield Place(fields, "MultiPoint" if points else shapes[0].tag, ())
        elif len(point := "".join(points).split(",")) > 3:
            raise InputError(
                f"the point {points[0]!r} is not longitude,latitude or that with a height."
            )
        else:
            yield Place(fields, "Point", list(map(str.strip, point)), _others(mark))


def _gpx(root: Element) -> Iterator[Place]:
    """The waypoints; without any, the points of its routes."""
    waypoints = list(root.iter("wpt"))
    for point in waypoints or root.iter("rtept"):
        name = _text(point.find("name"))
        fields = {"name": name} if name else {}
        position = [clean_cell(point.get(axis, "")) for axis in ("lon", "lat")]
        yield Place(fields, "Point", position, _others(point))
    for line in (*root.iter("trk"), *(root.iter("rte") if waypoints else ())):
        yield Place(
            {"name": _text(line.find("name"))}, "track" if line.tag == "trk" else "route", ()
        )
