"""Tables as the trade keeps them give the clean case's profit, or a question that leads to it."""

import json
import zipfile
from pathlib import Path

import pytest
from openpyxl.styles import Font

import feederlab
from kept_cases import (
    DISTANCES,
    FLEET,
    PORTS,
    PROFIT,
    SERVICES,
    answered,
    choices_of,
    demand,
    folder,
    formatted,
    matrix,
    workbook,
)

ROTATION = "service,class,ships,rotation\nLoop,Small,1,"
LOOP = ["Alby", "Brin", "Corr", "Duna"]
LEGS = list(zip(LOOP, [*LOOP[1:], "Alby"], strict=True))
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def fleet(old, new, *figures):
    """With another heading, and perhaps another figure."""
    return FLEET.replace(old, new, 1).replace(*figures or ("", ""))


def turned(text):
    rows = (line.split(",") for line in text.splitlines())
    return "".join(",".join(column) + "\n" for column in zip(*rows, strict=True))


def with_a_column(text, heading, *cells):
    header, *rows = text.splitlines()
    cells = cells * len(rows) if len(cells) == 1 else cells
    return "".join(f"{a},{b}\n" for a, b in zip([header, *rows], [heading, *cells], strict=True))


READ = {
    "clean": {},
    "a scale": {"fleet": fleet("charter_per_day", "charter_per_day (kUSD)", "6000", "6")},
    "a scale in digits": {"fleet": fleet("charter_per_day", "Hire USD '000", "6000", "6")},
    "a scale in a cell": {"fleet": FLEET.replace("6000", "$6k")},
    "hire by the year": {"fleet": fleet("charter_per_day", "Hire (MUSD p.a.)", "6000", "2.1840")},
    "a period in a title": {"demand": "TEU per year\n" + demand(row=lambda v, r: (52 * v, r))},
    "a period in a footer": {"demand": demand(row=lambda v, r: (13 * v, r)) + "\nTEU per quarter"},
    "a period in a heading": {"demand": demand("Annual TEU,Rate", lambda v, r: (52 * v, r))},
    "four weeks": {"demand": demand("TEU per 4 weeks,Rate", lambda v, r: (4 * v, r))},
    "twenty weeks": {"demand": demand("TEU / 20 weeks,Rate", lambda v, r: (20 * v, r))},
    "a column for each month": {
        "demand": demand(f"Rate,{MONTHS},Total", lambda v, r: (r, *[4 * v] * 11, 8 * v, 52 * v))
    },
    "a column for each week": {"demand": demand("Rate,Wk 1,Wk 2", lambda v, r: (r, v - 9, v + 9))},
    "forty feet": {"demand": demand("volume (40'),revenue", lambda v, r: (v / 2, r))},
    "a rate for forty feet": {
        "demand": demand("volume (TEU),revenue (USD/40')", lambda v, r: (v, 2 * r))
    },
    "two lengths": {
        "demand": demand(
            "20',40',Rate 20',Rate 40'", lambda v, r: (v / 2, v / 4, r + 9, 2 * r - 18)
        )
    },
    "two lengths under merged headings": {
        "demand": demand("Volume,,Rate,", lambda v, r: (v / 2, v / 4, r, 2 * r)).replace(
            "\n", "\n,,20ft,40ft,20ft,40ft\n", 1
        )
    },
    "a row for each length": {
        "demand": demand("Size,Qty,Rate", lambda v, r: [("20DV", v / 2, r), ("40HC", v / 4, 2 * r)])
    },
    "a lane's revenue": {"demand": demand("TEU,Total revenue (USD)", lambda v, r: (v, v * r))},
    "the trade's headings": {
        "demand": demand("Weekly Quantity (TEU),Rate").replace("origin,destination", "POL,POD"),
        "fleet": fleet("charter_per_day", "Daily TC Rate"),
    },
    "a lone TEU": {"demand": demand("TEU,Rate"), "fleet": fleet("capacity (TEU)", "TEU")},
    "THC and PDA": {"ports": PORTS.replace("handling", "THC").replace("call_cost,", "PDA,")},
    "costs in words": {
        "ports": PORTS.replace("handling", "Lift Cost Per TEU (USD)")
        .replace("call_cost,", "Fixed Call Cost (USD),")
        .replace("draught", "Draft Limit")
    },
    "a row of units": {"demand": demand("volume,revenue").replace("\n", "\n,,TEU,USD\n", 1)},
    "a row of other units": {
        "demand": demand("volume,rate", lambda v, r: (26 * v, 2 * r)).replace(
            "\n", "\n,,FFE/year,USD/FFE\n", 1
        )
    },
    "a line below": {
        "demand": demand() + "Source: budget\n",
        "ports": PORTS + "Source: budget\n",
        "fleet": FLEET + "\nOld list\n",
        "services": SERVICES + "Source: budget\n",
        "distances": DISTANCES + "Source: budget\n",
    },
    "subtotals and sections": {
        "demand": demand().replace("Duna,", "Alby Total,,600\nInbound\nDuna,") + ",,850,\n",
        "fleet": FLEET + "Total,3\n",
    },
    "a customer called Total": {"demand": with_a_column(demand(), "Customer", *"ABC", "Total")},
    "a service called Total": {"services": SERVICES.replace("Loop", "Total")},
    "a class called Total": {
        "fleet": FLEET.replace("Small", "Large,1,900,9000,11,18,15,30,3,9\nTotal"),
        "services": SERVICES.replace("Small", "Total"),
    },
    "many comments": {
        "fleet": FLEET.replace(
            "Small", "Large,1,900,9000,11,18,15,30,3,9\n" + "# x\n" * 90 + "Small"
        )
    },
    "the order of calls": {
        "services": "No.,service,class,ships,port\n"
        + "".join(f"{n},Loop,Small,1,{LOOP[n - 1]}\n" for n in (1, 3, 2, 4))
    },
    "a rotation": {"services": ROTATION + "Alby - Brin - Corr - Duna - Alby\n"},
    "a rotation with arrows": {"services": ROTATION + "Alby→Brin -> Corr>Duna\n"},
    "a rotation with commas": {"services": ROTATION + '"Alby, Brin, Corr, Duna"\n'},
    "a row for each leg": {
        "services": "service,class,ships,from,to\n"
        + "".join(f"Loop,Small,1,{a},{b}\n" for a, b in LEGS)
    },
    "a column for each call": {
        "services": "service,class,ships,Port 1,Port 2,Port 3,Port 4,Port 5\n"
        "Loop,Small,1,Alby,Brin,Corr,Duna,\n"
    },
    "calls without headings": {"services": ROTATION + "Alby,Brin,Corr,Duna\n"},
    "a column for each service": {
        "services": turned(
            "Service,Class,Ships,Call 1,Call 2,Call 3,Call 4\nL,Small,1," + ",".join(LOOP)
        )
    },
    "weekly": {"services": with_a_column(SERVICES, "Frequency", "Weekly")},
    "a column for each class": {"fleet": "Our ships\n" + turned(FLEET)},
    "a row for each ship": {
        "fleet": FLEET.replace("class,count", "Vessel,Class").replace("Small,3", "Ada,Small")
        + "Bea,Small,500,6000,10,16,14,20,2,8\n"
    },
    "only the legs that are sailed": {
        "distances": "from,to,distance (nm)\n"
        "Alby,Brin,200\nBrin,Corr,200\nCorr,Duna,250\nDuna,Alby,300"
    },
    "other names": {
        **dict.fromkeys(["ports", "demand", "fleet", "distances", "services"]),
        **{"Port data": PORTS, "Volumes": demand(), "Vessels": FLEET},
        **{"Miles": DISTANCES, "Rotations": SERVICES},
    },
    "matrices": {
        "demand": matrix(lambda v, r: v, has_totals=True),
        "rates": matrix(lambda v, r: r),
    },
    "matrices with titles": {
        "demand": None,
        "A": "Laden FFE per year\n\n" + matrix(lambda v, r: 26 * v, "POL \\ POD"),
        "B": "Freight USD per 40'\n\n" + matrix(lambda v, r: 2 * r, ""),
    },
    "two matrices on a sheet": {
        "demand": "Volumes\n" + matrix(lambda v, r: v) + "\n\nRates\n" + matrix(lambda v, r: r)
    },
    "rates in a list of their own": {
        "demand": demand("TEU", lambda v, r: (v,)),
        "Tariff": demand("Rate", lambda v, r: (r,)),
    },
    "a lane with its way back": {
        "demand": "Lane,Headhaul TEU,Headhaul $/TEU,Backhaul TEU,Backhaul $/TEU\n"
        "Alby > Brin,300,500,200,400\nAlby - Corr,100,600,,\nAlby to Duna,,,250,450\n"
    },
    "sums beside their parts": {
        "demand": "Liftings per fortnight\n"
        + demand(
            "20',40',TEU,Rate 20',Rate 40',Revenue",
            lambda v, r: (v, v / 2, 2 * v, r, 2 * r, 2 * v * r),
        )
    },
    "a revenue beside its rate": {"demand": demand("TEU,Rate,Revenue", lambda v, r: (v, r, v * r))},
    "tariffs for each length": {
        "demand": demand("20',40',Rate/TEU", lambda v, r: (v / 2, v / 4, r)),
        "ports": "Port,THC 20',THC 40',PDA,Stay\nAlby,60,80,2500,12\nBrin,70,100,1500,12\n"
        "Corr,80,120,1500,12\nDuna,50,60,1500,12\n",
    },
    "groups above unknown headings": {
        "demand": ",,Units,,Frt (USD),\n" + demand("20',40',20',40'", lambda v, r: (v, 0, r, 2 * r))
    },
    "a stay as a time": {
        "ports": PORTS.replace("stay (h)", "Berthing time").replace("12\n", "12:00\n")
    },
    "an initial in the notes": {"Notes": "Owner: K. Petersen"},
    "numbered calls": {"services": "Loop,Class,Vsls,1st,2nd,3rd,4th\nL,Small,1," + ",".join(LOOP)},
    "a range of speeds": {"fleet": fleet("min_speed,max_speed", "Speed range", "10,16", "10-16")},
    "ships by name": {
        "fleet": FLEET.replace("class,count", "Vessel name").replace("Small,3", "Ada")
        + "Bea,500,6000,10,16,14,20,2,8\n",
        "services": SERVICES.replace("class,ships", "Vessel(s)").replace("Small,1", "Bea"),
    },
    "a price below the table": {"fleet": FLEET + "\n\nOther\nBunker price ($/mt),520\n"},
    "all on one sheet": {
        **dict.fromkeys(["ports", "demand", "fleet"]),
        "Inputs": f"Plan by M. Ek\n\n1. Ports\n{PORTS}\n2. Ships\n{turned(FLEET)[5:]}\n{demand()}",
    },
    "a matrix with further columns": {
        "distances": "".join(
            ",".join([*line.split(",")[::-1], "checked"]) + "\n" for line in DISTANCES.splitlines()
        )
    },
    "costs on a sheet of their own": {"ports": "port\n" + "\n".join(LOOP), "Tariffs": PORTS},
}


@pytest.mark.parametrize("save", [folder, workbook])
@pytest.mark.parametrize("kind", READ)
@pytest.mark.slow
def test_it_is_read_and_so_is_its_description(kind, save):
    plan = feederlab.price(save(**READ[kind]))
    assert (plan.profit, plan.carried, plan.currency) == (PROFIT, pytest.approx(850), "USD")
    assert feederlab.price(answered(save(**READ[kind]))).to_dict() == plan.to_dict()


YEARLY = demand("TEU,Rate", lambda v, r: (52 * v, r))
ASKED = {
    "several weeks": (
        {"demand": demand("week,TEU,rate", lambda v, r: [("W1", v - 9, r), ("W2", v + 9, r)])},
        ["averaged"],
    ),
    "numbered weeks": (
        {"demand": demand("week,TEU,rate", lambda v, r: [(1, v, r), (2, 2 * v, r)])},
        ["only 1"],
    ),
    "months": (
        {
            "demand": demand(
                "Month,TEU,rate", lambda v, r: [("Jan", 4 * v, r), ("Feb", v * 14 / 3, r)]
            )
        },
        ["averaged", "volume in TEU/month"],
    ),
    "customers": (
        {"demand": demand("Shipper,TEU,rate", lambda v, r: [("A", 9, r), ("B", v - 9, r)])},
        ["added"],
    ),
    "fortnightly": ({"services": with_a_column(SERVICES, "frequency", "fortnightly")}, ["unread"]),
    "a rule in a remark": ({"services": with_a_column(SERVICES, "Info", "biweekly")}, ["unread"]),
    "a contract": ({"demand": with_a_column(demand(), "Contract", "must carry")}, ["unread"]),
    "an unknown cost": (
        {"ports": PORTS.replace("handling", "Umschlag")},
        ["handling in money/TEU"],
    ),
    "a word too many": (
        {"ports": PORTS.replace("handling", "THC incl. storage")},
        ["handling in money/TEU"],
    ),
    "a sign too many": ({"demand": demand("TEU,revenue (%)")}, ["revenue in money/TEU"]),
    "a surcharge": (
        {"demand": demand("TEU,Rate,BAF", lambda v, r: (v, r - 40, 40))},
        ["revenue in money/TEU"],
    ),
    "a cost for any box": (
        {"ports": PORTS.replace("handling", "THC per move")},
        ["handling in money/TEU"],
    ),
    "a rate beside another box": (
        {"demand": demand("FFE,Rate", lambda v, r: (v / 2, 2 * r))},
        ["revenue in money/FFE"],
    ),
    "two capacities": (
        {"fleet": with_a_column(fleet("capacity (TEU)", "TEU @14t"), "Nominal TEU", 700)},
        ["capacity in TEU", "unread"],
    ),
    "a year without a word": ({"demand": YEARLY}, ["volume in TEU/year"]),
    "a year in a heading": ({"demand": YEARLY.replace("TEU", "TEU 2027")}, ["volume in TEU/year"]),
    "a period among unknown words": (
        {"demand": "Acme monthly outlook\n" + demand("TEU,Rate", lambda v, r: (v * 13 / 3, r))},
        ["volume in TEU/month"],
    ),
    "an unknown period": ({"demand": "Volumes per voyage\n" + demand()}, ["volume in TEU/week"]),
    "a period in the notes": (
        {"demand": demand(row=lambda v, r: (2 * v, r)), "Notes": "Volumes are per fortnight"},
        ["volume in TEU/fortnight"],
    ),
    "a scale for several columns": (
        {"demand": "All figures in thousands\n" + demand(row=lambda v, r: (v / 1000, r))},
        ["volume in thousand TEU/week", "revenue in money/TEU"],
    ),
    "a title against a heading": (
        {"demand": "Volumes per year\n" + demand("TEU/week,rate")},
        ["volume in TEU/week"],
    ),
    "feet without a word": (
        {"fleet": fleet("draught (m)", "Draft", ",8\n", ",26\n")},
        ["draught in ft"],
    ),
    "an unknown order": (
        {
            "services": "Folge,service,class,ships,port\n"
            + "".join(f"{10 * n},Loop,Small,1,{LOOP[n - 1]}\n" for n in (1, 3, 2, 4))
        },
        ["order"],
    ),
    "a matrix by destination": (
        {"demand": turned(matrix(lambda v, r: v, "To/From")), "rates": matrix(lambda v, r: r)},
        ["destination", "origin"],
    ),
    "a matrix without a word": (
        {"demand": matrix(lambda v, r: v), "Sheet2": matrix(lambda v, r: r)},
        ["demand", "revenue in money/TEU"],
    ),
    "a title beside rivals": (
        {"demand": "Volumes per year\n" + demand("TEU,Qty,Rate", lambda v, r: (52 * v, 7, r))},
        ["volume in TEU/year", "unread"],
    ),
    "imports and exports": (
        {
            "demand": "From,To,Export TEU,Import TEU,Rate out,Rate home\n"
            "Alby,Brin,300,200,500,400\nAlby,Corr,100,0,600,0\nAlby,Duna,0,250,0,450\n"
        },
        [
            *("volume in TEU/week", "return_volume in TEU/week"),
            *("revenue in money/TEU", "return_revenue in money/TEU"),
        ],
    ),
    "a year's total beside its halves": (
        {
            "demand": demand(
                "Plan 1H,Plan 2H,Plan Total,Rate", lambda v, r: (26 * v, 26 * v, 52 * v, r)
            )
        },
        ["unread", "unread", "volume in TEU/year"],
    ),
    "two years": (
        {"demand": None, "Old": demand(row=lambda v, r: (9, r)), "Plan": demand()},
        ["unread", "demand"],
    ),
}


@pytest.mark.parametrize("save", [folder, workbook])
@pytest.mark.parametrize("kind", ASKED)
@pytest.mark.slow
def test_it_is_a_question_whose_advice_leads_to_the_profit(cli, kind, save):
    tables, answers = ASKED[kind]
    questions = feederlab.check(case := save(**tables)).questions
    assert len(questions) == len(answers), questions
    for command in ("price", "design", "check"):
        code, _, err = cli(command, case)
        assert code == 2
        assert all(question in err for question in questions)
    for question, answer in zip(questions, answers, strict=True):
        assert answer in choices_of(question)
    assert feederlab.price(answered(case, *answers)).profit == PROFIT


@pytest.mark.parametrize("heading", ["volume", "TEU", "Qty"])
def test_volumes_of_20_and_40_are_no_lengths_of_boxes(heading):
    case = folder(demand=f"origin,destination,{heading}\nAlby,Brin,40\nAlby,Corr,20\n")
    assert [each.volume for each in feederlab.price(case).case.demands] == [40, 20]


def test_a_year_is_said_to_be_52_weeks(cli):
    assert "A year is 52 weeks" in cli("price", folder(**READ["a period in a title"]))[2]


def test_a_rule_that_is_answered_as_unread_is_named_in_the_first_line(cli):
    case = answered(folder(**ASKED["fortnightly"][0]), "unread")
    assert "without the rule in 'frequency'" in cli("price", case)[1].splitlines()[0]


def test_a_figure_that_no_column_has_is_given_for_all_rows():
    case = folder(fleet=fleet("min_speed,", "", "6000,10", "6000"))
    assert feederlab.price(answered(case, "10 knots")).profit == PROFIT


@pytest.mark.parametrize(
    ("case", "currency"),
    [
        (lambda: folder(demand=demand("volume (TEU),revenue (€/TEU)")), "EUR"),
        (lambda: folder(ports=PORTS.replace("call_cost,", "call_cost (£),")), "GBP"),
        (lambda: folder(demand="All rates in EUR\n" + demand()), "EUR"),
        (lambda: folder(demand=demand(row=lambda v, r: (v, f"CHF {r}.-"))), "CHF"),
        (lambda: folder(demand=with_a_column(demand(), "Currency", "EUR")), "EUR"),
        (lambda: folder(Notes="All money in EUR."), "EUR"),
        (lambda: workbook(formatted("demand", "D2:D5", "#,##0.00 [$€-407]")), "EUR"),
        (lambda: workbook(formatted("fleet", "D2:D2", '"£"#,##0,"k"')), "GBP"),
    ],
)
def test_one_currency_is_the_cases_and_all_results_name_it(cli, case, currency):
    code, out, err = cli("price", case(), "--report", "p.html", "--plot", "m.svg")
    assert f"earns 243,040 {currency} a week" in out or f"earns 243,039 {currency} a week" in out
    for text in (out, err, Path("p.html").read_text(), Path("m.svg").read_text()):
        assert "dollar" not in text
    answer = json.loads(cli("price", case(), "--json")[1])
    assert (code, answer["currency"], answer["profit"]) == (0, currency, PROFIT)


def test_two_currencies_need_a_rate():
    case = folder(
        ports="All costs in EUR\n" + PORTS,
        demand=demand("TEU,Rate (€)"),
        fleet=fleet("charter_per_day", "Hire ($/day)", "6000", "7500"),
    )
    plan = feederlab.price(answered(case, 0.8))
    assert (plan.profit, plan.currency) == (PROFIT, "EUR")


def test_beside_two_currencies_a_bare_column_is_a_question():
    case = folder(demand=demand("TEU,Rate (€)"), fleet=fleet("charter_per_day", "Hire (£)"))
    assert sum("names no currency" in question for question in feederlab.check(case).questions) == 4


def test_fuel_has_no_default_price_in_kroner(cli):
    case = folder(demand=demand("TEU,Rate (NOK)"))
    assert "--bunker-price" in cli("price", case)[2]
    assert feederlab.price(case, bunker_price=600).profit == PROFIT


def test_units_in_number_formats():
    halved = demand(row=lambda v, r: (v / 2, r))
    case = workbook(formatted("demand", "C2:C5", '0 "FFE"'), demand=halved)
    assert feederlab.price(case).profit == PROFIT
    case = workbook(formatted("fleet", "J2:J2", '0 "ft"'), fleet=FLEET.replace(",8\n", ",20\n"))
    assert feederlab.price(case).case.fleet[0].draught == pytest.approx(6.096)


@pytest.mark.parametrize("number_format", ['0 "Taler"', "0%", '0 "kr"', '"¥"0'])
def test_an_unknown_number_format_is_a_question(number_format):
    (question,) = feederlab.check(workbook(formatted("demand", "D2:D5", number_format))).questions
    assert "The unit of its cells" in question


@pytest.mark.parametrize(
    "cell", ["#DIV/0!", "#N/A", "300-400", "(300)", "ca. 300", ">300", "1 Jan", "-€3", "300/40"]
)
def test_a_cell_that_is_no_plain_figure_is_refused_by_its_row(cell):
    (fault,) = feederlab.check(folder(demand=demand().replace("300", cell))).faults
    assert "demand.csv: row 2" in fault


@pytest.mark.parametrize("stored", ["<v></v>", "<v>0</v>"])
@pytest.mark.parametrize(
    ("sheet", "cell"), [("ports", "C3"), ("demand", "A3"), ("distances", "C2")]
)
def test_a_formula_with_no_stored_value_is_refused(sheet, cell, stored):
    with zipfile.ZipFile(workbook(lambda book: book[sheet].__setitem__(cell, "=1+1"))) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    with zipfile.ZipFile("case.xlsx", "w") as new:
        for name, text in parts.items():
            new.writestr(name, text.replace("<v></v>", stored).replace("<v />", stored))
    with pytest.raises(feederlab.InputError, match=r"Open the workbook in a spreadsheet, and save"):
        feederlab.price("case.xlsx")


def test_such_a_formula_does_no_harm_in_a_total():
    assert feederlab.price(workbook(demand=demand() + "Total,,=SUM(C2:C5)\n")).profit == PROFIT


def test_a_merged_cell_holds_for_each_of_its_rows():
    def merge(book):
        book["ports"].merge_cells("D2:D5")
        book["ports"].merge_cells("E3:E5")
        book["demand"].merge_cells("A2:A3")

    header, first, second, third, last = demand().splitlines()
    case = workbook(merge, demand="\n".join([header, first, third, second, last]))
    plan = feederlab.price(case)
    assert (plan.profit, {port.transshipment for port in plan.case.ports}) == (PROFIT, {30})


def test_a_formatted_empty_cell_does_not_widen_a_row():
    def paint(book):
        for row in range(1, 6):
            book["demand"].cell(row, 16_384).font = Font(bold=True)

    (part,) = feederlab.check(workbook(paint)).reading.description.of("demand")
    assert {len(row.cells) for row in part.sheet.rows} == {4}


@pytest.mark.parametrize(
    "ports",
    [
        "port,locode\nCartagena,ESCAR\nValencia,ESVLC\n",
        "locode\nESCAR\nESVLC\n",
        "port,lat,lon\nCartagena,37.59,-0.98\nValencia,39.44,-0.32\n",
    ],
)
def test_a_namesake_is_an_unknown_port(ports):
    lanes = "origin,destination,volume\nESVLC,ESCAR,1\nESVLC,COCTG,1\n"
    (fault,) = feederlab.check(
        folder(ports=ports, demand=lanes, distances=None, services=None)
    ).faults
    assert "row 3: 'COCTG' is no port" in fault


def test_codes_beside_unknown_columns_give_the_positions():
    ports = "Port,UN/LOCODE,THC,PDA\nRotterdam,NLRTM,70,7000\nHamburg,DEHAM,75,8000\n"
    lanes = "origin,destination,volume\nRotterdam,Hamburg,10\n"
    case = folder(ports=ports, demand=lanes, distances=None, services=None)
    costs = feederlab.price(case, [("Small", 1, ["NLRTM", "DEHAM"])]).costs
    assert (costs["handling"], costs["port_calls"]) == (1450, 15_000)
    assert feederlab.read_ports("case/ports.csv").names == ("Rotterdam", "Hamburg")


def test_a_name_with_a_hyphen_in_a_rotation():
    tables = {"ports": PORTS, "demand": demand(), "distances": DISTANCES}
    tables["services"] = ROTATION + "Alby-Brin-Corr-Duna"
    renamed = {name: text.replace("Brin", "Alby-sur Mer") for name, text in tables.items()}
    assert feederlab.price(folder(**renamed)).profit == PROFIT


def test_a_design_needs_all_distances_and_a_price_those_that_are_sailed(cli):
    legs = READ["only the legs that are sailed"]["distances"]
    assert (
        "Alby and Corr; Brin and Duna. A design needs" in cli("design", folder(distances=legs))[2]
    )
    assert "between Duna and Alby" in cli("price", folder(distances=legs.rpartition("\n")[0]))[2]


SPEEDS = (10, 12, 14, 16)
CURVE = [f"{20 * (speed / 14) ** 2.5:.6f}" for speed in SPEEDS]
WITHOUT_FUEL = fleet("design_speed,fuel_per_day,", "", "14,20,", "")
POINTS = list(zip(SPEEDS, CURVE, strict=True))


@pytest.mark.parametrize(
    "tables",
    [
        {"Curves": "Speed (kn),Small\n" + "".join(f"{s},{f}\n" for s, f in POINTS)},
        {"Curves": "t/day,10 kn,12 kn,14 kn,16 kn\nSmall," + ",".join(CURVE)},
        {"Curves": "Class,Speed,Consumption\n" + "".join(f"Small,{s},{f}\n" for s, f in POINTS)},
        {
            "fleet": with_a_column(
                WITHOUT_FUEL, ",".join(f"Cons @ {s} kn" for s in SPEEDS), ",".join(CURVE)
            )
        },
    ],
)
def test_a_curve_is_fitted_to_a_table_of_fuel(tables):
    plan = feederlab.price(folder(**{"fleet": WITHOUT_FUEL} | tables))
    days = 950 / 10 / 24
    assert plan.services[0].fuel == pytest.approx(float(CURVE[0]) * days + 2 * (7 - days))
    assert "to the power 2.50. That is within 0.0 % of its table" in " ".join(plan.case.read_as)


def test_the_error_of_a_fit_is_stated_and_the_fleets_own_figure_is_a_question():
    case = folder(Curves="Speed,Small\n10,10\n20,44\n40,160\n")
    # The best line has the slope 2, and a third of the middle point's 10 % in its height.
    assert "within 6.2 %" in " ".join(feederlab.price(answered(case, "fuel")).case.read_as)
    assert feederlab.price(answered(case, "unread")).profit == PROFIT


def test_all_faults_and_questions_come_at_once():
    checked = feederlab.check(
        folder(
            ports=PORTS.replace("handling", "Umschlag").replace("2000", "much"),
            demand=demand().replace("Corr", "Korr").replace("250", "-250"),
            fleet=fleet("charter_per_day", "Miete"),
        )
    )
    assert (len(checked.questions), len(checked.faults), checked.is_ready) == (2, 3, False)


def test_a_port_without_a_position_is_found_by_name_unless_that_is_in_doubt():
    ports = "Port,Country\nKingston,Jamaica\nBridgetown,BB\nCartagena,\nNew Quay 7,\n"
    lanes = "origin,destination,volume\nKingston,Cartagena,10\n"
    case = folder(ports=ports, demand=lanes, distances=None, services=None)
    assert {"COCTG", "ESCAR"} <= set(choices_of(feederlab.check(case).questions[0]))
    case = feederlab.price(answered(case, "COCTG", "'18.5, -72.3'"), []).case
    assert case.coordinates.round().tolist() == [[-77, 18], [-60, 13], [-76, 10], [-72, 18]]


def test_a_service_that_names_its_ships_has_that_many():
    tables = READ["ships by name"]
    case = folder(fleet=tables["fleet"], services=tables["services"].replace("Bea", "Bea + Ada"))
    (service,) = feederlab.price(case).services
    assert (service.ship_class, service.ships) == ("Ada / Bea", 2)


def test_a_price_of_fuel_in_the_sheets_is_named(cli):
    err = cli("price", folder(**READ["a price below the table"]))[2]
    assert "'Bunker price ($/mt) 520', but only --bunker-price sets the price" in err


def test_a_column_that_is_answered_as_unit_comes_before_the_drafted_units():
    ports = with_a_column(
        PORTS.replace("Alby,12,50,30,2000,1", "Alby,12,100,60,4000,2"), "Geld", "AED", *["USD"] * 3
    )
    case = answered(folder(ports=ports, demand=demand("TEU,Rate (USD)")), "unit")
    Path("first.yaml").write_text(Path(case).read_text())
    assert feederlab.price(answered("first.yaml", 0.5)).profit == PROFIT


def test_each_block_of_a_proforma_is_a_service():
    blocks = "North\nPort,ETB\nAlby,Mon\nBrin,Tue\n\nSouth\nPort,ETB\nAlby,Mon\nDuna,Wed\n"
    answers = ["services", "North", "Small", 1, "services", "South", "Small", 2]
    case = folder(services=None, Proforma=blocks.replace(",ETB", ",ETB,ETD"))
    services = feederlab.price(answered(case, *answers)).services
    assert [(s.name, s.ships, s.calls) for s in services] == [
        ("North", 1, ("Alby", "Brin")),
        ("South", 2, ("Alby", "Duna")),
    ]


def test_cells_with_a_speed_and_its_fuel_give_the_curve_and_the_limits():
    ships = "Particulars,Ada\nTEU,500\nHire,6000\nSpeed/cons (full),20 kn / 40 mt\n"
    case = folder(fleet=ships + "Speed/cons (eco),10 kn / 10 mt\n", services=None)
    (ship,) = feederlab.price(case, []).case.fleet
    assert (ship.min_speed, ship.max_speed, ship.fuel_exponent) == (10, 20, pytest.approx(2))
