"""The forms in which a program gets an instance, routes that it prints, and fair time."""

import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import feederlab
from helpers import stored, write

# Around it is 14, and by the diagonals 18.
OBLONG = """NAME : oblong
COMMENT : with  odd\tspaces\r
DIMENSION : 4
CAPACITY : 9
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4
DEMAND_SECTION\n1 0\n2 1\n3 2\n4 3
"""
SHORT, LONG = "echo Route 1: 1 2 3; echo Cost 14", "echo Route 1: 2 1 3; echo Cost 18"
STUDY = "ports=oblong.vrp seed=0"


@pytest.fixture(autouse=True)
def oblong():
    Path("oblong.vrp").write_bytes(OBLONG.encode())


def program(script, *placeholders, name="mine", more=""):
    """A shell script, which has the placeholders as $0, $1 and so on."""
    words = ["sh", "-c", script, *(f"{{{word}}}" for word in placeholders or ["instance"])]
    write(f"arm/{name}.yaml", f"command: {json.dumps(words)}\n{more}")


def flat(text):
    return " ".join(text.split())


def kept(name):
    (path,) = Path("a/programs").glob(f"*/*/{name}")
    return path


def test_a_program_gets_the_file_its_name_and_its_capacity(run):
    program(f"echo $1 $2; {SHORT}", "file", "name", "capacity")
    run(STUDY, "arms=[exact]")
    run(STUDY, "arms=[mine]", "keep_files=true")
    assert kept("file/oblong.vrp").read_bytes() == OBLONG.encode()
    assert kept("output.txt").read_text() == "oblong 9\n"
    Path("oblong.vrp").unlink()
    assert feederlab.replay("a", arm="mine", config_dir="mine").identical


def test_a_study_keeps_no_original_that_no_program_needs(run):
    run(STUDY, "arms=[exact]")
    assert "original" not in np.load(next(Path("a/ports").iterdir()))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("capacity=5", "capacity is 5, and the file's is 9"),
        ("d_max=20", "d_max is 20, and the file's is not stated"),
        ("max_feeders=1", "max_feeders is 1"),
        ("hub=2", "another order or hub"),
        ("hub_position=edge", "another order or hub"),
        ("layout=file n_ports=3", "another order or hub"),
        ("objective=longest", "the objective is longest"),
        ("speed=1 max_hours=99", "max_hours is set"),
        ("ignore_cargo=true", "ignore_cargo is set"),
        ("ports=timed.vrp", "without time windows"),
        ("ports=null", "generated ports have no file"),
    ],
)
def test_the_file_is_refused_where_it_is_not_the_problem(run, change, words):
    Path("oblong.vrp").write_text(OBLONG.replace("4 0 4", "4 0 9"))
    Path("timed.vrp").write_text(OBLONG + "TIME_WINDOW_SECTION\n1 0 9\n")
    program(SHORT, "file")
    assert words in run(f"{STUDY} arms=[mine] {change}", code=2)
    assert not Path("a").exists()


def test_a_limit_that_the_file_lacks_may_come_by_its_placeholder(run):
    program(SHORT, "file", "d_max")
    run(STUDY, "arms=[mine]", "d_max=20")
    assert stored("a")[0]["length"] == 14


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("n_ports=4 capacity=99 max_collect=9", "cargo to collect"),
        ("n_ports=4 objective=longest", "objective=longest"),
        ("n_ports=4 speed=1 stay=1 max_hours=99 d_max=50", "both d_max and max_hours"),
        ("ports=table.csv", "distances that are not straight lines"),
    ],
)
def test_the_classic_form_is_refused_where_it_cannot_express_the_instance(run, change, words):
    Path("table.csv").write_text(",H,A\nH,0,1\nA,1,0\n")
    program(SHORT, "cvrplib")
    assert words in run(f"arms=[mine] seed=0 {change}", code=2)


def test_the_classic_form_reads_back_as_the_instance(run):
    Path("oblong.vrp").write_text(f"VEHICLES : 3\nDISTANCE : 30\nSERVICE_TIME : 2\n{OBLONG}")
    program(SHORT, "cvrplib")
    run(STUDY, "arms=[mine]", "keep_files=true")
    first, again = (feederlab.read_ports(file) for file in ("oblong.vrp", kept("cvrplib.vrp")))
    assert (again.digest(), again.d_max, again.capacity) == (first.digest(), 30, 9)
    assert "VEHICLES" not in kept("cvrplib.vrp").read_text()


def test_a_setting_of_the_problem_is_never_offered_a_default(run):
    program(SHORT, "instance", "speed")
    assert "default" not in run(STUDY, "arms=[mine]", code=2)
    program(SHORT, "instance", "capacity")
    assert "has no capacity" in run("arms=[mine] n_ports=4", code=2)


def test_a_released_setting_of_a_forms_name_stays_and_is_pointed_out(run):
    program(f"echo $1 $2; {SHORT}", "instance", "name", "capacity", more="name: a\ncapacity: 5")
    said = run(STUDY, "arms=[mine]", "keep_files=true")
    assert "{capacity} is its own setting, 5, and not the capacity of the instance" in said
    assert kept("output.txt").read_text() == "a 5\n"


@pytest.mark.slow
def test_printed_routes_are_timed_the_best_is_kept_and_the_limit_ends_the_program(run):
    program(f"{LONG}; sleep 0.2; {SHORT}; {LONG}; echo Route 1: 3; sleep 600")
    run(STUDY, "arms=[mine]", "time_limit=1.5")
    (row,) = stored("a")
    assert (row["length"], row["trace_length"], row["stated_cost"]) == (14, [18, 14], 14)
    assert row["trace_seconds"][0] < row["trace_seconds"][1] < 1.5 <= row["solve_seconds"]
    assert not row["replayable"]


@pytest.mark.slow
def test_a_program_that_buffers_its_output_is_heard_in_time(run, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    script = "import time; print('Route #1: 1 2 3'); print('Cost 14'); time.sleep(600)"
    write("arm/mine.yaml", f"command: {json.dumps([sys.executable, '-c', script, '{instance}'])}")
    run(STUDY, "arms=[mine]", "time_limit=2")
    assert stored("a")[0]["length"] == 14


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo thinking; sleep 600", "printed no route within its time limit of 0.5 s"),
        ("echo thinking", "printed no route before it ended"),
        (f"echo thinking; {SHORT}; exit 3", "exited with code 3"),
        ("echo thinking; echo Route 1: 1 2; echo Cost 12", "misses ports"),
    ],
)
def test_a_failed_run_keeps_its_input_and_output(run, script, words):
    program(script)
    said = run(STUDY, "arms=[mine]", "time_limit=0.5", "report=true", code=1)
    assert words in said
    assert f"Its input and output are in {kept('instance.vrp').parent}." in said
    assert kept("output.txt").read_text() == "thinking\n"
    assert "Every run has failed." in said
    assert "again to go on" not in said + Path("a/report.html").read_text()


@pytest.mark.slow
def test_a_run_that_is_ended_keeps_them_too_and_one_that_works_does_not(run):
    program("echo thinking; sleep 600", "instance", "solution")
    program(SHORT, name="fine")
    run(STUDY, "arms=[mine,fine]", "run_timeout=1", code=1)
    assert kept("output.txt").read_text() == "thinking\n"
    assert "sleep 600" in kept("command.txt").read_text()


@pytest.mark.slow
def test_a_late_run_is_marked_in_the_trials_the_table_and_the_verdict(run):
    Path("best.csv").write_text("instance,length\noblong,14\n")
    program(f"sleep 0.5; ({SHORT}) > $1", "instance", "solution", "time_limit", name="slow")
    program(f"{LONG}; sleep 600", name="prompt")
    said = run(STUDY, "arms=[prompt,slow]", "time_limit=0.3", "report=true")
    study = feederlab.open_study("a")
    assert study.trials().set_index("arm")["late"]["slow"]
    assert "`slow` was late in 1 run" in study.findings()[0].partition(". ")[0]
    assert "0.00†" in said
    for name in ("gaps", "suite"):
        assert r"0.00\dag{}" in Path(f"a/tables/{name}.tex").read_text()
    integrals = study.table("primal-integral").set_index("arm")["primal_integral"]
    assert (np.isnan(integrals["slow"]), integrals["prompt"] < 100) == (True, True)
    assert "<code>slow</code> reports no progress" in Path("a/report.html").read_text()
    assert study.summary()["iterations"].isna().all()


@pytest.mark.parametrize(("seconds", "late"), [(1.19, False), (1.21, True)])
def test_the_allowance(seconds, late):
    from feederlab.arms.budget import late_after

    assert (seconds > late_after(1.0)) == late


@pytest.mark.slow
def test_an_arm_that_uses_several_cores_is_pointed_out(run):
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    burn = "import time; all(time.process_time() < 0.2 for _ in iter(int, 1))"
    program(f"{sys.executable} -c '{burn}' & {sys.executable} -c '{burn}'; wait; {SHORT}")
    program(f"sleep 0.4; {SHORT}", name="idle")
    run(STUDY, "arms=[mine,idle]")
    cpu = {row["arm"]: row["cpu_seconds"] for row in stored("a")}
    assert cpu["mine"] >= 0.4 > cpu["idle"]
    (part,) = Path("a/trials").iterdir()  # As if both had had a core, whatever else is running.
    table = pq.read_table(part)
    place = table.column_names.index("solve_seconds")
    wall = pc.max_element_wise(pc.divide(table["cpu_seconds"], 2.0), 0.2)
    pq.write_table(table.set_column(place, "solve_seconds", wall), part)
    told = [line for line in feederlab.open_study("a").findings() if "several cores" in line]
    assert [line.partition(" is ")[0] for line in told] == [
        "`mine` used several cores. Its processor time"
    ]


def test_timed_arms_take_turns(run):
    log = Path("order").resolve()
    for name in "pqr":
        program(f"printf {name} >> {log}; {SHORT}", name=name)
    run(STUDY, "arms=[p,q,r]", "seed=0,1,2", "time_limit=9")
    assert log.read_text() == "pqr" + "qrp" + "rpq"


@pytest.mark.parametrize(
    ("cost", "differs"),
    [("14", False), ("1.4e1", False), ("0", False), ("14.1", True), ("1400", True)],
)
def test_a_stated_cost_is_compared_with_the_measured_one(run, cost, differs):
    program(f"(echo Route 1: 1 2 3; echo Cost {cost}) > $1", "instance", "solution")
    assert (f"such as {cost} for 14" in flat(run(STUDY, "arms=[mine]"))) == differs


@pytest.fixture
def printed(run):
    """A suite with every mark that its tables can have."""
    Path("set").mkdir()
    Path("set/a_1.vrp").write_text(OBLONG)
    Path("set/b & 50%.vrp").write_text(OBLONG.replace("4 0 4", "4 0 5") + "PRIZE_SECTION\n")
    Path("set/best.csv").write_text("instance,length\na_1,14\n")
    Path("set/paper.csv").write_text(
        "Instance,n,BKS,AILS_II,FILO gap (%)\nA_1,3,14,14.7*,0.25\nb & 50%,3,9,9,1\nc,5,2,2,-\n"
    )
    write("arm/luck.yaml", "_target_: luck.solve")
    write("luck.py", "def solve(instance, rng):\n    return [rng.permutation([1, 2, 3])]")
    program(f"sleep 0.15; ({SHORT}) > $1", "instance", "solution", "time_limit", name="slow")
    study = "ports=set arms=[exact,luck,slow] seed=range(4) time_limit=0.01 report=true"
    run(study, "published=set/paper.csv")
    return study


def test_the_table_of_gaps_has_deviations_and_published_results(run, printed):
    run(printed)
    study = feederlab.open_study("a")
    table = study.table("gaps").set_index(["instance", "arm"])
    gaps = study.trials().query("arm == 'luck' and instance == 'a_1'")["gap_known"]
    assert gaps.std() > 0
    assert list(table.loc[("a_1", "luck"), ["gap", "gap_sd"]]) == pytest.approx(
        [gaps.mean(), gaps.std()]
    )
    published = table[~table["run_here"]]["gap"].to_dict()
    assert published == pytest.approx({("a_1", "AILS_II"): 5, ("a_1", "FILO gap (%)"): 0.25})
    latex = Path("a/tables/gaps.tex").read_text()
    assert latex.startswith(r"\begin{tabular}{lrrrrrrr}")
    assert r"\multicolumn{2}{c}{published, not run here}" in latex
    assert rf"{gaps.mean():.2f} $\pm$ {gaps.std():.2f}" in latex


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,12\nb,13", "its first row"),
        ("instance,HGS\na,soon", "row 2"),
        ("instance,HGS\na,0", "with %"),
    ],
)
def test_a_bad_table_of_published_results_is_refused(run, text, words):
    Path("paper.csv").write_text(text)
    assert words in run(STUDY, "arms=[exact]", "published=paper.csv", code=2)


def test_every_table_compiles_and_the_gaps_fit_the_page(printed):
    if not shutil.which("pdflatex"):
        pytest.skip("no TeX is installed")
    inputs = "\n\n".join(rf"\input{{{path}}}" for path in sorted(Path("a/tables").glob("*.tex")))
    preamble = r"\documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{booktabs}"
    for name, body in (("all", inputs), ("gaps", r"\noindent\small\input{a/tables/gaps.tex}")):
        Path(f"{name}.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
        command = ["pdflatex", "-halt-on-error", "-no-shell-escape", name]
        done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout


@pytest.mark.parametrize(
    ("problem", "digest"),
    [
        ("", "fee9164f64e78ed4"),
        ("capacity=200 max_collect=50", "0dbd412cdb0473b4"),
        (
            "capacity=200 max_collect=0 speed=9 stay=2 max_hours=90 objective=longest",
            "ac3ae0dfd85503d9",
        ),
    ],
)
def test_the_instance_has_the_bytes_that_release_0_2_0_wrote(run, problem, digest):
    program("true")
    run(f"arms=[mine] n_ports=6 seed=0 {problem}", code=1)
    assert hashlib.sha256(kept("instance.vrp").read_bytes()).hexdigest().startswith(digest)
