"""one-line faults planted in the statistics and the findings, and whether the tests catch each."""

import os
import shutil
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from benchmarks.common import header, row

ROOT = Path(__file__).parents[1]

# By file: the right text, and the wrong one.
FAULTS = {
    "analysis/sequential.py": [
        ("np.square(alpha) * _PRECISION", "np.asarray(alpha) * _PRECISION"),
        ("unseen * (1 - np.log(alpha))", "0 * unseen"),
        ("alpha - for_the_plan", "alpha"),
        (" & (sample.most_seeds == planned)", ""),
        ("low > 0, high < 0", "low >= 0, high < 0"),
        ("(low >= -margin) & (high", "(low >= -margin) | (high"),
        ("<= _STREAK_SHARE * alpha", "<= alpha"),
        ("<= 1 - _CHANCE_TO_SETTLE", "<= _CHANCE_TO_SETTLE"),
    ],
    "analysis/estimates.py": [
        ("squares * seeds / (seeds - 1)) / np", "squares) / np"),
        ("over_columns(squares * seeds / (seeds - 1))", "over_columns(squares)"),
        ("return ALPHA / 2", "return ALPHA"),
        ("hits, misses + 1,", "hits, misses,"),
        ("2 * 0.5**untied", "0.5**untied"),
        ("most_seeds[group_of] / self._stratum_size", "self._stratum_size * 0 + 1"),
        ("residual -= self._lengths", "residual -= 0 * self._lengths"),
        ("np.maximum.accumulate(p[order]", "(p[order]"),
    ],
    "analysis/pairs.py": [
        ("-NO_ANSWER, -FORFEIT)", "-NO_ANSWER, FORFEIT)"),
        ("np.clip(penalised, -FORFEIT, FORFEIT)", "penalised"),
        ("+ PENALTY * runs", "+ runs"),
        ("ALPHA / np.maximum(members, tests or 1)", "ALPHA"),
        (
            'self._saving(groups, "cost", lambda p: p.base["cost"], chosen)',
            'groups.mean(self["saving"])',
        ),
    ],
    "paper/control.py": [("(score == 0) & fewer", "fewer")],
    "analysis/summary.py": [
        ("~(feasible & has_reference[instance[piece]])", "~feasible"),
        ('~r["feasible"] & ~r["provably_infeasible"]', '~r["feasible"]'),
    ],
    "analysis/pooling.py": [
        ("rows.take(confounding.in_shared_trials(rows, settings, arms))", "rows"),
        ("is_ranked[is_of_arm])", "None)"),
        ("paired.take(confounding.with_enough_seeds(paired.other, by))", "paired"),
    ],
    "analysis/effects.py": [
        (", *confounding.held_fixed(runs.kind, [setting], varied)]", "]"),
        ("**groups.judge(gain,", '**groups.judge(-pairs["gain"],'),
    ],
    "paper/claims.py": [("], 1 in whole", "], True")],
    "paper/tables.py": [("return follows and arm", "return arm")],
    "reporting/phrases.py": [
        ("'behind' if row[column] < 0", "'behind' if row[column] > 0"),
        ("math.ceil(round(", "math.floor(round("),
        ("loses {row['losses']", "loses {row['wins']"),
    ],
    "reporting/analysis.py": [("self.solved.distinct()", "self.solved")],
}


def caught(file: str, right: str, wrong: str) -> bool:
    """Run the tests on a copy of the source that has this one fault."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("pipeline", "conf"):
            shutil.copytree(ROOT / name, Path(folder, name))
        path = Path(folder, "pipeline/feederlab", file)
        assert path.read_text().count(right) == 1, f"{file} has changed: {right}"
        path.write_text(path.read_text().replace(right, wrong))
        tests = ["tests/reporting/test_findings.py", "tests/reporting/test_verdicts.py"]
        if not file.startswith("report"):
            tests = ["tests/analysis", "tests/paper", *tests]
        # That test would fail for any changed line, since it plants the same faults.
        tests.append("--ignore=tests/analysis/test_planted_faults.py")
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-x", "-n", "0", *tests],
            cwd=ROOT,
            env=os.environ | {"PYTHONPATH": str(Path(folder, "pipeline"))},
            capture_output=True,
        )
        assert done.returncode in (0, 1), done.stdout
        return bool(done.returncode)


def main(options: Namespace) -> None:
    header("file", "fault", "caught")
    for file, faults in FAULTS.items():
        for right, wrong in faults:
            row(file, f"`{right}` as `{wrong}`", "yes" if caught(file, right, wrong) else "NO")
