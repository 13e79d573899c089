"""the runs of a race, against the fewest fixed seeds that decide every configuration."""

import tempfile
from argparse import Namespace

import numpy as np

import feederlab
from benchmarks.common import header, row
from feederlab.analysis.pairs import score
from feederlab.analysis.paper import SIZES
from feederlab.analysis.sequential import ALPHA, CANNOT_TELL, verdict_on

_STUDY = "arms=[mu2p,no_flip]", "tracking=none", "report=false"


def main(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as out:
        raced = feederlab.run(
            *_STUDY, n_ports=list(SIZES), seed=range(5000), race=True, out=out
        ).summary()
        raced = raced[raced["arm"] == "no_flip"]
        header("verdict", "sizes", "seeds")
        for verdict, own in raced.groupby("verdict")["trials"]:
            row(verdict, len(own), f"{own.min():,} to {own.max():,}")
        filled = feederlab.run(
            *_STUDY, n_ports=list(SIZES), seed=range(raced["trials"].max()), out=out
        )
        trials = filled.trials().assign(failed=False).sort_values("seed")
    runs = {
        key: {n: own[n].to_numpy() for n in own} for key, own in trials.groupby(["n_ports", "arm"])
    }
    scores = [score(runs[size, "mu2p"], runs[size, "no_flip"]) for size in SIZES]

    def decides(count: int) -> bool:
        return all(
            verdict_on(own[:count], ALPHA / len(SIZES), 0.5) != CANNOT_TELL for own in scores
        )

    least = next(filter(decides, range(2, len(scores[0]) + 1)), len(scores[0]) + 1)
    race, fixed = 2 * np.sum(raced["trials"]), 2 * least * len(SIZES)
    print()
    header("runs of the race", "the least fixed seeds", "their runs", "race / fixed")
    row(f"{race:,}", f"{least:,}", f"{fixed:,}", f"{race / fixed:.2f}")
