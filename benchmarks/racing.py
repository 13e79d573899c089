"""the runs of a race, against the fewest fixed seeds that decide every configuration."""

import tempfile
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

import feederlab
from benchmarks.common import header, row
from benchmarks.verdicts import groups_of
from feederlab.analysis.pairs import score
from feederlab.analysis.sequential import ALPHA
from feederlab.analysis.verdict import Verdict
from feederlab.paper.tables import SIZES
from feederlab.sweeps.criteria import FEW_SEEDS, Criteria

_STUDY = "arms=[mu2p,no_flip]", "tracking=none", "report=false"
_GRIDS = {
    "10 to 150, as in the paper": (SIZES, 1),
    "the same at `d_max_factor=3`": (SIZES, 3),
    "5 to 150": ((5, *SIZES), 1),
}


def _compared(sizes: Sequence[int], factor: float) -> list[str]:
    grid: dict[str, Any] = {"n_ports": list(sizes), "d_max_factor": factor}
    with tempfile.TemporaryDirectory() as out:
        raced = feederlab.run(*_STUDY, **grid, seed=range(5000), race=True, out=out).summary()
        seeds = raced.loc[raced["arm"] == "no_flip", "trials"]
        filled = feederlab.run(*_STUDY, **grid, seed=range(seeds.max()), out=out)
        trials = filled.trials().assign(failed=False).sort_values("seed")
    runs = {
        key: {n: arm_runs[n].to_numpy() for n in arm_runs}
        for key, arm_runs in trials.groupby(["n_ports", "arm"])
    }
    scores = [score(runs[size, "mu2p"], runs[size, "no_flip"]) for size in sizes]

    def decides(count: int) -> bool:
        """If that many had been planned."""
        first = np.array(scores)[:, None, :count]
        judged = groups_of(first).judge(first.ravel(), ALPHA / len(sizes), Criteria(0.5, count))
        return Verdict.CANNOT_TELL not in np.asarray(judged["verdict"])

    least = next(filter(decides, range(FEW_SEEDS, seeds.max() + 1)), seeds.max() + 1)
    race, fixed = 2 * seeds.sum(), 2 * least * len(sizes)
    span = f"{seeds.min():,} to {seeds.max():,}"
    return [span, f"{race:,}", f"{least:,}", f"{fixed:,}", f"{race / fixed:.2f}"]


def main(options: Namespace) -> None:
    header("N, in steps of 5", "a race's seeds", "its runs", "fixed seeds", "their runs", "ratio")
    for name, grid in _GRIDS.items():
        row(name, *_compared(*grid))
