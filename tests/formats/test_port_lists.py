from pathlib import Path

import openpyxl
import pytest

import feederlab
from feederlab import InputError
from feederlab.support.limits import MAX_FILE_BYTES, MAX_PORTS
from helpers import HERE

CLEAN = "name,latitude,longitude\nMalmö,55.5,13\nSão Luís,-2.5,-44.25\nLe Havre,49.75,-0.5\n"
NAMES = ("Malmö", "São Luís", "Le Havre")
PLACES = [[13, 55.5], [-44.25, -2.5], [-0.5, 49.75]]


def read(content, encoding="utf-8", **options):
    Path("ports.csv").write_bytes(content.encode(encoding))
    return feederlab.read_ports("ports.csv", **{"metric": "great-circle"} | options)


def with_cells(header, *cells):
    return header + "\n" + "".join(f"{n};{cell}\n" for n, cell in zip(NAMES, cells, strict=True))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert read(CLEAN, encoding).names == NAMES


def test_a_guessed_code_page_is_shown_and_can_be_corrected(caplog):
    assert "encoding" not in read(CLEAN, "utf-16").read_as
    guessed = read(CLEAN.replace("São Luís", "Gdańsk"), "cp1250")
    assert "The encoding of ports.csv is guessed to be cp125" in guessed.read_as
    assert "--encoding" in guessed.read_as
    assert "encoding" not in caplog.text
    corrected = feederlab.read_ports("ports.csv", encoding="cp1250")
    assert (corrected.names[1], "encoding" in corrected.read_as) == ("Gdańsk", False)


@pytest.mark.parametrize("options", [{"hub": "Łeba"}, {"name_column": "Łeba"}])
def test_a_refusal_names_a_guessed_code_page(options):
    with pytest.raises(feederlab.InputError, match="is guessed to be cp125"):
        read(CLEAN, "cp1252", **options)


def test_a_large_suite_names_a_guessed_code_page(cli):
    Path("suite").mkdir()
    for size, encoding in enumerate(["utf-8", "utf-8", "utf-8", "cp1252"], 1):
        Path(f"suite/{size}.csv").write_text(f"name,x,y\nKiel,0,0\nSão Luís,0,{size}\n", encoding)
    _, _, err = cli("run", "ports=suite", "arms=[exact]", "seed=0", *HERE, "out=a")
    assert (err.count("is guessed"), "The encoding of 4.csv" in err) == (1, True)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Our ports, 2026\n\n" + CLEAN.replace("\nLe", "\n,,\n\nLe") + "\n\n",
        CLEAN.replace("name,latitude,longitude", "PORT NAME , Lat (°N),LNG"),
        CLEAN.replace("name,latitude,longitude", "Hafen,Breite,Länge"),
        CLEAN.replace("-", "\N{MINUS SIGN}"),
        "lon,country,lat,port\n13,SE,55.5,Malmö\n-44.25,BR,-2.5,São Luís\n-.5,FR,49.75,Le Havre",
        with_cells("port;lat;lon", "55°30'N;13°E", "2° 30′ S;44° 15′ 0″ W", "N49 45.0;W0 30.0"),
        with_cells("port;lat;lon", "55:30;13:00", "-2:30;-44:15", "49:45;-0:30"),
        with_cells("port;lat;NS;lon;EW", "55.5;N;13;E", "2.5;S;44.25;W", "49.75;N;0.5;W"),
        with_cells("port;coordinates", "5530N 01300E", "0230S 04415W", "4945N 00030W"),
        with_cells("port;position", "55.5, 13", "-2.5, -44.25", "49.75, -0.5"),
        with_cells("port;lon/lat", "13 55.5", "-44.25 -2.5", "-0.5 49.75"),
        with_cells("", "55.5N;13E", "2.5S;44.25W", "49.75N;0.5W"),
    ],
)
def test_the_same_list_saved_in_other_ways(text):
    ports = read(text)
    assert ports.names == NAMES
    assert ports.coordinates.tolist() == PLACES


def test_a_workbook_with_a_cover_sheet_and_a_title():
    book = openpyxl.Workbook()
    book.active["A1"] = "Read me"
    sheet = book.create_sheet("Ports")
    places = [[None, name, lat, lon] for name, (lon, lat) in zip(NAMES, PLACES, strict=True)]
    for row in (["Ports"], [], [None, "Port", "Lat", "Lon"], *places):
        sheet.append(row)
    book.save("ports.xlsx")
    ports = feederlab.read_ports("ports.xlsx", metric="great-circle")
    assert (ports.names, ports.coordinates.tolist()) == (NAMES, PLACES)


def test_options_name_the_columns_by_heading_or_number():
    text = CLEAN.replace("name,latitude,longitude", "a,b,c")
    with pytest.raises(InputError, match="--lat-column"):
        read(text, metric=None)
    assert read(text, lat_column="B", lon_column=3).coordinates.tolist() == PLACES
    assert read(CLEAN.split("\n", 1)[1], lat_column=2, lon_column=3).names == NAMES


@pytest.mark.parametrize("header", ["", "UN/LOCODE\n", "port\n"])
def test_bare_locodes_are_looked_up(header):
    ports = read(header + "DEBRV\nDK AAR\nplgdy\n", hub="Aarhus")
    assert ports.names == ("DK AAR", "DEBRV", "plgdy")
    assert ports.coordinates[0] == pytest.approx([10.2, 56.15], abs=0.1)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "empty"),
        ("name,lat,lon\nA,1,2\n", "at least 2"),
        (CLEAN + "Kiel,54,32,10,13\n", "row 5 has more cells"),
        (CLEAN + "Kiel,north,10\n", r"row 5 \(Kiel\).*'north'"),
        (CLEAN + "Kiel,54°75'N,10\n", "row 5.*minutes"),
        (CLEAN + "Kiel,10°E,54°N\n", "row 5.*swapped"),
        (CLEAN + "Kiel,54.3,\n", r"Kiel \(row 5\).*--skip-missing"),
        (CLEAN.replace("São", '"São') + 'X",1,2\n', "row 3.*quotation"),
        ("name,lat,lon,lat 2\nA,1,2,3\nB,2,3,4\n", "several columns"),
        ("name;x;y\nA;850;0\nB;1.200;3\n", "row 3.*1200 or 1.200"),
        ("name,x,y\nA,0,0\nB,inf,3\n", "row 3.*not a number"),
        ("name,x,y\nA,1,0\nB,2,3\nTotal,3,3\n", "row 4 is a total"),
        ("DEBRV\nDKAAR\nZZZZZ\n", r"ZZZZZ \(row 3\)"),
        ("A,1,2\nB,3,4\nC,5,9\nD,1,1\n", "--x-column"),
        ("\0\1\2\3\0\0\7", "not a text file"),
    ],
)
def test_what_cannot_be_read_is_explained(text, said):
    with pytest.raises(InputError, match=said):
        read(text, metric=None)


def test_repeated_names_stay_separate_ports(caplog):
    assert read(CLEAN + "Malmö,55,12\n").names == ("Malmö (1)", *NAMES[1:], "Malmö (2)")
    assert "Malmö" in caplog.text


def test_the_hub_is_found_loosely_and_a_typo_gets_a_suggestion():
    assert read(CLEAN, hub="sao luis").names == ("São Luís", "Malmö", "Le Havre")
    with pytest.raises(InputError, match="Did you mean 'Le Havre'"):
        read(CLEAN, hub="Le Harve")


def test_files_past_the_limits_are_refused_before_they_are_read_whole():
    rows = "".join(f"p{port},{port},0\n" for port in range(MAX_PORTS + 1))
    with pytest.raises(InputError, match="more than 10,000 ports"):
        read(f'name,x,y\n{rows}"broken,,,,\n,,,,')
    with pytest.raises(InputError, match="more than 10,000 ports"):
        read("DIMENSION: 99999999999\nNODE_COORD_SECTION\n1 broken\n")
    with open("ports.csv", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than 200 MB"):
        feederlab.read_ports("ports.csv")
