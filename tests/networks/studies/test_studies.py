"""Networks through the pipeline: their keys, their runs, users' solvers, and faults."""

import json
import shlex
import shutil
from pathlib import Path

import pandas as pd
import psutil
import pytest

import feederlab as api
from helpers import (
    COMMAND,
    HERE,
    QUIET,
    rows,
    started,
    stored,
    wait_until,
    with_startup_code,
    write,
)
from made_up_lines import DEMAND, SERVICES, on_paper

QUICK = "iterations=20000"
TODAY = "service,class,ships,port\nA,Big,1,Hub\nA,Big,1,Aby\n"


@pytest.fixture
def case():
    return on_paper(demand=DEMAND.replace("500", "5000").replace("900", "9000"))


def test_each_key_prices_a_run_as_the_option_of_its_name_does(case):
    given = {
        "bunker_price": 450,
        "carbon_price": 30,
        "rejection_penalty": 7,
        "stay": 10,
        "max_repeats": 1,
        "demand_factor": 1.5,
        "revenue_factor": 0.9,
        "charter_factor": 2,
        "distance_factor": 1.1,
        "fleet": {"big": 2, "Small": 3},
    }
    (run,) = api.run(*HERE, QUICK, network=case, out="a", **given).trials().to_dict("records")
    plan = api.price(case, run["services"], **given)
    assert plan.services
    assert (run["cost"], run["profit"], run["co2"]) == (plan.cost, plan.profit, plan.co2)
    assert run["ships"] == sum(service.ships for service in plan.services)
    assert run["share_carried"] == pytest.approx(plan.carried / (1.5 * 150))
    assert (run["arm"], run["fleet"], run["iterations"]) == (
        "network_search",
        "Big:2+Small:3",
        20_000,
    )


def test_factors_and_counts_on_paper(cli):
    usual = api.price(on_paper(), SERVICES)
    assert api.price("case", SERVICES, charter_factor=2).costs["charter"] == 2 * 7 * 1400
    assert api.price("case", SERVICES, revenue_factor=2).flows[0].carried == usual.flows[0].carried
    assert api.price("case", SERVICES, demand_factor=0.5).revenue == 40 * 500 + 20 * 900
    assert api.price("case", SERVICES, distance_factor=0.5).services[0].distance == 720
    Path("today.csv").write_text(TODAY)
    code, _, err = cli("price", "case", "--services", "today.csv", "--fleet", "Big:0")
    assert code == 3
    assert "The fleet has 0 ships of Big" in err


def test_it_extends_resumes_and_replays_without_its_case(case, run, cli):
    run(f"network={case} {QUICK} fleet.Big=1,3 bunker_price=300 seed=0,1")
    assert "Solving 4 trials" in run(
        f"network={case} {QUICK} fleet.Big=1,3 bunker_price=300,900 seed=0,1"
    )
    assert "Nothing to solve" in run(f"network={case} {QUICK} --fleet big:3 --bunker-price 900")
    shutil.rmtree(case)
    code, out, _ = cli(
        "replay", "a", "fleet.big=3", "bunker_price=900", "seed=1", "--plot", "a.png"
    )
    assert (code, out.split(":")[0]) == (0, "Identical")
    assert Path("a.png").exists()
    assert "Stored values: 1, 3." in cli("replay", "a", "fleet.Big=2")[2]
    findings = api.open_study("a").findings()
    Path("a/study.yaml").unlink()
    assert api.open_study("a").findings() == findings


def test_an_edited_case_or_network_of_today_is_never_pooled_with_the_earlier(case, run):
    Path("today.csv").write_text(TODAY)
    line = f"network={case} services=today.csv {QUICK}"
    run(line)
    Path("today.csv").write_text(TODAY.replace(",1,", ",2,"))
    said = " ".join(run(line).split())
    assert "case has changed" in said
    loss = stored("a")[-1]["profit"] - api.price(case, "today.csv").profit
    assert f"Today's network is {loss:,.0f} dollars a week behind the best." in said
    assert len(rows("a")) == 2


def test_a_case_s_own_services_are_not_read_where_others_replace_them():
    Path("today.csv").write_text(TODAY)
    assert api.price(on_paper(services="nonsense"), "today.csv").status == "feasible"


def test_a_study_s_file_names_the_case_and_cfg_prints_such_a_file(case, cli, run):
    line = (f"network={case}", "fleet.Big=1,2", QUICK, *HERE, "out=a")
    write("study/own.yaml", cli("run", *line, "--cfg", "job")[1])
    run("study=own")
    assert "Nothing to solve" in cli("run", *line)[2]
    assert {row["fleet"] for row in rows("a")} == {"Big:1", "Big:2"}


def test_a_solver_of_tours_keeps_a_setting_that_is_called_as_one_of_networks():
    def learned(instance, rng, network="small", fleet=1):
        return [list(range(1, instance.n_ports))]

    study = api.run(
        *HERE, arms=[learned], n_ports=5, network=["small", "large"], fleet=2, seed=0, out="a"
    )
    assert sorted(study.trials()["network"]) == ["large", "small"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bunker_price=300", "needs a case, as in network="),
        ("network=case fleet.Huge=1", "'Huge' is no class of the case"),
        ("network=case fleet.Big=1.5", "fleet.Big=1.5 is not allowed"),
        ("network=case fleet.Big=1 fleet.big=2", "two counts for Big"),
        ("network=case fleet.Big=600", "makes 601 ships"),
        ("network=case fleet=3", "such as Feeder:5"),
        ("network=case revenue_factor=0", "revenue_factor=0 is not allowed"),
        ("network=case n_ports=5", "case has 3 ports"),
        ("network=case avoid=suez", "without a table of distances"),
        ("network=case services=none.csv", "none.csv cannot be read"),
        ("network=case best_known=records.csv", "best_known is not allowed"),
        ("network=case arms=[best]", "The arms are: network_search, round_trips."),
        ("network=x*", "it matches no case"),
    ],
)
def test_bad_input_is_refused_before_any_work(case, run, line, message):
    assert message in run(line, code=2)
    assert not Path("a").exists()


def test_a_folder_of_cases_is_a_suite(case, run):
    Path("cases/deeper").mkdir(parents=True)
    shutil.copytree(case, "cases/deeper/one")
    Path("cases/notes.txt").write_text("about the cases")
    with pd.ExcelWriter("cases/two.xlsx") as workbook:
        for table in Path(on_paper("plain")).iterdir():
            pd.read_csv(table).to_excel(workbook, sheet_name=table.stem, index=False)
    on_paper("cases/damaged", fleet=None)
    assert "1 of the 3 network files cannot be used" in run("network=cases", code=2)
    shutil.rmtree("cases/damaged")
    said = run(f"network=cases arms=[round_trips,network_search] {QUICK} seed=0,1 report=true")
    assert "Passed over, as no cases: cases/notes.txt." in said
    assert "could not be made" not in said
    assert set(api.open_study("a").table("suite")["instance"]) == {"one", "two"}


@pytest.mark.slow
def test_linerlib_s_folder_is_a_suite_that_names_what_it_leaves_out(data, caplog):
    study = api.run(*HERE, network=data / "linerlib", iterations=1, out="a")
    ports = [12, 20, 20, 39, 45, 45, 47, 114, 114, 201]  # Three have a revised file that differs.
    assert sorted(study.trials()["n_ports"]) == ports
    left_out = [message for message in caplog.messages if message.startswith("Left out")]
    causes = ["WorldSmall.csv: row"]
    for cause in [*causes, *(cause.replace(".csv", "_tt.csv") for cause in causes)]:
        assert sum(cause in message for message in left_out) == 1


OWN = """
def better_and_better(case, rng, ships=1):
    services = [("Big", 9, ["Hub", "Aby"])]  # more than there are
    yield services
    services[0] = ("big", ships, ["hub", "Aby"])
    assert case.price(services).status == "feasible"
    yield services, {"tries": 2}
    services.clear()
    yield services

def unknown_port(case, rng):
    return [("Big", 1, ["Hub", "Nowhere"])]

def nothing(case, rng):
    return None
"""


def test_a_user_s_solver_is_priced_by_feederlab_and_judged_by_cost(case, run, cli):
    write("own.py", OWN)
    write("arm/own.yaml", "_target_: own.better_and_better")
    said = run(f"network={case} arms=[network_search,own] {QUICK} seed=range(40) race=true")
    study, plan = api.open_study("a"), api.price(case, SERVICES[:1])
    own = study.trials().query("arm == 'own'")
    assert set(zip(own["cost"], own["ships"], own["tries"], strict=True)) == {(plan.cost, 1, 2)}
    assert len(own) < 40
    assert study.verdicts()["verdict"].tolist() == ["worse"]
    assert study.findings()[0].startswith("`own` is worse than `network_search`.")
    loss = study.trials().query("arm == 'network_search'")["profit"].mean() - plan.profit
    assert f"`own` earns {loss:,.0f} less than `network_search`" in " ".join(said.split())
    assert cli("replay", "a", "arm=own", "seed=3", "-cd", "mine")[0] == 0


@pytest.mark.parametrize(
    ("function", "message"),
    [("unknown_port", "'Nowhere' is no port of the case"), ("nothing", "a network is a list of")],
)
def test_what_is_no_network_fails_its_run_and_can_be_repeated(case, run, cli, function, message):
    write("own.py", OWN)
    write("arm/own.yaml", f"_target_: own.{function}")
    said = run(f"network={case} arms=[own] fleet.Big=2", code=1)
    assert message in said
    code, _, err = cli(*shlex.split(said.splitlines()[-1])[1:])
    assert code == 1
    assert message in err


def test_a_user_s_solver_sees_the_scenario_by_name():
    def looking(case, rng):
        assert [(port.name, port.stay) for port in case.ports][1] == ("Aby", 24)
        assert case.demands[1] == ("Hub", "Bay", 80, 900)
        assert [(ship.name, ship.ships) for ship in case.fleet] == [("Big", 5), ("Small", 1)]
        assert (case.bunker_price, case.rejection_penalty) == (700, 0)
        assert case.miles("Big", "Hub", "Bay") == 900
        assert case.ships_needed("Small", ["Hub", "Bay"]) == 2  # 150 hours at sea, and 48 in port
        return case.today

    given = {"demand_factor": 2, "fleet": "Big:5", "bunker_price": 700}
    study = api.run(*HERE, network=on_paper(services=TODAY), arms=[looking], out="a", **given)
    assert study.trials()["profit"].tolist() == [api.price("case", **given).profit]


@pytest.mark.slow
def test_it_tunes(case, cli):
    line = (f"network={case}", "iterations=1,300", "heat=interval(0.5,2)", "budget=100", *HERE)
    code, _, err = cli("tune", "network_search", *line, "out=a")
    assert code == 0, err
    assert api.open_study("a").best_settings().keys() == {"iterations", "heat"}
    line = (f"network={case}", "arms=[network_search_tuned]", *HERE, "out=b", "-cd", "a")
    assert cli("run", *line)[0] == 0
    assert rows("b")[0]["heat"] == api.open_study("a").best_settings()["heat"]


# A slow disk would make the pause between two writes longer than the study.
WITHOUT_PAUSES = """
from feederlab.store.trials import writer
writer._LONGEST_PAUSE_SECONDS = 0
"""


def test_a_killed_worker_and_a_killed_driver_change_no_row(case, run, on_cluster):
    line = (f"network={case}", "iterations=20000", "bunker_price=300,900", "seed=range(60)")
    api.run(*line, *HERE, out="undisturbed")

    def own_actors():
        everyone = psutil.process_iter(["cmdline"])
        named = ((one, "".join(one.info["cmdline"] or ())) for one in everyone)  # None if a zombie
        actors = (one for one, name in named if name.startswith("ray::Worker"))
        return [one for one in actors if psutil.Process() in one.parents()]

    eager = with_startup_code(WITHOUT_PAUSES)
    with started(*COMMAND, "run", *line, *QUIET, on_cluster, "out=a", env=eager) as driver:
        wait_until(lambda: stored("a"))
        wait_until(own_actors)[0].kill()
        before = len(stored("a"))
        wait_until(lambda: len(stored("a")) > before)
        driver.kill()
    assert len(stored("a")) < len(rows("undisturbed"))
    run("", *line)
    assert rows("a") == rows("undisturbed")


@pytest.mark.slow
def test_mlflow_leads_with_the_best_network_of_each_scenario(cli):
    from mlflow import MlflowClient

    case = on_paper(demand=DEMAND.replace("500", "5000"), services=TODAY)
    store = f"sqlite:///{Path('mlflow.db').absolute()}"
    line = (f"network={case}", QUICK, "demand_factor=0.8,1", "fleet.Big=1,3", "ray=none", "out=a")
    code, out, err = cli("run", *line, f"tracking.uri={store}")
    assert code == 0
    assert "could not be made" not in err
    study, client = api.open_study("a"), MlflowClient(store)
    assert " ".join(out.split()).startswith(study.findings()[0])
    experiment = client.get_experiment_by_name("a")
    runs = {run.info.run_name: run for run in client.search_runs([experiment.experiment_id])}
    table = study.table("scenarios").set_index(["demand_factor", "fleet.Big"])
    shown, row = runs["demand_factor=0.8 fleet.Big=3"], table.loc[0.8, 3]
    for name in ("profit", "cost", "ships", "speed", "co2", "share_carried", "today_loses"):
        assert shown.data.metrics[name] == pytest.approx(row[name], abs=0.5)
    assert shown.data.tags["best"] == row["best"]
    assert [file.path for file in client.list_artifacts(shown.info.run_id)] == ["best-network.svg"]
    overview = runs["overview"].info.run_id
    files = {file.path for file in client.list_artifacts(overview)}
    assert {f"network-{name}.svg" for name in study.table("networks")["name"]} < files
    (view,) = (json.loads(v) for k, v in experiment.tags.items() if "ViewState.charts" in k)
    headings = [section["name"] for section in view["compareRunSections"]]
    assert headings == [
        "Against demand_factor times 100",
        "Against fleet.Big",
        "Every configuration",
    ]
    curve = client.get_metric_history(overview, view["compareRunCharts"][0]["metricKey"])
    assert {point.step: point.value for point in curve} == {
        80: round(table.loc[(0.8, 3), "profit"]),
        100: round(table.loc[(1, 3), "profit"]),  # The case has three.
    }


def test_a_solver_may_give_times_and_a_broken_promise_is_not_feasible():
    def timed(case, rng):
        assert (case.demands[0].max_days, case.demands[1].must_carry) == (9, 40)
        return [("Big", 1, ["Hub", "Aby"], [(10, 34), (94, 118)])]

    head, *lanes = DEMAND.splitlines()
    demand = f"{head},max_days,must_carry\n{lanes[0]},9,\n{lanes[1]},,yes\n"
    study = api.run(*HERE, network=on_paper(demand=demand), arms=[timed], out="a")
    (row,) = study.trials().to_dict("records")
    assert (row["feasible"], "must be carried" in row["broken"]) == (False, True)
    plan = api.price("case", row["services"])
    assert (plan.services[0].times, plan.profit) == (((10, 34), (94, 118)), row["profit"])
