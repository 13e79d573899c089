"""feederlab changes or deletes only what it can show that it wrote."""

import ast
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import feederlab as api
from helpers import BALTIC, HERE, ROOT, changed_since, snapshot, stored, write

NEAR = """
def solve(instance, rng, turn=0):
    ports = list(range(1, instance.n_ports))
    return [ports[turn:] + ports[:turn]]
"""
SMALL = ("n_ports=6", "d_max=inf", "max_iterations=5", "ray=none")
TUNE = ("tune", "near", "n_ports=6", "d_max=inf", "turn=0,1", "budget=90", "ray=none")

IN_THE_WAY = [
    *("report.html", "summary.parquet", "study.yaml", "failures.parquet", "mlflow.yaml", ".lock"),
    *("tables/arms.csv", "tables/summary.tex", "tables/by-n_ports.csv", "figures/answer.svg"),
    *("tables", "figures", "trials", ".written"),
]
OF_A_TUNE = ["near.py", "arm/near_tuned.yaml"]
HARMLESS = [
    *("notes/.chapter1.draft", ".report.html.0123abcd.draft", ".mlflow.db.draft", "trials/.probe"),
    *("trials/mine.parquet", "trials/part-00001-0123abcd.parquet", "trials/part-7.parquet"),
    *("tables/by-country.csv", "figures/photo.svg", "records/baltic.sol", ".published.json"),
    *("ports/0123456789abcdef.npz", "code/near.py", "damaged/mine.parquet.damaged", "mlflow.db"),
    *(".written/" + "0" * 32 + ".json", "mlruns/notes.txt", "route.csv", "arm/other.yaml"),
]


@pytest.fixture(autouse=True)
def solver():
    write("near.py", NEAR)
    write("arm/near.yaml", "_target_: near.solve")


def plant(path, kind="text"):
    """A file of the user's."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if kind == "link":
        Path("elsewhere.txt").write_text("mine")
        path.symlink_to(Path("elsewhere.txt").resolve())
    elif kind == "table" and path.suffix == ".parquet":
        pd.DataFrame({"arm": ["left", "right"], "seed": [1, 2]}).to_parquet(path)
    elif kind == "table" and path.suffix == ".db":
        with closing(sqlite3.connect(path)) as database:
            database.execute("CREATE TABLE recipes (name TEXT)")
    else:
        path.write_text(f"uri: my own {path.name}\n")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_no_command_harms_a_file_in_a_folder_full_of_the_users(cli, seed):
    """The user's files come before the study, or after it. Those in the way are then moved."""
    rng = random.Random(seed)
    out = rng.choice([".", "a"])
    tracking = "tracking=mlflow" if seed % 4 == 0 else "tracking=none"
    Path("known.csv").write_text("instance,length\nbaltic,1e9\n")
    on_a_file = f"ports={BALTIC}", "metric=great-circle", "best_known=known.csv"
    commands = [
        ("run", *SMALL, "seed=0,1", "arms=[mu2p,near]", "-cd", "mine", tracking, f"out={out}"),
        ("run", *SMALL[1:], *on_a_file, "seed=0", "tracking=none", f"out={out}"),
        (*TUNE, "-cd", "mine", "tracking=none", f"out={out}"),
        ("report", out),
        (
            "solve",
            BALTIC,
            "--metric",
            "great-circle",
            "--output",
            "asked.csv",
            "--plot",
            "asked.svg",
        ),
    ]
    if seed % 2:
        assert cli(*commands[0], "seed=5", *HERE)[0] == 0
    names = rng.sample(HARMLESS, 14) + rng.sample(IN_THE_WAY + OF_A_TUNE, 3)
    for path in sorted(Path(out, name) for name in names):
        if not (path.exists() or any(map(Path.is_file, path.parents))):
            plant(path, rng.choice(["text", "table", "table", "link"]))
            names.append(path)
    theirs = {path: state for path, state in snapshot().items() if path in names}
    assert len(theirs) > 8

    plant("asked.csv")
    for command in commands:
        while True:
            before = snapshot()
            code, _, err = cli(*command)
            assert changed_since(theirs) == [], command
            if code == 0:
                break
            assert (code, snapshot() == before) == (2, True), err
            named = [path for path in theirs if path.relative_to(out).as_posix() in err]
            assert {path.relative_to(out).as_posix() for path in named} - {*HARMLESS}, err
            for path in named:
                path.unlink()
                del theirs[path]
    assert Path("asked.csv").read_text("utf-8-sig").startswith("feeder")
    assert "a feederlab study" in Path(out, "report.html").read_text()


@pytest.mark.parametrize("name", IN_THE_WAY)
def test_a_file_that_is_in_the_way_is_named_before_any_work(cli, name):
    plant(f"a/{name}")
    before = snapshot()
    code, _, err = cli("run", *SMALL, "out=a")
    assert (code, name in err, "Solving" in err) == (2, True, False), err
    assert snapshot() == before


def test_a_file_is_in_the_way_only_of_a_command_that_would_write_it(run):
    for name in ("report.html", "tables/arms.csv", "mlflow.yaml"):
        plant(f"a/{name}")
    before = snapshot()
    run("seed=0", *SMALL)
    assert changed_since(before) == []


def test_other_tables_among_the_trials_stay_where_and_as_they_are(run):
    run("seed=0", *SMALL)
    plant("a/trials/part-00009-0123abcd.parquet", "table")
    plant("a/trials/part-00008-0123abcd.parquet", "text")
    shutil.copy(min(Path("a/trials").iterdir()), "a/trials/backup.parquet")
    ours = min(Path("a/trials").glob("part-*"))
    before = {path: state for path, state in snapshot("a/trials").items() if path != ours}
    said = run("seed=0 arms=[near]", *SMALL)
    assert said.count("part-00009-0123abcd.parquet holds no trials") == 1
    assert changed_since(before) == []
    assert "turn" in pd.read_parquet(ours)
    assert len(api.open_study("a").trials()) == 3


@pytest.mark.parametrize("name", ["tables/arms.tex", "figures/answer.svg", "report.html"])
@pytest.mark.slow
def test_a_file_of_the_report_that_the_user_has_edited_is_theirs(run, cli, name):
    run("seed=0 report=true", *SMALL)
    with Path("a", name).open("a") as file:
        file.write("\n")
    before = snapshot()
    assert name in run("seed=1 report=true", *SMALL, code=2)
    assert cli("report", "a")[0] == 2
    assert snapshot() == before
    Path("a", name).unlink()
    assert cli("report", "a")[0] == 0


@pytest.mark.slow
def test_a_copy_of_a_study_is_ours_too_even_without_its_ledger(run, cli):
    run("seed=0 report=true", *SMALL)
    shutil.copytree("a", "b", copy_function=shutil.copyfile)
    shutil.copytree("a", "c", ignore=shutil.ignore_patterns(".*"))
    for copy in "bc":
        run(f"seed=0,1 report=true out={copy}", *SMALL)
        assert len(stored(copy)) == 4


def test_a_manifest_that_an_editor_has_saved_is_still_ours(run):
    run("seed=0", *SMALL)
    manifest = Path("a/study.yaml")
    manifest.write_text(manifest.read_text(), "utf-8-sig", newline="\r\n")
    run("seed=1", *SMALL)
    assert len(stored("a")) == 4


def test_a_file_that_appears_during_the_study_is_left_and_the_answer_is_given(run):
    page = Path("a/report.html").resolve()
    write(
        "near.py", NEAR.replace("turn=0):", f"turn=0):\n    open({str(page)!r}, 'w').write('mine')")
    )
    said = run("seed=0 arms=[near] report=true", *SMALL)
    assert page.read_text() == "mine"
    assert ("Left as it is" in said, "Report:" in said, "Overall" in said) == (True, False, True)


def test_a_new_record_does_not_take_the_place_of_the_users_solution(run):
    Path("known.csv").write_text("instance,length\nbaltic,1e9\n")
    plant("a/records/baltic.sol")
    before = snapshot("a")
    study = f"ports={BALTIC}", "metric=great-circle", "best_known=known.csv", "arms=[best]"
    assert "records/baltic.2.sol" in run("seed=0", *study)
    Path("known.csv").write_text("instance,length\nbaltic,1\n")
    run("seed=0", *study)
    assert changed_since(before) == []
    assert [path.name for path in Path("a/records").iterdir()] == ["baltic.sol"]


def test_tune_into_the_config_folder_leaves_an_edit_that_is_made_meanwhile(cli):
    source = Path("mine/near.py").resolve()
    edit = f"\n    open({str(source)!r}, 'w').write('# edited')"
    write("near.py", NEAR.replace("turn=0):", f"turn=0):{edit}"))
    code, _, err = cli(*TUNE, *HERE, "-cd", "mine", "out=mine")
    assert (code, "near.py changed during the search" in err) == (0, True)
    assert source.read_text() == "# edited"


def test_tune_never_takes_the_solver_in_the_config_folder_for_its_own(cli):
    Path("mine/near.py").chmod(0o600)
    shutil.copytree("mine", "other")
    Path("other/near.py").write_text(f"{NEAR}# another\n")
    before = snapshot()
    assert cli(*TUNE, *HERE, "-cd", "mine", "out=mine")[0] == 0
    assert cli(*TUNE, *HERE, "-cd", "other", "out=mine")[0] == 2
    assert changed_since(before) == []


@pytest.mark.parametrize("name", OF_A_TUNE)
def test_a_second_tune_replaces_its_own_copy_but_not_an_edited_one(cli, name):
    command = *TUNE, *HERE, "-cd", "mine", "out=t"
    assert cli(*command)[0] == 0
    write("near.py", f"{NEAR}# improved\n")
    assert cli(*command)[0] == 0
    assert "improved" in Path("t/near.py").read_text()
    with Path("t", name).open("a") as file:
        file.write("# edited\n")
    before = snapshot()
    code, _, err = cli(*command)
    assert (code, name in err, snapshot() == before) == (2, True, True)


def test_tuning_a_function_writes_no_file_of_its_name():
    def near(instance, rng, turn=0):
        return [range(1, instance.n_ports)]

    api.tune(near, *TUNE[2:], *HERE, out="mine")
    assert Path("mine/near.py").read_text() == NEAR


CHANGING = {
    *("write_text", "write_bytes", "unlink", "rmtree", "rmdir", "touch", "chmod", "copyfile"),
    *("replacing", "rename", "move", "delete_file", "open_output_stream"),
}
MAY_CHANGE_FILES = {
    "a study, by its rule": "store/folder store/ownership",
    "what that rule allows, and its lock": "store/backends/disk store/backends/object_store",
    "a draft that it is given": "support/atomic tours/files/route_files reporting/presentation "
    "own/presentation",
    "an output that the user has named": "tours/answer/answer networks/answer/plan "
    "reporting/figures/trials workflows/cases",
    "the cache": "geography/cache support/jit arms/user/code store/trials/writer",
    "a scratch folder": "support/processes execution/cluster/connection own/files own/kind",
    "the scratch folder of a program": "arms/programs/process arms/programs/program "
    "tours/files/exchange tours/solvers/hgs tours/solvers/lkh",
    "a store of MLflow's that is not there yet": "tracking/databases",
}


def test_no_other_module_changes_a_file():
    source, found = ROOT / "pipeline" / "feederlab", set()
    for path in source.rglob("*.py"):
        for call in (n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.Call)):
            name = getattr(call.func, "attr", getattr(call.func, "id", None))
            if name in CHANGING and (call.args or not call.keywords or name == "unlink"):
                found.add(path.relative_to(source).with_suffix("").as_posix())
    assert found == set(" ".join(MAY_CHANGE_FILES.values()).split())
