"""A planner's tables, and the files that a plan is saved as."""

import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest

import feederlab
from made_up_lines import DEMAND, DISTANCES, FLEET, PORTS, SERVICES, on_paper

TODAY = "service,class,ships,port\nX,Big,1,Hub\nX,Big,1,Aby\nY,Small,1,Aby\nY,Small,1,Bay\n"


def profit(**tables):
    return feederlab.price(on_paper(**tables), SERVICES).profit


def test_a_workbook_is_read_as_a_folder_is():
    book = openpyxl.Workbook()
    tables = {"Ports": PORTS, "Demand": DEMAND, "Fleet": FLEET, "Distances": DISTANCES}
    for title, text in (tables | {"Services": TODAY, "Notes": "a,b\n1,2"}).items():
        sheet = book.create_sheet(title)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([float(cell) if cell.isdigit() else cell for cell in row])
    book.save("case.xlsx")
    plan = feederlab.price("case.xlsx")
    assert plan.profit == profit()
    assert plan.unread == ("sheet 'Notes'",)


@pytest.mark.parametrize(
    "tables",
    [
        {"demand": DEMAND.replace(",", ";").replace("80", "80,0")},
        {"demand": "\ufeff" + DEMAND.upper().replace("\n", "\r\n")},
        {"demand": DEMAND.replace("volume,revenue", "Volume (TEU/week),Rate (USD/TEU)")},
        {"distances": "from,to,km\nHub,Aby,1333.44\nAby,Bay,444.48\nHub,Bay,1666.8\n"},
        {"distances": ",Bay,Hub,Aby\nBay,0,900,240\nHub,900,0,720\nAby,240,720,0\n"},
    ],
)
def test_other_spellings_give_the_same_week(tables):
    usual = profit()
    assert profit(**tables) == pytest.approx(usual)


def test_ports_go_by_their_codes_and_distances_by_sea():
    demand = "origin,destination,volume,revenue\nNLRTM,Hamburg,1,1\n"
    on_paper(ports="locode\nNLRTM\nDEHAM\n", distances=None, demand=demand)
    (service,) = feederlab.price("case", [("Big", 1, ["Rotterdam", "DEHAM"])]).services
    assert service.distance == pytest.approx(2 * 305, rel=0.08)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"demand": DEMAND.replace("Hub,Bay", "Hub,Bax")}, "demand.csv: row 3: 'Bax' is no port"),
        ({"demand": DEMAND.replace("Hub,Bay", "Bay,Bay")}, "demand.csv: row 3: its origin and"),
        ({"demand": DEMAND.replace("900", "-900")}, "demand.csv: row 3"),
        ({"demand": DEMAND.replace("40", "many")}, "demand.csv: row 3: 'volume' is"),
        ({"demand": DEMAND.replace("40", "")}, "demand.csv: row 3"),
        ({"demand": DEMAND.replace("40", "inf")}, "demand.csv: row 3: 'volume' is"),
        ({"demand": DEMAND.replace("volume", "volume (TEU/tide)")}, "'tide' is not understood"),
        ({"demand": DEMAND + "Hub,Aby,0.1,1\n" * 12_000}, "12,000"),
        (
            {"demand": DEMAND.replace("volume,revenue", "volume (FFE),rate per TEU")},
            "no unit of cargo",
        ),
        ({"demand": ""}, "demand.csv: it is empty"),
        ({"demand": None}, "it has no table demand"),
        ({"fleet": FLEET.replace("8,12,10", "8,10,12")}, "fleet.csv: row 3: its speeds are out"),
        ({"fleet": FLEET.replace("400", "-400")}, "fleet.csv: row 3"),
        ({"fleet": FLEET.replace("Big,3", "Big,2.5")}, "fleet.csv: row 2: its count"),
        ({"fleet": FLEET.replace("Big,3", "Big,600")}, "more than 600 ships"),
        ({"fleet": FLEET.replace("Small", "big")}, "fleet.csv: row 3: the class big has a row"),
        ({"ports": PORTS.replace("12,20", "12,-20")}, "ports.csv: row 3"),
        ({"ports": PORTS + "Aby,1,1,1,1,1\n"}, "ports.csv: row 5: Aby has another row"),
        ({"ports": PORTS + "".join(f"P{n},1,1,1,1,1\n" for n in range(248))}, "2 to 250"),
        ({"services": TODAY.replace("X,Big,1,Aby", "X,Big,2,Aby")}, "services.csv: row 3"),
        ({"services": TODAY.replace("Small", "Tiny")}, "row 4: 'Tiny' is no class"),
        ({"services": TODAY.replace("Bay", "Aby")}, "row 4: service Y must call at two ports"),
    ],
)
def test_a_bad_table_is_refused_by_its_row(cli, tables, said):
    code, out, err = cli("design", on_paper(**tables))
    assert (code, out) == (2, "")
    assert said in err


def test_what_is_missing_or_unread_is_said(cli):
    ports = "port,handling,Opening hours,Colour\nHub,10,8,red\nAby,,8,red\nBay,30,9,blue\n"
    out = cli("price", on_paper(ports=ports, services=TODAY))[1]
    assert "counted as nothing: handling for Aby, transshipment" in " ".join(out.split())
    assert json.loads(cli("price", "case", "--json")[1])["unread"] == ["Opening hours", "Colour"]


def test_an_empty_stay_or_draught_is_said(cli):
    ports = "port,draught,stay\nHub,15,8\nAby,12,\nBay,,9\n"
    out = " ".join(cli("price", on_paper(ports=ports, services=TODAY))[1].split())
    assert "no stay for Aby, so a call takes 24 hours, unless --stay is given." in out
    assert "no draught for Bay, so any ship can call there." in out


def test_the_page_tells_of_the_kiel_canal_and_of_a_port_that_looks_misplaced(cli):
    def page(bay, *options):
        ports = f"port,latitude,longitude\nHub,53.56,8.55\nAby,54.54,18.54\nBay,{bay}\n"
        fleet = FLEET.replace("20,2,10", "20,2,9")  # The canal takes no more than 9.5 m.
        case = on_paper(ports=ports, distances=None, services=TODAY.partition("Y")[0], fleet=fleet)
        assert cli("price", case, "--report", "plan.html", *options)[0] == 0
        return Path("plan.html").read_text()

    assert "the Kiel Canal would shorten Hub to Aby by" in page("55.38,21.0")
    assert "Far from any coast" not in page("55.38,21.0")
    assert "Far from any coast: Bay" in page("50.08,14.42")
    assert "Kiel Canal" not in page("55.38,21.0", "--avoid", "kiel")


def test_no_output_overwrites_a_table_of_the_case(cli):
    on_paper(services=TODAY)
    for table, text in (("services", TODAY), ("fleet", FLEET)):
        assert cli("design", "case", "--output", f"case/{table}.csv")[0] == 2
        assert Path(f"case/{table}.csv").read_text() == text


def test_a_users_text_stays_text_in_the_table_the_map_and_the_page(cli, page):
    name = "=<b>$x^$ & Å"
    tables = {"ports": PORTS, "demand": DEMAND, "distances": DISTANCES, "services": TODAY}
    on_paper(**{k: v.replace("Aby", name).replace("X,", "@X,") for k, v in tables.items()})
    assert (
        cli("price", "case", "--output", "s.csv", "--plot", "m.svg", "--report", "p.html")[0] == 0
    )
    assert f"'@X,Big,1,'{name}" in Path("s.csv").read_text(encoding="utf-8-sig").splitlines()
    plan = feederlab.price("case", "s.csv")
    assert plan.to_dict() == feederlab.price("case").to_dict()
    page.goto(Path("p.html").resolve().as_uri())
    shown = page.inner_text("body")
    for part in (f"{-plan.profit:,.0f}", "port calls", f"a full leg: Hub to {name}", "@X: 1 ship"):
        assert part in shown
    assert page.locator("svg, img").count() == 2  # the map and the week


def test_linerlibs_fixed_cost_of_a_call_may_be_negative(data):
    for name in ("ports", "fleet_data"):
        Path(f"{name}.csv").symlink_to(data / "linerlib" / f"{name}.csv")
    Path("dist_dense.csv").write_text(
        "fromUNLOCODe\tToUNLOCODE\tDistance\tDraft\tIsPanama\tIsSuez\n"
        "ESCAR\tITLIV\t600\t\t0\t0\nITLIV\tESCAR\t600\t\t0\t0\n"
    )
    Path("fleet_Own.csv").write_text("Vessel class\tQuantity\nFeeder_450\t2\n")
    Path("Demand_Own.csv").write_text(
        "Origin\tDestination\tFFEPerWeek\tRevenue_1\nESCAR\tITLIV\t100\t2000\n"
    )
    plan = feederlab.price("Demand_Own.csv", [("Feeder_450", 1, ["ESCAR", "ITLIV"])])
    assert plan.costs["port_calls"] == -4972 + 22 * 450 - 10300 + 25 * 450


def test_too_many_rows_are_refused():
    with pytest.raises(feederlab.InputError, match="more than 100,000 rows"):
        feederlab.check(on_paper(demand=DEMAND + "Hub,Aby,1,1\n" * 100_000))


def test_a_guessed_encoding_is_named_with_what_was_read():
    case = Path(on_paper(services="service,class,ships,port\nSão Luís,Big,1,Hub\n,,,Aby\n"))
    assert "encoding" not in " ".join(feederlab.price(case).case.read_as)
    services = case / "services.csv"
    services.write_bytes(services.read_text("utf-8").encode("cp1252"))
    read_as = " ".join(feederlab.price(case).case.read_as)
    assert "The encoding of services.csv is guessed to be cp125" in read_as
