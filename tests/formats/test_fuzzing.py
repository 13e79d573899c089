"""Damaged files of every kind give ports or a refusal, and never another error."""

import json
import random
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import feederlab

ROUNDS = 200
POINT = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [8.5, 53.5]}}
SAMPLES = {
    "list": "name,lat,lon,deliver,stay\nA,53.5,8.5,0,1\nB,54°20'N,10°8'E,5,2\nC,57.7,11.9,3,1\n",
    "parts": "Port;Latitude;Min;N/S;Longitude (°W);Min;E/W\n"
    "A;23;57,6;S;46;18;O\nB;34;54;S;56;12;E\n",
    "one cell": 'name,coordinates\nA,"[-46.3, -23.96]"\nB,POINT (-56.2 -34.9)\nC,1258S 03831W\n',
    "radians": "name,lat_rad,lon (DDMM.M)\nA,0.93,830.5\nB,0.95,1008\n",
    "planar": "name x y\nA 0 0\nB 3.5 4\nC 1e3 -2\n",
    "codes": "UN/LOCODE\nDEBRV\nDK AAR\nSEGOT\n",
    "square": ",H,A,B\nH,0,120,1e9\nA,120,0,x\nB,300,200,0\n",
    "pairs": "from_country,from_port,to_port,distance\nX,H,A,1\nX,H,B,2\nX,A,B,999999\n",
    "tsplib": "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    "EDGE_WEIGHT_SECTION\n1 2 3\nEOF\n",
    "vrplib": "DIMENSION: 2\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
    "DEMAND_SECTION\n1 0\n2 3\nDEPOT_SECTION\n1\n-1\n",
    "geojson": json.dumps(
        {"type": "FeatureCollection", "features": [POINT | {"properties": {"a": 1}}, POINT]}
    ),
    "records": '{"ports": [{"name": "A", "at": {"lat": 53.5, "lon": 8.5}}, '
    '{"name": "B", "at": {"lat": 1, "lon": 2}}]}',
    "kml": "<kml><Placemark><name>A</name><Point><coordinates>8.5,53.5</coordinates></Point>"
    "</Placemark><Placemark><Data name='TEU'><value>3</value></Data>"
    "<Point><coordinates>10,54,0</coordinates></Point></Placemark></kml>",
    "gpx": '<?xml version="1.0" encoding="UTF-8"?><gpx>'
    '<wpt lat="53" lon="8"/><wpt lat="54" lon="10"/></gpx>',
}
PIECES = [
    *",;\t\n \"'[]{}<>:&-.0x°OS²\0\xe9",
    *("", "1e999", "nan", "inf", "null", "true", "[]", "{}", "9" * 400, "lat", "from", "\\ud800"),
]


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start, other = rng.randrange(len(text) + 1), rng.randrange(len(text) + 1)
        piece = (
            rng.choice(PIECES) if rng.random() < 0.8 else text[other : other + rng.randrange(30)]
        )
        text = text[:start] + piece + text[start + rng.choice([0, 0, 1, 1, 3, 12, 999]) :]
    return text


def read(**options):
    with suppress(feederlab.InputError):
        ports = feederlab.read_ports("input", **options)
        assert (ports.distance >= 0).all()
        assert ports.distance.shape == (len(set(ports.names)),) * 2
        assert ports.coordinates is None or np.isfinite(ports.coordinates).all()
        return True
    return False


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.slow
def test_text_files(kind):
    rng, outcomes = random.Random(kind), set()
    options = {} if kind in ("square", "pairs", "tsplib", "planar") else {"metric": "great-circle"}
    for _ in range(ROUNDS):
        Path("input").write_text(damaged(SAMPLES[kind], rng), rng.choice(["utf-8", "cp1252"]))
        outcomes.add(read(**options))
    assert outcomes == {True, False}


def test_workbooks():
    book, rng, outcomes = openpyxl.Workbook(), random.Random(0), set()
    for row in (["name", "x", "y"], ["A", 0, 0], ["B", 3.5, 4]):
        book.active.append(row)
    book.save("clean.xlsx")
    with zipfile.ZipFile("clean.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for _ in range(ROUNDS):
        chosen = rng.choice([name for name in parts if "theme" not in name and "xl/" in name])
        with zipfile.ZipFile("input", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in parts.items():
                archive.writestr(name, damaged(text, rng) if name == chosen else text)
        if rng.random() < 0.3:
            content = bytearray(Path("input").read_bytes())
            content[rng.randrange(len(content))] = rng.randrange(256)
            Path("input").write_bytes(content)
        outcomes.add(read())
    assert outcomes == {True, False}
