"""KML and GPX, as a grid of ports. No entity is expanded, and nothing is fetched."""

import logging
import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from feederlab.errors import InputError
from feederlab.formats.maps.places import Place, grid_of_places
from feederlab.formats.tables.grid import Grid, cleaned
from feederlab.support.limits import MAX_NESTING

log = logging.getLogger(__name__)

_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "Track", "Model")
_OF_THE_LOOK = ("Style", "StyleMap", "styleUrl", "LookAt", "Camera", "visibility", "open", "sym")
_READ_OR_HARMLESS = {"name", "ExtendedData", "MultiGeometry", *_SHAPES, *_OF_THE_LOOK}


def is_xml(beginning: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|[\w:]+\s+[\w:]+\s*=|(kml|gpx|html)\b)", beginning))


def xml_grid(file: IO[str] | IO[bytes]) -> Grid:
    root = _parsed(file)
    if root.tag not in ("kml", "Document", "gpx"):
        raise InputError(f"it is XML of the kind <{root.tag}>, but only KML and GPX are read.")
    return grid_of_places(_gpx(root) if root.tag == "gpx" else _kml(root))


def _parsed(file: IO[str] | IO[bytes]) -> Element:
    """Its tags lose their namespaces."""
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
    return cleaned("".join(element.itertext())) if element is not None else ""


def _others(place: Element) -> list[tuple[str, str]]:
    return [(part.tag, _text(part)) for part in place if part.tag not in _READ_OR_HARMLESS]


def _kml(root: Element) -> Iterator[Place]:
    if root.find(".//NetworkLink") is not None:
        log.warning("It links to other maps, which are not fetched. Export the map with its data.")
    for mark in root.iter("Placemark"):
        fields = {"name": _text(mark.find("name"))}
        for data in (*mark.iter("Data"), *mark.iter("SimpleData")):
            value = _text(data if data.tag == "SimpleData" else data.find("value"))
            key = cleaned(data.get("name", ""))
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
        position = [cleaned(point.get(axis, "")) for axis in ("lon", "lat")]
        yield Place(fields, "Point", position, _others(point))
    for line in (*root.iter("trk"), *(root.iter("rte") if waypoints else ())):
        yield Place(
            {"name": _text(line.find("name"))}, "track" if line.tag == "trk" else "route", ()
        )
