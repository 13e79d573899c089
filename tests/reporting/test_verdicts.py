"""Verdicts as a user gets them, from made-up solvers on rings of ports with known lengths."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import feederlab as api
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.report import Report
from feederlab.support.words import duration
from helpers import unpack_release, write

SOLVER = """
def solve(instance, rng, short=0.5, crash=0.0, breaks=0.0, crash_above=99, salt=0):
    ports, (way, luck) = list(range(1, instance.n_ports)), rng.random(2 + salt)[-2:]
    if luck < crash or instance.n_ports > crash_above:
        raise ValueError("crashed")
    if luck > 1 - breaks:
        return [ports[1::2] + ports[::2]]
    return [ports if way < short else ports[::-1]]
"""


def rings(count, backward=101):
    """Forward each leg is 100. Any way but the two around the ring breaks d_max=50000."""
    Path("rings").mkdir(exist_ok=True)
    for size in range(5, 5 + count):
        steps = (np.arange(size) - np.arange(size)[:, None]) % size
        table = np.select([steps == 0, steps == 1, steps == size - 1], [0, 100, backward], 50_000)
        names = [f"P{port}" for port in range(size)]
        pd.DataFrame(table, names, names).to_csv(f"rings/ring{size}.csv")
    return "ports=rings d_max=50000"


def arms(**settings_of):
    write("ring.py", SOLVER)
    for name, fixed in settings_of.items():
        write(f"arm/{name}.yaml", yaml.safe_dump({"_target_": "ring.solve", **fixed}))
    return f"arms=[{','.join(settings_of)}]"


def flat(text):
    return " ".join(text.replace("\\\n", "").split())


def verdicts(out="a"):
    return api.open_study(out).verdicts().set_index("arm")


def test_ten_seeds_on_a_suite_decide_a_small_difference(run):
    said = flat(
        run(f"{rings(10)} {arms(best={'short': 0.9}, short={'short': 0.4})} seed=range(10)")
    )
    row = verdicts().loc["short"]
    assert (row["verdict"], row["trials"]) == ("worse", 100)
    assert "`short` is worse than `best` on this suite." in said
    assert f"It is behind by {-row['score']:.2f} %" in said
    first, *_ = api.open_study("a").findings()
    assert "Neither failed in 100 trials, and no difference was above 1 %." in first
    assert "expect `best` to be better" in said


def test_the_table_of_verdicts_has_every_arm_but_the_baseline(run):
    run(f"{rings(1)} {arms(a={}, b={})} seed=range(3)")
    run(f"{rings(1)} {arms(c={})} seed=7")
    table = api.open_study("a").verdicts()
    assert list(table) == [
        "arm",
        "verdict",
        "score",
        "score_low",
        "score_high",
        "trials",
        "seeds_needed",
    ]
    assert table[["arm", "verdict", "trials"]].to_numpy().tolist() == [
        ["b", "cannot tell", 3],
        ["c", "cannot tell", 0],
    ]


@pytest.mark.parametrize(
    ("first", "planned"),
    [("seed=0", 10), ("seed=range(12)", 12), ("seed=range(12) race=true", None)],
)
def test_the_first_command_plans_the_seeds_for_good(run, first, planned):
    study = f"{rings(1)} {arms(a={}, b={})}"
    for words in (first, "seed=range(15)"):
        run(f"{study} {words}")
        assert yaml.safe_load(Path("a/study.yaml").read_text())["planned_seeds"] == planned


def test_a_study_of_an_earlier_release_has_no_plan(run):
    unpack_release("0.2.0")
    run("arms=[mu2p] n_ports=10 max_iterations=20 seed=range(10) out=suite")
    assert yaml.safe_load(Path("suite/study.yaml").read_text())["planned_seeds"] is None


@pytest.mark.parametrize(
    ("words", "margin"), [("", 0.05), ("margin=0.3", 0.3), ("layout=file n_ports=2", 0.5)]
)
def test_the_margin_is_narrower_on_whole_files(run, words, margin):
    said = run(f"{rings(1)} {arms(a={'short': 1}, b={'short': 1})} seed=range(60) {words}")
    assert f"`b` is the same as `a`, within {margin} %." in said


def test_without_a_verdict_it_gives_the_bounds_and_a_command_that_goes_further(run):
    study = f"{rings(6)} {arms(a={}, b={})}"
    said = flat(run(f"{study} seed=5"))
    assert "no bound on the difference. Run ten seeds." in said
    assert "'seed=range(5,15)'" in said
    said = flat(run(f"{study} seed=range(5,15)"))
    row = verdicts().loc["b"]
    bound = float(re.search(r"If they differ, it is by less than ([\d.]+) %", said)[1])
    assert 1 <= bound / max(-row["score_low"], row["score_high"]) < 1.1
    assert f"'seed=range(5,{5 + row['seeds_needed']})'" in said


@pytest.mark.parametrize("fault", ["crash", "breaks"])
def test_an_arm_that_is_far_behind_gains_nothing_by_failing_or_breaking_a_limit(run, fault):
    line = arms(good={"short": 1}, poor={"short": 0}, worse={"short": 0, fault: 0.8})
    run(f"{rings(1, backward=250)} {line} seed=range(40)", code=int(fault == "crash"))
    scores = verdicts()["score"]
    assert scores["poor"] == pytest.approx(-85.71, abs=0.01)
    assert scores["worse"] <= scores["poor"] + 1e-9


@pytest.mark.parametrize(("first", "who"), [("sound", "It"), ("breaking", "The other")])
def test_it_says_which_arm_had_no_feasible_route(run, first, who):
    both = {"sound": {}, "breaking": {"breaks": 1.0}}
    said = " ".join(run(f"{rings(1)} {arms(**both)} baseline={first} seed=range(12)").split())
    assert f"{who} alone failed or had no feasible route in 12 of 12 trials. Each such" in said


def test_an_arm_that_crashes_on_two_files_is_not_expected_to_be_better(run):
    line = arms(steady={"short": 0}, shaky={"short": 1, "crash_above": 14})
    said = flat(run(f"{rings(12)} {line} seed=range(10)", code=1))
    assert "`shaky` is worse than `steady`" in said
    assert "On lengths alone, where both are feasible, it is ahead by 1.00 %" in said
    assert "`shaky` wins 10 and `steady` wins 2" in said
    assert "expect" not in said


def test_a_race_on_a_suite_runs_until_the_pooled_verdict(run):
    said = run(f"{rings(8)} {arms(a={}, b={'short': 0.75})} seed=range(500) race=true")
    row = verdicts().loc["b"]
    assert row["verdict"] == "better"
    assert row["trials"] < 8 * 40
    assert api.open_study("a").summary()["trials"].nunique() == 1
    assert "\n\nThe race took" in said
    assert "the race has" not in said


def test_the_advice_after_a_race_does_not_lead_back_to_it(run, cli):
    said = flat(run(f"{rings(2)} {arms(a={}, b={})} margin=0.3 seed=range(12) race=true"))
    before = verdicts().loc["b", "trials"]
    assert cli(*shlex.split(re.search("To settle it: feederlab (.*) To browse", said)[1]))[0] == 0
    assert verdicts().loc["b", "trials"] > before


def test_tune_claims_nothing_of_a_setting_that_cannot_matter(cli):
    line = f"tune a {rings(8)} salt=0,1,2,3 budget=400 ray=none tracking=none -cd mine out=a"
    arms(a={})
    code, out, _ = cli(*line.split())
    said = out + Path("a/report.html").read_text()
    assert (code, "Of 3 instances" in said) == (0, True)
    assert not re.findall("to matter|others like them, expect", said)


def test_a_new_report_of_an_earlier_search_drops_its_table_of_what_matters():
    unpack_release("0.2.0")
    api.report("tune")
    assert not list(Path("tune/tables").glob("importance.*"))
    assert len(api.open_study("tune").table("candidates")) == 3


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (23.5467, "23.5 s"),
        (0.00123, "1.23 ms"),
        (0.25, "250 ms"),
        (754, "12.6 min"),
        (9000, "2.5 h"),
    ],
)
def test_a_time_has_three_digits_and_the_unit_that_suits_it(seconds, words):
    assert duration(seconds) == words


NUMBER = r"(-?[\d,]*\.?\d+(?:e-\d+)?)"
FORFEITS = r"(It|The other) alone .+? in (\d+) of .+?(?:other in (\d+))?\."
AN_ARM = st.fixed_dictionaries(
    {"short": st.sampled_from([0, 0.5, 0.5, 1])},
    optional={
        "crash": st.sampled_from([0.05, 0.5]),
        "breaks": st.sampled_from([0.05, 0.5]),
        "crash_above": st.just(9),
    },
)


def check_sentences(text, table):
    """Each sentence is about the arm that the last verdict was about."""
    row, told = None, set()
    for sentence in re.split(r"(?<=[a-z%)`\d]\.) (?=[A-Z`])", flat(text)):
        verdict = re.search(r"`(\w+)` is (?:the )?(better|worse|same) (?:than|as) `base`", sentence)
        if verdict or (undecided := re.search(r"Cannot tell `(\w+)` from `base`", sentence)):
            row = table.loc[(verdict or undecided)[1]]
            assert row["verdict"] == (verdict[2] if verdict else "cannot tell"), sentence
            told.add(row.name)
        if found := re.search(
            rf"([Ii])t is (ahead|behind) by {NUMBER} % \({NUMBER} to {NUMBER}\)", sentence
        ):
            start, sign = "" if found[1] == "I" else "feasible_", 1 if found[2] == "ahead" else -1
            assert row[f"{start}verdict"] == {1: "better", -1: "worse"}[sign], sentence
            ends = sorted(sign * row[[f"{start}score_low", f"{start}score_high"]])
            shown = list(map(float, found.groups()[2:]))
            assert shown == pytest.approx([sign * row[f"{start}score"], *ends], abs=0.006), sentence
        if found := re.search(rf"If they differ, it is by less than {NUMBER} %", sentence):
            assert row["verdict"] in ("same", "cannot tell"), sentence
            assert float(found[1]) >= max(-row["score_low"], row["score_high"]) - 1e-9, sentence
        if found := re.search(r"Neither failed in ([\d,]+) trial", sentence):
            assert (row["failures"], row["forfeits"], row["pairs"]) == (0, 0, int(found[1])), (
                sentence
            )
        if found := re.search(
            r"(It|The other) alone .+ in (\d+) of .+?(?:other in (\d+))?\.", sentence
        ):
            first, second = int(found[2]), int(found[3] or 0)
            lost = first if found[1] == "It" else 0
            assert (row["forfeits"], row["forfeits_lost"]) == (first + second, lost), sentence
        if found := re.search(r"It wins (\d+), ties (\d+) and loses (\d+)", sentence):
            assert list(map(int, found.groups())) == row[["wins", "ties", "losses"]].tolist()
        if found := re.search(r"About ([\d,]+) seeds in all", sentence):
            assert int(found[1].replace(",", "")) == row["seeds_needed"] > row["seeds"], sentence
    return told


def check_counts(text, table):
    better = table.index[table["verdict"] == "better"].tolist()
    for arm, expected in re.findall(
        r"`(\w+)` wins \d+ and `base` wins \d+\. On others like them, expect `(\w+)`", text
    ):
        assert table.loc[arm, "verdict"] == ("better" if expected == arm else "worse")
    for count in re.findall(r"(\d+) of \d+ arms beats? `base`", text):
        assert int(count) == len(better)
    for arm in re.findall(r"`(\w+)` (?:leads|alone is shown to beat)", text):
        assert arm in better
    assert not (better and "No arm is shown to beat" in text)
    assert not re.findall(
        r"unbounded|\b1 (?:runs|trials|seeds|arms)\b|\d,\d{3}(?:\.\d)? ms|\bnan\b", text
    )


@settings(max_examples=12)
@given(
    base=AN_ARM,
    others=st.lists(AN_ARM, min_size=1, max_size=4),
    files=st.sampled_from([1, 2, 7]),
    seeds=st.sampled_from([1, 3, 10, 25]),
    race=st.booleans(),
)
@pytest.mark.slow
def test_no_two_sentences_disagree_and_each_follows_from_the_tables(
    cli, base, others, files, seeds, race
):
    for folder in ("a", "rings"):
        shutil.rmtree(folder, ignore_errors=True)
    line = arms(base=base, **{f"arm{number}": fixed for number, fixed in enumerate(others)})
    line += f" {rings(files)} seed=range({seeds}) race={race} ray=none tracking=none report=false"
    code, printed, err = cli("run", *line.split(), "-cd", "mine", "out=a")
    assert code in (0, 1), err
    study = api.open_study("a")
    analysis = Analysis(study._stored())
    if analysis.compared.empty or not len(analysis.solved):
        return
    table, answer = analysis.overall.set_index("arm"), Report(analysis).conclusion
    assert verdicts()["verdict"].to_dict().items() >= table["verdict"].dropna().to_dict().items()
    first_screen = " ".join([answer.headline, *(text for _, text in answer.points)])
    assert answer.arm in check_sentences(first_screen, table)
    assert flat(answer.headline) in flat(printed)
    for finding in study.findings():
        check_sentences(finding, table)
    check_counts(flat(" ".join([printed, *study.findings()])), table)
    if (
        race and files > 1
    ):  # A race on a suite stops at the verdict that is reported, or not at all.
        undecided = table[table["verdict"] == "cannot tell"]
        assert (undecided["pairs"] == files * seeds).all()
