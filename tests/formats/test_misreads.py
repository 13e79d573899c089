"""Files that are not what they seem. Each is read right, or refused with both readings."""

import json
import math
import zipfile
from pathlib import Path

import openpyxl
import pytest

import feederlab
from feederlab import InputError

LEGS = {"HA": 120, "HB": 300, "HC": 210, "AB": 200, "AC": 260, "BC": 180}
PORTS = {"Santos": (-23.96, -46.30), "Montevideo": (-34.90, -56.21), "Salvador": (-12.96, -38.51)}
OPTIMUM = pytest.approx(3261.4, abs=0.06)


def solve(text, **options):
    Path("input").write_text(text)
    return feederlab.solve("input", **options)


def square(cell):
    """`cell(start, end, distance)` gives what stands for a leg."""
    rows = [
        ",".join([a, *(str(cell(a, b, LEGS.get(a + b) or LEGS.get(b + a, 0))) for b in "HABC")])
        for a in "HABC"
    ]
    return "\n".join([",H,A,B,C", *rows])


def pairs(header, row):
    return "\n".join([header, *(row.format(a=a, b=b, d=d) for (a, b), d in LEGS.items())])


def listed(header, row, ports=PORTS):
    return "\n".join([header, *(row(name, *place) for name, place in ports.items())])


def in_minutes(degrees):
    return int(abs(degrees)), round(abs(degrees) % 1 * 60, 1)


def in_parts(form):
    return lambda name, lat, lon: form.format(name, *in_minutes(lat), *in_minutes(lon))


@pytest.mark.parametrize("filler", [0, "", "-", "x"])
@pytest.mark.parametrize("upper", [True, False])
def test_one_triangle_with_the_other_filled(filler, upper, caplog):
    def cell(a, b, d):
        return d if a == b or ("HABC".index(a) < "HABC".index(b)) == upper else filler

    assert solve(square(cell)).length == 710
    assert "one direction only" in caplog.text


def test_a_bare_triangle_and_a_tsplib_one(caplog):
    rows = "0 120 300 210\n0 0 200 260\n0 0 0 180\n0 0 0 0\n"
    header = "DIMENSION: 4\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    assert solve(rows).length == solve(header + rows).length == 710
    assert caplog.text.count("one direction only") == 2


@pytest.mark.parametrize("legs", [("HB", "BH"), ("HB",)])
def test_a_zero_between_two_places_is_refused_with_both_readings(legs):
    table = square(lambda a, b, d: 0 if a + b in legs else d)
    with pytest.raises(InputError, match=r"H to B.*--zeros forbidden.*--zeros distance"):
        solve(table)
    assert solve(table, zeros="forbidden").length == 710
    assert solve(table, zeros="distance").length == 560


@pytest.mark.parametrize("second", ["300,0,0", "301,0,0"])
def test_two_berths_at_one_spot_stay_legal(second):
    assert solve(f",H,A,B\nH,0,300,{second[:3]}\nA,300,0,0\nB,{second}\n").length in (600, 601)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("from_country,from_port,to_country,to_port,distance", "X,{a},Y,{b},{d}"),
        ("Origin Region,Origin,Destination Region,Destination,nm", "X,{a},Y,{b},{d}"),
        ("from_name,from_id,to_id,to_name,dist", "{a},i{a},i{b},{b},{d}"),
        ("from_port,from_lat,from_lon,to_port,to_lat,to_lon,distance", "{a},1,2,{b},3,4,{d}"),
        ("start date,from,to,km", "2026-01-01,{a},{b},{d}"),
        ("InputID,TargetID,Distance", "{a},{b},{d}"),
        ("IN_FID,NEAR_FID,NEAR_DIST", "{a},{b},{d}"),
        ("port 1,port 2,distance", "{a},{b},{d}"),
    ],
)
def test_a_row_for_each_pair_is_read_over_ports(header, row):
    answer = solve(pairs(header, row))
    assert (answer.length, len(answer.ports.names)) == (710, 4)


def test_two_columns_that_may_hold_the_ports_are_named():
    table = pairs("from_group,from_site,to_group,to_site,distance,km", "X,{a},Y,{b},{d},1")
    with pytest.raises(InputError, match=r"from_group, from_site.*--from-column"):
        solve(table)
    with pytest.raises(InputError, match=r"distance, km.*--distance-column"):
        solve(table, from_column="from_site", to_column=4)
    assert solve(table, from_column="from_site", to_column=4, distance_column=5).length == 710


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (",H,A,Total\nH,0,5,5\nA,5,0,5\nTotal,5,5,10\n", "is a total"),
        (",H,A,B\nH,0,120,300\nA,0,200\nB,0\n", "0 from|no distance"),
        (",H,A\nH,0,-1\nA,5,0\n", "write x"),
    ],
)
def test_other_tables_that_would_mislead(table, said):
    with pytest.raises(InputError, match=said):
        solve(table)


@pytest.mark.parametrize(
    "text",
    [
        listed("Port,Latitude (°S),Longitude (°W)", lambda n, lat, lon: f"{n},{-lat},{-lon}"),
        listed("Port,Latitude (°S),Longitude (°W)", lambda n, lat, lon: f"{n},{lat},{lon}"),
        listed("Port,lat_s,long_w", lambda n, lat, lon: f"{n},{-lat},{-lon}"),
        listed("Puerto,Latitud Sur,Longitud Oeste", lambda n, lat, lon: f"{n},{-lat},{-lon}"),
        listed("Port,Lat (N/S),Lon (E/W)", lambda n, lat, lon: f"{n},{lat},{lon}"),
        listed("Port,Latitude,Min,N/S,Longitude,Min,E/W", in_parts("{},{},{},S,{},{},W")),
        listed(
            "PORT,LAT_DEG,LAT_MIN,LAT_HEMI,LONG_DEG,LONG_MIN,LONG_HEMI",
            in_parts("{},{},{},S,{},{},W"),
        ),
        listed("n,lat_d,lon_d,lat_m,lon_m,NS,EW", in_parts("{0},{1},{3},{2},{4},South,West")),
        listed("Port,Latitude,,,Longitude,,", in_parts("{},{},{},S,{},{},W")),
        listed(
            "Port,Latitude,,,Longitude,,\n,deg,min,N/S,deg,min,E/W", in_parts("{},{},{},S,{},{},W")
        ),
        listed("Port,,Lat,Min,,Lon,Min", in_parts("{},S,{},{},W,{},{}")),
        listed("Port,Lat,Min,Sec,Lon,Min,Sec", in_parts("{},-{},{},,-{},{},")),
        listed("Port,Lat (DDMM.M),Lon (DDDMM.M)", in_parts("{},-{}{:04.1f},-{}{:04.1f}")),
        listed(
            "name,lat_rad,lon_rad",
            lambda n, lat, lon: f"{n},{math.radians(lat)},{math.radians(lon)}",
        ),
        listed("name,coordinates", lambda n, lat, lon: f'{n},"[{lon}, {lat}]"'),
        listed("name,coordinates", lambda n, lat, lon: f'{n},"[{lat}, {lon}]"'),
        listed("name,position", lambda n, lat, lon: f"{n},{lon} {lat}"),
        listed("name,wkt", lambda n, lat, lon: f"{n},POINT Z ({lon} {lat} 0)"),
        listed("puerto;latitud;longitud", in_parts("{};{}°{}'S;{}°{}'O")),
        listed("nom;coordonnées", in_parts("{};{}°{}' Sud {}°{}' Ouest")),
        listed("nome;latitude;N/S;longitude;L/O", lambda n, lat, lon: f"{n};{-lat};S;{-lon};O"),
    ],
)
def test_the_clean_list_in_disguise(text):
    answer = solve(text, metric="great-circle")
    assert answer.length == OPTIMUM
    assert answer.ports.names == tuple(PORTS)
    assert answer.ports.coordinates[0] == pytest.approx([-46.3, -23.96])


def test_an_o_goes_by_the_language_or_the_other_letters():
    def longitudes(text, **options):
        return solve(text, metric="great-circle", **options).ports.coordinates[:, 0].tolist()

    rows = "\nA;54°N;10°O\nB;43°N;5°{}\n"
    assert longitudes("Hafen;Breite;Länge" + rows.format("O")) == [10, 5]
    assert longitudes("port;lat;lon" + rows.format("W")) == [10, -5]
    assert longitudes("port;lat;lon" + rows.format("E")) == [-10, 5]
    assert longitudes("port;lat;lon" + rows.format("O"), o_means="west") == [-10, -5]
    with pytest.raises(InputError, match=r"west in Spanish.*east in German.*--o-means"):
        longitudes("port;lat;lon" + rows.format("O"))


def test_an_order_that_the_coast_does_not_tell_is_refused():
    text = 'name,coordinates\nA,"[33.04, 34.67]"\nB,"[33.94, 35.12]"\n'
    with pytest.raises(InputError, match="--position-order"):
        solve(text, metric="great-circle")
    chosen = solve(text, metric="great-circle", position_order="lon-lat")
    assert chosen.ports.coordinates[0].tolist() == [33.04, 34.67]


@pytest.mark.parametrize("row", ["C,12,,S,38,30,W", "C,12,57,,38,30,W"])
def test_a_position_that_lacks_a_part_is_missing(row):
    with pytest.raises(InputError, match=r"no coordinates.*C \(row 4\)"):
        solve(f"Port,Lat,Min,N/S,Lon,Min,E/W\nA,23,57,S,46,18,W\nB,34,54,S,56,12,W\n{row}")


def test_minutes_that_belong_to_no_degrees_are_not_passed_over():
    with pytest.raises(InputError, match="may hold minutes"):
        solve("Min,Lon,N/S,Min,Lat,Port\n18,-46,S,57,23,A\n12,-56,S,54,34,B")


def test_both_signs_under_a_hemisphere_are_refused():
    with pytest.raises(InputError, match="both signs"):
        solve("port,Lat (S),Lon\nA,3,-38\nB,-1,-48\n")


@pytest.mark.parametrize(("header", "metric"), [("lat,lon", None), ("y,x", "great-circle")])
def test_a_placeholder_is_a_port_without_coordinates(header, metric):
    text = listed(f"name,{header}", "{},{},{}".format, PORTS | {"Nowhere": (0, 0)})
    with pytest.raises(InputError, match=r"Nowhere \(row 5\).*--skip-missing"):
        solve(text, metric=metric)
    assert solve(text, metric="great-circle", skip_missing=True).length == OPTIMUM


def test_degrees_headed_x_and_y_get_a_warning(caplog):
    solve("X,Y,name\n0.3,0.5,A\n7.5,-3.25,B\n")
    assert "WARNING" not in caplog.text
    text = listed("X,Y,name", lambda n, lat, lon: f"{lon},{lat},{n}")
    solve(text)
    assert "look like degrees" in caplog.text
    assert "--metric sea" in caplog.text


def test_a_swapped_list_is_refused_and_either_reading_can_be_chosen():
    text = listed("name,lon,lat", "{},{},{}".format)
    with pytest.raises(InputError, match=r"swapped.*--lat-column"):
        solve(text, metric="great-circle")
    assert solve(text, metric="great-circle", lat_column=2, lon_column=3).length == OPTIMUM
    assert solve(text, metric="great-circle", lat_column=3, lon_column=2).length != OPTIMUM


@pytest.mark.parametrize(
    ("ports", "said"),
    [
        (PORTS | {"Brasília": (-15.8, -47.9)}, ["Brasília", "inland"]),
        (PORTS | {"Rio": (22.9, -43.2)}, ["Rio", "out at sea", "the latitude had the other sign"]),
        (PORTS | {"Rio": (-43.2, -22.9)}, ["Rio", "swapped"]),
        (PORTS | {"Santos (Spain)": (43.46, -3.8)}, ["Far from all other ports: Santos (Spain)"]),
        ({n: tuple(map(math.radians, p)) for n, p in PORTS.items()}, ["radians"]),
        ({n: (-lat, -lon) for n, (lat, lon) in PORTS.items()}, ["both had the other sign"]),
    ],
)
def test_positions_that_make_no_sense_get_a_warning(ports, said, caplog):
    solve(listed("name,lat,lon", "{},{},{}".format, ports), metric="great-circle")
    assert all(words in caplog.text for words in said)


def test_one_line_before_the_route_says_what_was_read(cli):
    Path("p.csv").write_text(listed("Port,Lat,Lon", "{},{},{}".format))
    assert cli("solve", "p.csv", "--metric", "great-circle")[2] == (
        "Read 3 ports from p.csv: names in 'Port', latitudes in 'Lat', longitudes in 'Lon'. "
        "Distances are in nm by great circle. The hub is Santos. The ports lie from 34.9°S to 13°S "
        "and from 56.2°W to 38.5°W, in or near Brazil, Uruguay.\n"
    )


def feature(name, lat, lon, /, **more):
    geometry = {"type": "Point", "coordinates": [lon, lat, 0]}
    return {"type": "Feature", "geometry": geometry, "properties": {"name": name, **more}}


def each(form):
    return "".join(form.format(name=n, lat=lat, lon=lon) for n, (lat, lon) in PORTS.items())


FEATURES = [feature(name, *place, lat=1, lon=2) for name, place in PORTS.items()]
RECORDS = [{"name": name, "lat": lat, "lng": lon} for name, (lat, lon) in PORTS.items()]
MARK = "<Placemark><name>{name}</name>"
MARK += "<Point><coordinates>\n{lon},{lat},0 </coordinates></Point></Placemark>"
KML = '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2">'
KML += f"<Folder>{each(MARK)}</Folder></kml>"
WAYPOINTS = each('<wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>')
MAP_FILES = [
    json.dumps({"type": "FeatureCollection", "features": FEATURES}, indent=1),
    "\n".join(map(json.dumps, FEATURES)),
    json.dumps(RECORDS),
    "\n".join(map(json.dumps, RECORDS)),
    json.dumps({"count": 3, "result": {"ports": RECORDS}}),
    json.dumps(
        [{"name": r["name"], "location": {"lat": r["lat"], "lng": r["lng"]}} for r in RECORDS]
    ),
    json.dumps([{"name": name, "coordinates": [lon, lat]} for name, (lat, lon) in PORTS.items()]),
    json.dumps({name: {"lat": lat, "lon": lon} for name, (lat, lon) in PORTS.items()}),
    json.dumps(PORTS),
    json.dumps({key: [record[key] for record in RECORDS] for key in RECORDS[0]}),
    KML,
    f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{WAYPOINTS}</gpx>',
    f"<gpx><rte>{WAYPOINTS.replace('wpt', 'rtept')}</rte></gpx>",
]


@pytest.mark.parametrize("text", MAP_FILES, ids=lambda text: text[:25])
def test_map_files(text):
    answer = solve(text, metric="great-circle")
    assert (answer.length, answer.ports.names) == (OPTIMUM, tuple(PORTS))


def test_a_kmz_and_a_saved_route_and_cargo_in_properties(caplog):
    with zipfile.ZipFile("map.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    feederlab.solve("map.kmz", metric="great-circle").save("route.geojson")
    assert feederlab.solve("route.geojson", metric="great-circle").length == OPTIMUM
    assert "Left out: 1 LineString" in caplog.text
    laden = [feature(name, *place, deliver=5) for name, place in PORTS.items()]
    assert solve(json.dumps(laden), metric="great-circle", capacity=5).feeders == 2


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('<!DOCTYPE k [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>', "entities"),
        ('<!DOCTYPE k [<!ENTITY a SYSTEM "input">]><kml>&a;</kml>', "entities"),
        ("<kml>" + "<Folder>" * 100_000, "nested"),
        ("[" * 100_000, "nested"),
        ("[" + '{"a":' * 200 + "1" + "}" * 200 + "]", "nested"),
        (KML[:-5], "not valid XML"),
        (json.dumps(RECORDS)[:-5], "not valid JSON"),
        ('{"A": [1, 2], "A": [3, 4]}', "'A' twice"),
        (json.dumps({"hubs": RECORDS[:1], "ports": RECORDS[1:]}), "several lists"),
        (json.dumps([*FEATURES, {"type": "Feature", "geometry": None}]), "row 4.*--skip-missing"),
        (json.dumps({"type": "FeatureCollection", "crs": "EPSG:3857", "features": []}), "3857"),
        ("<gpx><trk><trkseg/></trk></gpx>", "no points, only 1 track"),
        ("<html><body/></html>", "only KML and GPX"),
    ],
    ids=lambda text: text[:25],
)
def test_faulty_map_files_are_explained(text, said):
    with pytest.raises(InputError, match=said):
        solve(text)


def test_hidden_sheets_are_passed_over_and_hidden_rows_are_named(caplog):
    book = openpyxl.Workbook()
    sheets = book.active, book.create_sheet("Now")
    for sheet, ports in zip(sheets, ({"Old": (1, 2), "Older": (3, 4)}, PORTS), strict=True):
        for row in [("port", "lat", "lon"), *((name, *place) for name, place in ports.items())]:
            sheet.append(row)
    sheets[0].sheet_state, sheets[1].row_dimensions[3].hidden, book.active = "hidden", True, 1
    book.save("ports.xlsx")
    assert feederlab.solve("ports.xlsx", metric="great-circle").length == OPTIMUM
    assert "hidden or filtered rows (3)" in caplog.text
    assert (
        feederlab.read_ports("ports.xlsx", metric="great-circle", sheet="Sheet").names[0] == "Old"
    )


@pytest.mark.parametrize(
    ("codes", "low", "high"), [("USBOS\nUSPWM", 180, 230), ("ESALG\nMAPTM", 28, 45)]
)
def test_locodes_that_the_list_has_wrong_or_lacks(codes, low, high):
    assert low < solve(codes).length < high


def test_a_locode_that_the_list_has_in_two_places_is_not_guessed():
    with pytest.raises(InputError, match="USSPG"):
        solve("USBOS\nUSSPG")


def test_a_minus_sign_after_an_angle_is_not_dropped():
    Path("p.csv").write_text("name,lat,lon\nRotterdam,51.95,4.05\nTeesport,54.61,1.16-\n")
    with pytest.raises(feederlab.InputError, match="16-' is no angle"):
        feederlab.read_ports("p.csv")


@pytest.mark.parametrize("names", [("NLRTM", "DEHAM", "BEANR"), ("Aby", "Bay", "Cay")])
def test_legs_without_a_header_are_legs(names):
    a, b, c = names
    Path("p.txt").write_text(f"{a}\t{b}\t300\n{a}\t{c}\t100\n{b}\t{c}\t350\n")
    answer = feederlab.solve("p.txt", max_feeders=1)
    assert (answer.length, feederlab.read_ports("p.txt").names) == (750, names)


def test_legs_with_further_columns_are_not_taken_for_ports():
    Path("p.txt").write_text("NLRTM,DEHAM,300,12\nNLRTM,BEANR,100,12\nDEHAM,BEANR,350,12\n")
    with pytest.raises(feederlab.InputError, match="a table of legs"):
        feederlab.read_ports("p.txt")


@pytest.mark.parametrize("header", ["name\tx\ty", "name\t\tx\ty"])
def test_columns_that_are_lined_up_with_tabs(header):
    Path("p.txt").write_text(f"{header}\nAby\t\t13\t10\nWestermouth\t13\t14\n")
    assert feederlab.read_ports("p.txt").coordinates.tolist() == [[13, 10], [13, 14]]


def test_tabs_that_may_line_up_or_leave_a_cell_empty_are_a_question():
    Path("p.txt").write_text("name\tx\ty\tTEU\nWestermouth\t13\t14\nAby\t\t13\t10\t5\n")
    with pytest.raises(feederlab.InputError, match="row 3 has several tabs in a row"):
        feederlab.read_ports("p.txt")
