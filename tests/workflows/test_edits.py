"""Earlier versions stay stored, and cost today's arms nothing."""

import tempfile
from contextlib import chdir

import pandas as pd
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import feederlab as api
from helpers import HERE, rows, write

PROBLEM = "make = lambda rng, size=1: size + rng.random()\ncheck = lambda x, more: {} * (x + more)"
SOLVER = "def solve(x, rng):\n    return {} + rng.random() / 4"
JUDGED = ["size", "arm", "trials", "cost", "score", "score_low", "score_high", "verdict"]

STEPS = st.one_of(
    st.tuples(st.sampled_from(["base", "new", "other"]), st.sampled_from([0.0, 0.05, 0.1, 0.2])),
    st.tuples(st.just("noisy"), st.sampled_from([1, 2])),
    st.tuples(st.just("seeds"), st.integers(1, 15)),
    st.tuples(st.just("sizes"), st.just(2)),
)


def set_code(name, number):
    is_the_problem = name == "noisy"
    write(f"{name}.py", (PROBLEM if is_the_problem else SOLVER).format(number))
    target = name if is_the_problem else f"{name}.solve"
    write(f"{'problem' if is_the_problem else 'arm'}/{name}.yaml", f"_target_: {target}")


def run_into(out, arms, sizes, seeds):
    plan = {"arms": arms, "size": sizes, "seed": range(seeds)}
    return api.run(*HERE, problem="noisy", config_dir="mine", out=out, **plan)


def judged(study, version):
    summary = study.summary()
    is_todays = (summary["problem_version"] == version) & summary["arm"].str.isalpha()
    return summary.loc[is_todays, JUDGED].sort_values(["size", "arm"], ignore_index=True)


@settings(max_examples=8, phases=[Phase.generate])
@given(st.lists(st.tuples(STEPS, st.booleans()), min_size=2, max_size=5))
def test_after_any_history_the_verdicts_are_those_of_a_fresh_folder(history):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, number in (("noisy", 1), ("base", 0.1), ("new", 0.0)):
            set_code(name, number)
        arms, sizes, seeds = ["base", "new"], [1], 15
        first = rows(run_into("kept", arms, sizes, seeds).path)
        for (what, number), by_extend in history:
            if what == "seeds":
                seeds += number
            elif what == "sizes":
                sizes = [1, number]
            else:
                set_code(what, number)
                arms += [what] * (what == "other" and what not in arms)
            if by_extend:
                plan = {"arms": arms, "size": sizes, "seed": range(seeds)}
                api.extend("kept", *HERE, config_dir="mine", **plan)
            else:
                run_into("kept", arms, sizes, seeds)
        run_into("fresh", arms, sizes, 15)  # The first command's seeds are the plan.
        fresh, kept = run_into("fresh", arms, sizes, seeds), api.open_study("kept")
        (version,) = set(fresh.summary()["problem_version"])
        pd.testing.assert_frame_equal(judged(kept, version), judged(fresh, version))
        pd.testing.assert_frame_equal(kept.verdicts(), fresh.verdicts())
        assert {row["run_key"] for row in first} <= {row["run_key"] for row in rows("kept")}


def test_the_answer_says_whether_an_edit_helped(run):
    for name, number in (("noisy", 1), ("base", 0.1), ("new", 0.3)):
        set_code(name, number)
    assert "`new` is worse than `base`." in run("problem=noisy arms=[base,new]")
    set_code("new", 0.0)
    said = " ".join(run("problem=noisy arms=[base,new]").split())
    assert "`new` is better than `base`." in said
    assert "helped" in said
    assert len(rows("a")) == 90
