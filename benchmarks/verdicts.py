"""how often a verdict is wrong at any look, with a look after every seed up to 1,000."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np

from benchmarks.common import header, row
from feederlab.analysis import sequential

Draw = Callable[[np.random.Generator, tuple[int, int]], np.ndarray]

EQUAL: dict[str, Draw] = {
    "normal, as between two GA runs": lambda rng, shape: rng.normal(0, 5.7, shape),
    "normal, ten times as wide": lambda rng, shape: rng.normal(0, 57, shape),
    "heavy tails": lambda rng, shape: 4 * rng.standard_t(3, shape),
    "95 % ties": lambda rng, shape: rng.normal(0, 5.7, shape) * (rng.random(shape) < 0.05),
    "±1 only": lambda rng, shape: rng.choice([-1.0, 1.0], shape),
    "forfeits only, either way": lambda rng, shape: rng.choice([-10.0, 10.0], shape),
}


def forfeiting(share: float, otherwise: float = 0.0) -> Draw:
    return lambda rng, shape: np.where(rng.random(shape) < share, -10.0, otherwise)


def ever(draw: Draw, wrong: list[str], studies: int, seed: int = 0) -> float:
    """The share of studies that get one of the verdicts `wrong` at some number of seeds."""
    scores, n = draw(np.random.default_rng(seed), (studies, 1000)), np.arange(1, 1001)
    mean = scores.cumsum(axis=1) / n
    deviation = np.sqrt(np.maximum((scores**2).cumsum(axis=1) / n - mean**2, 0))
    ends = sequential.interval(mean, deviation, n, (scores != 0).cumsum(axis=1), sequential.ALPHA)
    return float(np.isin(sequential.verdicts(*ends, 0.5), wrong).any(axis=1).mean())


def main(options: Namespace) -> None:
    different = ["better", "worse"]
    cases = [(f"equal arms: {name}", draw, different) for name, draw in EQUAL.items()]
    cases += [
        ("ties, but one forfeit in ten", forfeiting(0.1), ["same"]),
        ("ties, but one forfeit in 19", forfeiting(1 / 19), ["same"]),
        ("wins by 1, but one forfeit in ten", forfeiting(0.1, 1), ["better"]),
        ("wins by 3, but one forfeit in four", forfeiting(0.25, 3), ["better"]),
        ("skewed: exponential less its mean", lambda r, s: r.exponential(5.7, s) - 5.7, different),
    ]
    header("scores", "wrong verdict", "% of 20,000 studies")
    for name, draw, wrong in cases:
        share = np.mean([ever(draw, wrong, 4000, seed) for seed in range(100, 105)])
        row(name, " or ".join(wrong), f"{100 * share:.1f}")
