"""`extend` and `replay --all` need nothing but the study."""

import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml

import feederlab as api
from helpers import (
    BALTIC,
    HERE,
    QUIET,
    changed_since,
    feederlab,
    rows,
    snapshot,
    unpack_release,
    write,
)
from own_problems import OWN, edit, write_knapsack, write_sacks

TWO_FILES = "ports=suite arms=[nearest,mu2p] margin=0.7 max_iterations=20"


@pytest.fixture
def suite():
    """Two files of ports, and a solver of two files."""
    Path("suite").mkdir()
    for name, count in (("few", 5), ("more", 8)):
        ports = [f"P{n},{n * n % 7},{n * 3 % 8}" for n in range(count)]
        Path(f"suite/{name}.csv").write_text("\n".join(["name,x,y", *ports]))
    write("arm/nearest.yaml", "_target_: nearest.solve")
    write("parts/order.py", "def order(n, rng):\n    return (1 + rng.permutation(n - 1)).tolist()")
    source = """
        from parts.order import order

        def solve(instance, rng, each=1):
            ports = order(instance.n_ports, rng)
            return [ports[at : at + each] for at in range(0, len(ports), each)]
        """
    write("nearest.py", source)


@pytest.fixture
def extend(cli):
    def call(line="", code=0, study="a"):
        got, out, err = cli("extend", study, *HERE, *line.split())
        assert got == code, err
        return out + err

    return call


def test_it_goes_on_with_the_studys_own_sweeps_arms_and_files(run, extend, suite):
    said = run(f"{TWO_FILES} seed=range(3) each=1,2")
    assert "feederlab extend a 'seed=range(" in said
    run(f"{TWO_FILES} seed=range(5) each=1,2 out=fresh")
    shutil.rmtree("suite")
    extend("seed=range(5) -cd mine")
    assert rows("a") == rows("fresh")
    assert yaml.safe_load(Path("a/study.yaml").read_text())["margin"] == 0.7


def test_it_takes_other_values_and_arms(run, extend):
    run("n_ports=6,7 p_merge=0.3 seed=range(2) arms=[mu2p]")
    extend("n_ports=8 arms=[mu2p,mu23p]")
    found = {(row["n_ports"], row["arm"], row["p_merge"], row["seed"]) for row in rows("a")}
    new = {(8, arm, 0.3, seed) for arm in ("mu2p", "mu23p") for seed in range(2)}
    assert found == new | {(n, "mu2p", 0.3, seed) for n in (6, 7) for seed in range(2)}


@pytest.mark.parametrize("line", ["seed=range(12)", "", "race=true seed=range(12) margin=2"])
def test_a_run_that_would_add_only_defaults_is_refused(run, suite, line):
    run(f"{TWO_FILES} seed=range(2)")
    before = snapshot()
    assert "feederlab extend a" in run(line, code=2)
    assert not changed_since(before)


def test_a_study_of_the_defaults_still_takes_more_seeds_by_run(run):
    run("seed=range(1)")
    before = len(rows("a"))
    run("seed=range(2)")
    assert len(rows("a")) == 2 * before


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("out=b", "out is not allowed here"),
        (f"ports={BALTIC}", "Use `feederlab run`"),
        ("sed=3", "Did you mean 'seed'?"),
    ],
)
def test_what_extend_cannot_do_is_refused(run, extend, line, words):
    run("n_ports=6 seed=0")
    assert words in extend(line, code=2)
    assert "no study" in extend(study="nowhere", code=2)


@pytest.mark.parametrize(
    "line", [TWO_FILES, f"{OWN} instances=sacks"], ids=["tours", "own problem"]
)
def test_a_study_in_other_hands(run, suite, on_cluster, tmp_path, monkeypatch, line):
    write_knapsack()
    write_sacks()
    mark = tmp_path / "mark"
    for name in ("parts/order.py", "parts/filling.py", "knapsack.py"):
        marking = f"open({str(tmp_path)!r} + '/ma' + 'rk', 'w').close()\n"
        write(name, marking + Path("mine", name).read_text())
    run(f"{line} seed=range(3)")
    run(f"{line} seed=range(5) out=fresh")
    expected = rows("fresh")
    shutil.copytree("a", "clean/given")
    for folder in ("a", "fresh", "mine", "suite", "sacks"):
        shutil.rmtree(folder)
    monkeypatch.chdir("clean")
    mark.unlink()

    more = "extend", "given", "seed=range(5)", on_cluster, *QUIET
    again = "replay", "given", "--all", on_cluster
    assert "--trust-code" in feederlab(*more, code=2).stderr
    assert "--trust-code" in feederlab(*again, code=2).stderr
    feederlab("report", "given")
    assert not mark.exists()

    feederlab(*more, "--trust-code")
    assert mark.exists()
    assert rows("given") == expected
    assert "20 are identical and 0 differ" in feederlab(*again, "--trust-code").stdout


@pytest.mark.parametrize("name", ["suite", "race", "own", "what_if", "tune"])
def test_a_released_study_extends(extend, name):
    unpack_release("0.3.0")
    for folder in ("case", "instances", "mine"):
        shutil.rmtree(folder)
    before = api.open_study(name).trials()
    seed = before["seed"].max() + 1
    extend(f"seed={seed} race=false --trust-code", study=name)
    after = api.open_study(name).trials()
    new = after[after["seed"] == seed]
    assert len(after) == len(before) + len(new)
    assert set(new["arm"]) == {arm for arm in before["arm"] if arm != "near_search"}
    setting = {"suite": "ports", "what_if": "bunker_price"}.get(name, "n_ports")
    assert set(new[setting]) == set(before[setting])
    assert "functions" not in Path(name, "study.yaml").read_text()


def test_replay_all_counts_what_repeats_what_differs_and_what_the_clock_ended(run, cli):
    write("arm/wild.yaml", "_target_: wild.solve")
    source = """
        import random

        def solve(instance, rng):
            return [random.SystemRandom().sample(range(1, instance.n_ports), instance.n_ports - 1)]
        """
    write("wild.py", source)
    run("arms=[mu2p,wild] n_ports=20 seed=range(3)")
    run("arms=[best] n_ports=40 seed=range(2) time_limit=0.01")
    before = snapshot()
    code, out, _ = cli("replay", "a", "--all", "ray=none", "-cd", "mine")
    assert code == 1
    assert "Of 6 runs solved again, 3 are identical and 3 differ:" in out
    assert out.count("arm=wild") == 3
    assert "The clock had ended 2 runs" in out
    assert not changed_since(before)


def test_replay_all_sees_a_stored_cost_that_was_changed(run):
    run("n_ports=6 seed=range(2)")
    assert api.replay("a", all=True, ray="none").identical
    part = next(Path("a/trials").glob("*.parquet"))
    table = pq.read_table(part)
    costs = [table["cost"][0].as_py() - 1, *table["cost"].to_pylist()[1:]]
    pq.write_table(
        table.set_column(table.column_names.index("cost"), "cost", pa.array(costs)), part
    )
    replays = api.replay("a", all=True, ray="none")
    assert (replays.identical, replays.repeated, len(replays.different)) == (False, 3, 1)


def test_replay_all_names_the_file_that_it_lacks(run, cli, suite):
    write("key.json", "1")
    edit("nearest.py", "ports = ", "open(__file__[:-10] + 'key.json').close()\n    ports = ")
    run(f"{TWO_FILES} seed=0")
    shutil.rmtree("mine")
    code, out, _ = cli("replay", "a", "--all", "ray=none", "--trust-code")
    assert code == 1
    assert "2 are identical" in out
    assert "there is no key.json" in out


def test_replay_takes_an_instance_as_the_tables_call_it(run, suite):
    run(f"{TWO_FILES} seed=0")
    assert set(api.open_study("a").summary()["instance"]) == {"few", "more"}
    assert api.replay("a", instance="more", arm="mu2p").identical


def test_notes_in_study_yaml_survive(run, extend):
    run("n_ports=6 seed=0")
    path = Path("a/study.yaml")
    notes = ["# For table 2", "purpose: 'Is it # better?'", "# the usual", "# The end"]
    text = path.read_text().replace("\nbaseline:", f"\n{notes[1]}\nbaseline: mu2p {notes[2]}\nwas:")
    path.write_text(f"{notes[0]}\n{text}{notes[3]}\n")
    extend("seed=1")
    api.report("a", margin=1)
    assert [path.read_text().count(note) for note in notes[::2] + notes[3:]] == [1, 1, 1]
    assert yaml.safe_load(path.read_text())["purpose"] == "Is it # better?"
    assert pd.unique(api.open_study("a").trials()["seed"]).tolist() == [0, 1]


def test_a_study_is_not_put_where_ray_would_delete_it(cli, monkeypatch):
    folder = Path("session/runtime_resources/working_dir_files/_ray_pkg_1").resolve()
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    code, _, err = cli("run", "ray=none")
    assert (code, "which Ray deletes" in err, list(folder.iterdir())) == (2, True, [])
