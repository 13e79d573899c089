"""`check`, the description that it writes, the template, and whole workbooks."""

import csv
import io
import json
import random
import shlex
from pathlib import Path

import openpyxl
import pytest

import feederlab
from kept_cases import FLEET, PORTS, PROFIT, TABLES, answered, demand, folder, workbook
from random_workbooks import random_workbook


def test_check_shows_each_column_with_its_unit(cli):
    code, out, _ = cli("check", workbook(demand="In FFE per year\n" + demand("Qty,Rate (€/FFE)")))
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert code == 0
    assert "Sheet 'demand' is the table demand, with its headings in row 2." in lines
    assert {"Qty volume in FFE/year", "handling handling in EUR/TEU"} <= set(lines)


def test_the_command_that_a_question_names_writes_the_file_to_answer_in(cli):
    Path("my net.csv").write_text(TABLES["services"].replace("ships", "Anzahl Pötte"))
    err = cli("price", folder(services=None), "--services", "my net.csv", "--thousands", "comma")[2]
    assert cli(*shlex.split(err.split("`")[1])[1:])[0] == 2
    Path("case.yaml").write_text(Path("case.yaml").read_text().replace('"?"', "ships"))
    assert feederlab.price("case.yaml").profit == PROFIT
    assert "thousands: comma" in Path("case.yaml").read_text()


def described(old, new, **tables):
    text = Path(answered(folder(**tables))).read_text()
    assert old in text
    Path("case.yaml").write_text(text.replace(old, new, 1))
    return "case.yaml"


def test_reading_follows_the_description_and_not_the_headings():
    assert feederlab.price(described("volume in TEU/week", "volume in TEU/2 weeks")).carried == 425
    plan = feederlab.price(described("handling: handling in money/TEU", "handling: unread"))
    assert (plan.costs["handling"], plan.unread) == (0, ("handling",))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("volume in TEU/week", "volume in TEU/moon", "'moon' is no unit of volume"),
        ("volume in TEU/week", "volume in t/week", "t cannot be converted to the capacity's TEU"),
        ("volume in TEU/week", "volumen", "Did you mean 'volume'"),
        ("volume in TEU/week", "[1, 2]", "must have one value"),
        ("volume (TEU):", "volume:", "it has no column 'volume'"),
        ("      revenue: revenue in money/TEU\n", "", "The description does not have it"),
        ("demand.csv:", "demands.csv:", "Did you mean 'demand.csv'"),
        ("table: fleet", "table: ships", "It may be ports, demand"),
        ("layout: rows", "layout: pivot", "It may be rows, columns, matrix"),
        ("sheets:", "currency: Taler\nsheets:", "TALER is not known"),
        ("sheets:", "curency: USD\nsheets:", "Did you mean 'currency'"),
        ("sheets:", "options: {thousand: point}\nsheets:", "Did you mean 'thousands'"),
        ("source: case", "source: case.yaml", "must be a workbook or a folder"),
        ("source: case", "source: gone", "cannot be read"),
        ("sheets:", "sheets: [", "it is no YAML file"),
    ],
)
def test_a_bad_description_is_refused(cli, old, new, said):
    code, _, err = cli("price", described(old, new))
    assert (code, said in err) == (2, True), err


def test_answers_are_never_overwritten(cli):
    text = Path(described("volume in TEU/week", "volume in TEU/year")).read_text()
    assert "may hold your answers" in cli("check", "case", "--output", "case.yaml")[2]
    assert cli("check", "case.yaml", "--output", "case.yaml")[0] == 0
    assert Path("case.yaml").read_text() == text


@pytest.mark.parametrize("heading", ["no", "20", "a: b # c", '"?"', "x" * 300, "- [x]", "Größe"])
def test_any_heading_stays_text_in_the_description(heading):
    text = io.StringIO()
    header, *rows = csv.reader(io.StringIO(PORTS))
    csv.writer(text).writerows([[*header, heading], *([*row, "word"] for row in rows)])
    assert feederlab.price(answered(folder(ports=text.getvalue()))).unread == (heading,)


def test_a_description_is_a_case_in_a_study_and_in_a_suite(run):
    Path("suite").mkdir()
    case = workbook(fleet=FLEET.replace("charter_per_day", "Miete (€)"))
    text = Path(answered(case, "charter_per_day in EUR/day")).read_text()
    Path(case).rename("suite/case.xlsx")
    Path("suite/case.yaml").write_text(text)
    out = run("network=suite iterations=50 bunker_price=600,700")
    feederlab.report("a")
    assert "EUR a week" in out
    texts = [path.read_text() for path in Path("a").rglob("*") if path.suffix in (".html", ".svg")]
    assert [text for text in [out, *texts] if "dollar" in text] == []
    assert feederlab.open_study("a").table("scenarios")["today_profit"][0] == PROFIT


def test_a_filled_template_gives_the_profit(cli):
    assert cli("template", "t.xlsx", "--currency", "eur")[0] == 0
    book = openpyxl.load_workbook("t.xlsx")
    pairs = (
        "origin,destination,distance\nAlby,Brin,200\nBrin,Corr,200\nCorr,Duna,250\nDuna,Alby,300"
    )
    for name, text in (TABLES | {"distances": pairs}).items():
        assert all(cell.comment.text for cell in book[name][1])
        for row in csv.DictReader(io.StringIO(text)):
            cells = {heading.split()[0]: cell for heading, cell in row.items()}
            book[name].append([cells.get(cell.value.split()[0]) for cell in book[name][1]])
    book.save("t.xlsx")
    plan = feederlab.price("t.xlsx")
    assert (plan.profit, plan.currency, plan.unread) == (PROFIT, "EUR", ())
    before = Path("t.xlsx").read_bytes()
    assert (cli("template", "t.xlsx")[0], Path("t.xlsx").read_bytes()) == (2, before)


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.slow
def test_a_random_workbook_gives_the_profit_or_questions_that_lead_to_it(seed):
    case, currency, answer_to = random_workbook(random.Random(seed))
    questions = feederlab.check(case).questions
    plan = feederlab.price(answered(case, *map(answer_to, questions)) if questions else case)
    assert (plan.profit, plan.currency) == (pytest.approx(243_039.5, abs=0.5), currency)


def test_a_lines_workbook_is_priced_after_one_round_of_questions(cli, data):
    kept = data.parent / "cases" / "kept.xlsx"
    if not kept.exists():
        pytest.skip("there is no cases/kept.xlsx beside the data")
    book = {s.title: list(s.values) for s in openpyxl.load_workbook(kept, data_only=True)}
    ends = book["Volumes"][2][1:-1]
    rows = {
        "ports": [["port", "locode", "draught", "handling", "transshipment", "call_cost", "stay"]]
        + [row[:7] for row in book["Port data"][3:]],
        "demand": [("origin", "destination", "volume (TEU)", "revenue (EUR)")]
        + [
            (volumes[0], end, volume / 52, rate)
            for volumes, rates in zip(book["Volumes"][3:-1], book["Rates"][3:], strict=True)
            for end, volume, rate in zip(ends, volumes[1:-1], rates[1:], strict=True)
            if volume
        ],
        "fleet": [FLEET.splitlines()[0].split(",")]
        + [row[:2] + row[3:11] for row in book["Vessels"][2:-1]],
        "services": [("service", "class", "ships", "port")]
        + [(*row[:3], port) for row in book["Rotations"][1:] for port in row[3].split(" - ")],
    }
    texts = {name: "\n".join(",".join(map(str, row)) for row in rows[name]) for name in rows}
    plain = feederlab.price(folder(**texts, distances=None))
    answer = json.loads(cli("price", answered(kept, "unread", "capacity", "unread"), "--json")[1])
    assert (answer["costs"], answer["profit"]) == (plain.costs, plain.profit)
    assert {"Berth window", "sheet 'Notes'"} <= set(answer["unread"])
    fitted = feederlab.price(answered(kept, "unread", "capacity", "fuel"))
    assert fitted.costs["fuel"] == pytest.approx(plain.costs["fuel"], rel=0.15)
    assert fitted.costs | {"fuel": 0} == plain.costs | {"fuel": 0}


@pytest.mark.slow
def test_linerlibs_old_worldsmall_needs_its_thousands_told(data):
    def volumes(name, **options):
        case = feederlab.price(data / "linerlib" / f"{name}.csv", [], **options).case
        return [demand.volume for demand in case.demands]

    with pytest.raises(feederlab.InputError, match="--thousands point or --thousands none"):
        volumes("Demand_WorldSmall")
    corrected = volumes("Demand_WorldSmall_Fixed_Sep")
    assert volumes("Demand_WorldSmall", thousands="point") == corrected
    assert 1.605 in volumes("Demand_WorldSmall", thousands="none")
    assert volumes("transittime_revision/Demand_WAF_tt") == volumes("Demand_WAF")


def test_points_for_thousands_are_a_question_in_any_table(cli):
    case = folder(demand=demand().replace("300", "1.425"))
    assert "--thousands point" in cli("price", case)[2]
    assert feederlab.price(case, thousands="point").case.volume == 1975
