"""A user's Python function as an arm."""

import functools
import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import feederlab as api
from feederlab.workflows.kinds import TOURS
from helpers import BALTIC, HERE, QUIET, rows, write

SMALL = "n_ports=8 d_max=inf seed=0,1"
SHUFFLE = """
def solve(instance, rng, tours=1):
    order = 1 + rng.permutation(instance.n_ports - 1)
    return [order[first::tours] for first in range(tours)]
"""


def arm(name, source, more=""):
    write(f"{name}.py", source)
    write(f"arm/{name}.yaml", f"_target_: {name}.solve\n{more}")


def trials():
    return api.open_study("a").trials()


def test_its_keywords_are_settings_like_any_other(run, cli):
    arm(
        "own",
        """
        def solve(instance, rng, count=1, noise: float = 0, mode="up", lazy=False, iterations=5):
            ports = list(range(1, instance.n_ports))[:: 1 if mode == "up" else -1]
            figures = {"moves": iterations + noise, "length": -1, "iterations": 7}
            return [ports[first::count] for first in range(count)] + [[]], figures
        """,
    )
    write("arm/fixed.yaml", "defaults: [own]\ncount: 3\niterations: 1")
    printed = run(
        f"{SMALL} arms=[own,fixed] count=1,2 noise=0.5 mode=up,down iterations=10 report=true"
    )
    assert "iterations_setting" not in printed
    table = pd.read_parquet("a/trials")
    assert (table["feeders"] == table["count"]).all()
    assert set(zip(table["arm"], table["count"], table["moves"], strict=True)) == {
        ("own", 1, 10.5),
        ("own", 2, 10.5),
        ("fixed", 3, 1.5),
    }
    assert table[["own_length", "iterations"]].drop_duplicates().to_numpy().tolist() == [[-1, 7]]
    assert (table["length"] > 0).all()
    assert api.open_study("a").summary()["pairs"].tolist() == [2] * 8
    assert api.replay(
        "a", config_dir="mine", arm="own", count=2, mode="up", iterations=10, seed=1
    ).identical

    assert "Did you mean 'noise'" in run("arms=[own] nosie=1", code=2)
    assert "count=1.5 is not allowed" in run("arms=[own] count=1.5", code=2)
    with pytest.raises(SystemExit):
        cli("run", "--help", "--config-dir", "mine")
    assert (
        "arm own: count=1, noise=0, mode=up, lazy=false, iterations=5" in cli("run", "p_merge=2")[1]
    )
    assert "lazy: false" in cli("run", "-cd", "mine", "arms=[own]", "--cfg", "job")[1]


def test_the_trials_alone_tell_its_settings_from_its_figures(run):
    arm("own", "def solve(instance, rng, noise=0.5): return [range(1, 8)], {'moves': rng.random()}")
    run(f"{SMALL} arms=[own] noise=1,2")
    Path("a/study.yaml").unlink()
    assert api.open_study("a").summary()[["noise", "trials"]].to_numpy().tolist() == [
        [1, 2],
        [2, 2],
    ]


def test_a_setting_that_the_ga_has_too_keeps_each_arms_default_until_it_is_set(run):
    arm("own", "def solve(instance, rng, population=5, penalty=1): return [range(1, 8)]")
    run(f"{SMALL} arms=[mu2p] out=alone")
    run(f"{SMALL} arms=[mu2p,own]")
    assert [row["run_key"] for row in rows("alone")] == trials().query("arm == 'mu2p'")[
        "run_key"
    ].tolist()
    run(f"{SMALL} arms=[mu2p,own] population=16")
    assert sorted(set(zip(trials()["arm"], trials()["population"], strict=True))) == [
        ("mu2p", 16),
        ("mu2p", 80),
        ("own", 5),
        ("own", 16),
    ]
    assert api.open_study("a").summary()["pairs"].tolist() == [2] * 4


def test_it_gets_the_instance_and_its_own_stream(run):
    seen = []

    def looking(instance, rng):
        seen.append((instance, rng.random()))
        return [range(1, instance.n_ports)]

    for out in ("a", "b"):
        api.run(*HERE, arms=[looking], n_ports=5, d_max=90, max_feeders=3, seed=[0, 1], out=out)
    instance, draws = seen[0][0], [draw for _, draw in seen]
    assert isinstance(instance, api.Instance)
    assert (instance.n_ports, instance.d_max, instance.max_feeders) == (5, 90, 3)
    assert np.array_equal(instance.coordinates, 50 * np.random.default_rng([5, 0]).random((5, 2)))
    assert draws[0] == draws[2] != draws[1] == draws[3]
    assert rows("a") == rows("b")  # What it has added to `seen` is no edit.


@pytest.mark.parametrize(
    ("file", "text", "is_an_edit"),
    [
        ("own.py", "# a remark", True),
        ("helper.py", "# a remark", True),
        ("tools/lazy.py", "# a remark", True),
        ("data/weights.txt", "2", True),
        ("unrelated.py", "# a remark", False),
    ],
)
def test_an_edit_makes_new_runs_that_are_never_pooled(run, file, text, is_an_edit):
    arm(
        "own",
        "import helper\ndef solve(instance, rng):\n    import tools.lazy\n    return helper.ROUTE",
    )
    write("tools/lazy.py", "")
    write("data/weights.txt", "1")
    write(
        "helper.py",
        """
        from pathlib import Path
        ROUTE = [range(1, 8)] * bool((Path(__file__).parent / "data" / "weights.txt").read_text())
        """,
    )
    run(f"{SMALL} arms=[own]")
    with Path("mine", file).open("a") as edited:
        edited.write(f"\n{text}\n")
    assert ("Arm own has changed" in run(f"{SMALL} arms=[own]")) == is_an_edit
    assert api.open_study("a").summary()["trials"].tolist() == [2] * (1 + is_an_edit)
    assert len(list(Path("a/code").glob("own-*/helper.py"))) == 1 + is_an_edit


def test_an_installed_package_is_a_target_too(run, monkeypatch):
    Path("site/package").mkdir(parents=True)
    Path("site/package/__init__.py").touch()
    Path("site/package/inner.py").write_text(SHUFFLE)
    monkeypatch.syspath_prepend(Path("site").resolve())
    write("arm/own.yaml", "_target_: package.inner.solve")
    write("arm/library.yaml", "_target_: mdurl.encode")
    printed = run(f"{SMALL} arms=[own,library]", code=1)
    assert "mdurl/_encode.py" in printed
    assert trials()["arm"].tolist() == ["own", "own"]


NOTEBOOK = """
import numba, numpy as np, feederlab, beside
TOURS = {tours}

@numba.njit
def ports(n):
    return np.arange(1, n)

def own(instance, rng, turn=0):
    import later
    order = beside.turned(later.shuffled(ports(instance.n_ports), rng), turn)
    return [order[first::TOURS] for first in range(TOURS)]

study = feederlab.run(*{words}, arms=[own], n_ports=8, seed=[0, 1], turn=[0, 2], out="a")
print(len(study.trials()), feederlab.replay("a", arm=own, seed=1, turn=2, **{which}).identical)
"""


def test_a_function_from_python_travels_and_is_known_again_in_another_process(on_cluster):
    Path("here").mkdir()
    Path("here/beside.py").write_text(
        "import numpy\ndef turned(order, by): return numpy.roll(order, by)"
    )
    Path("here/later.py").write_text("def shuffled(order, rng): return rng.permutation(order)")

    def session(tours, *words):
        script = NOTEBOOK.format(tours=tours, words=(*words, *QUIET), which="{}")
        done = subprocess.run(
            [sys.executable, "-c", script], cwd="here", capture_output=True, text=True
        )
        return done.stdout or done.stderr

    assert session(2, on_cluster) == "4 True\n"
    assert session(2, "ray=none") == "4 True\n"
    assert session(3, "ray=none") == "8 True\n"
    assert sorted(api.open_study("here/a").trials()["feeders"]) == [2] * 4 + [3] * 4


def test_closures_partials_and_objects_are_told_apart_by_what_they_hold():
    def split(instance, rng, tours=1):
        return [range(1 + first, instance.n_ports, tours) for first in range(tours)]

    class Splitter:
        def __init__(self, tours):
            self.tours = tours

        def __call__(self, instance):
            return split(instance, None, self.tours)

    def closing_over(tours):
        def closure(instance, rng):
            return split(instance, rng, tours)

        return closure

    for make in (closing_over, Splitter, lambda tours: functools.partial(split, tours=tours)):
        for tours in (2, 3, 2):
            study = api.run(*HERE, arms=[make(tours)], n_ports=8, seed=0, out="a")
    assert sorted(study.trials()["feeders"]) == [2, 2, 2, 3, 3, 3]
    with pytest.raises(api.InputError, match="lambda has none"):
        api.run(arms=[lambda instance, rng: []])


@pytest.mark.slow
def test_numba_compiles_outside_the_clock_and_the_timeout(run):
    arm(
        "own",
        """
        import time, numba
        from numba.extending import overload

        def slow(): ...

        @overload(slow)
        def compile_slowly():
            time.sleep(3)
            return lambda: 1

        @numba.njit
        def first_port(distance):
            return slow()

        def solve(instance, rng):
            return [range(first_port(instance.distance), instance.n_ports)]
        """,
    )
    run(f"{SMALL} arms=[own] run_timeout=2.5")
    assert trials()["solve_seconds"].max() < 2.5


def test_a_generator_gives_its_best_route_and_when_each_improvement_came(run):
    arm(
        "own",
        """
        def solve(instance, rng, endless=False):
            route = [[port] for port in range(1, 8)]
            yield route
            route[:2] = [[1, 2]]
            yield route
            route[:] = [[port] for port in range(1, 8)]
            yield route, {"steps": 3}
            while endless:
                try:
                    sum(range(99))
                except Exception:
                    pass
        """,
    )
    run(f"{SMALL} arms=[own] endless=false,true time_limit=0.5")
    for row in trials().itertuples():
        assert (row.feeders, row.steps, row.replayable) == (6, 3, not row.endless)
        assert row.trace_length[0] > row.trace_length[1] == row.length
        assert 0 < row.trace_seconds[0] < row.trace_seconds[1] < row.solve_seconds
        assert (row.solve_seconds >= 0.5) == row.endless


@pytest.mark.parametrize(
    ("source", "file", "said"),
    [
        ("def solve(instance): ...", "_target_: own.slove", "Did you mean 'solve'"),
        ("", "_target_: onw.solve", "Did you mean 'own'"),
        ("", "_target_: own", "own is no function. One looks like"),
        ("solve = 3", "", "no function"),
        ("def solve(:", "", "SyntaxError"),
        ("\nimport nothing_like_it", "", 'own.py", line 2'),
        ("import sys; sys.exit(4)", "", "SystemExit"),
        ("def solve(instance, rng, depth): ...", "", "needs a default for depth"),
        ("def solve(instance, rng, seed=0): ...", "", "Draw from rng"),
        (
            "def solve(instance, rng, depth=1): ...",
            "_target_: own.solve\ndetph: 2",
            "Did you mean 'depth'",
        ),
        ("", "_target_: own.solve\nsolver: ga", "but has solver and _target_"),
    ],
)
def test_a_function_that_cannot_be_an_arm_is_refused_before_any_work(run, source, file, said):
    arm("own", source)
    write("arm/own.yaml", file or "_target_: own.solve")
    assert said in run("arms=[own]", code=2)
    assert not Path("a").exists()


def test_a_setting_cannot_change_from_a_number_to_a_text(run):
    arm("own", SHUFFLE.replace("tours=1", "tours=1, mode=1"))
    run(f"{SMALL} arms=[own]")
    arm("own", SHUFFLE.replace("tours=1", "tours=1, mode=0.5"))
    run(f"{SMALL} arms=[own] report=true")
    assert sorted(pd.read_parquet("a/trials")["mode"]) == [0.5, 0.5, 1, 1]
    arm("own", SHUFFLE.replace("tours=1", "tours=1, mode='a'"))
    assert "mode is a text" in run(f"{SMALL} arms=[own]", code=2)


def test_no_column_can_be_taken_by_a_setting(run):
    from feederlab.arms.columns import ALLOWED_AS_SETTINGS
    from feederlab.arms.user.settings import is_a_column, is_a_key
    from feederlab.reporting.analysis import Analysis
    from feederlab.store.folder import open_folder
    from feederlab.store.study import StoredStudy

    run(f"{SMALL} p_merge=0.1,0.2")
    analysis = Analysis(StoredStudy(open_folder("a"), TOURS))
    tables = (
        trials(),
        analysis.runs.columns,
        analysis.summary,
        analysis.overall,
        analysis.effects["p_merge"].table,
    )
    beside_no_setting = {
        "seeds",
        "largest_score",
        "largest_gain",
        "against_zero",
        "forfeits",
        "forfeits_lost",
        "feasible_verdict",
    }
    beside_no_setting |= {f"feasible_score{end}" for end in ("", "_low", "_high")}
    assert beside_no_setting.isdisjoint([*analysis.summary, *analysis.pooled("p_merge").table])
    free = {
        name
        for table in tables
        for name in table
        if not (is_a_column(TOURS, name) or is_a_key(TOURS, name))
    }
    assert free - TOURS.solver_settings.keys() - beside_no_setting == {
        "d_max_setting",
        "has_answer",
        *ALLOWED_AS_SETTINGS,  # A released setting may have such a name, and then keeps the column.
    }


def test_opening_a_study_never_runs_its_code_and_replay_only_when_told(run, cli):
    mark = Path("imported").resolve()
    arm("own", f"open({str(mark)!r}, 'w').close()\n{SHUFFLE}")
    run(f"{SMALL} arms=[mu2p,own]")
    mark.unlink()
    importlib.invalidate_caches()
    assert cli("report", "a")[0] == 0
    assert "own" in api.open_study("a").findings()[0]
    code, _, err = cli("replay", "a", "arm=own", "seed=0")
    assert (code, mark.exists()) == (2, False)
    assert "--config-dir" in err
    (copy,) = Path("a/code").iterdir()
    for folder in ("mine", copy):
        assert cli("replay", "a", "arm=own", "seed=0", "--config-dir", folder)[1].startswith(
            "Identical"
        )


def test_a_solver_that_ignores_rng_is_told_so_on_replay(run, cli):
    arm("own", "import random\ndef solve(instance, rng): return [random.sample(range(1, 30), 29)]")
    run("arms=[own] n_ports=30 seed=0")
    code, _, err = cli("replay", "a", "-cd", "mine")
    assert code == 1
    assert "ignores rng" in err


def test_solve_takes_a_function(cli):
    def in_order(instance, rng):
        return [range(1, instance.n_ports)]

    answer = api.solve(BALTIC, solver=in_order, metric="great-circle")
    assert (answer.solver, answer.tours[0].ports) == ("in_order", answer.ports.names[1:])
    arm("own", "def solve(instance, rng): return [[1]]")
    code, _, err = cli("solve", BALTIC, "--config-dir", "mine", "--solver", "own")
    assert code == 1
    assert "misses ports [2, 3" in err


@pytest.mark.parametrize("default", ["'fast'", "True", "7", "[1, 2]"])
@pytest.mark.parametrize("order", [["counts", "sets"], ["sets", "counts"], ["counts,sets"]])
@pytest.mark.slow
def test_a_figure_and_a_setting_of_one_name_get_a_column_each(run, default, order):
    arm("counts", "def solve(instance): return [range(1, 8)], {'mode': 2.5}")
    arm("sets", f"def solve(instance, rng, mode={default}): return [range(1, 8)]")
    for arms in order:
        run(f"{SMALL} arms=[{arms}]")
    run(f"{SMALL} arms=[counts,sets] seed=range(3) report=true")
    for table in (trials(), pd.read_parquet("a/trials")):
        counts, sets = (table[table["arm"] == name] for name in ("counts", "sets"))
        assert counts["own_mode"].tolist() == [2.5] * 3
        assert (counts["mode"].isna().all(), sets["own_mode"].isna().all()) == (True, True)
        assert sets["mode"].notna().sum() == 3


def test_a_setting_that_clashes_with_an_unlisted_solvers_column_is_refused(run):
    arm("counts", "def solve(instance): return [range(1, 8)], {'mode': 2.5}")
    arm("sets", "def solve(instance, rng, mode='fast'): return [range(1, 8)]")
    run(f"{SMALL} arms=[counts]")
    Path("a/study.yaml").unlink()
    assert "has a column mode" in run(f"{SMALL} arms=[sets]", code=2)


def test_the_names_that_a_setting_cannot_take_are_those_of_the_release():
    """A setting of such a name has a longer one in the keys of its stored runs."""
    from feederlab.arms.columns import column_names

    released = """
        arm solver solver_version run_key run configuration problem ports_digest ports_version brood
        length fitness feasible provably_infeasible optimal has_route feeders iterations spread
        proved bound replayable solve_seconds tours tour_lengths group_wins improvements excess
        instance gap_known processor longest peak_loads tour_hours trace_seconds trace_length failed
        failures trials pair pairs feasible_pairs m_star gap best_proved g g_iter gain gain_iter
        score saving wins ties losses p_value p_holm verdict seeds_needed violation
        proved_infeasible missed time_ratio iteration_seconds reference comparison
    """
    names, _, endings = column_names(TOURS).pattern.removeprefix("(").partition(")")
    assert set(names.split("|")) == set(released.split())
    assert endings == "(_rate)?(_change)?(_low|_high)?"
