"""how often a verdict is reached at ten seeds, and how often one is wrong at any look."""

from argparse import Namespace
from collections.abc import Callable, Sequence

import numpy as np
from scipy import stats

from benchmarks.common import header, row
from benchmarks.matters import print_rates
from feederlab.analysis import sequential
from feederlab.analysis.estimates import Groups
from feederlab.analysis.sequential import ALPHA, FORFEIT
from feederlab.analysis.verdict import Verdict
from feederlab.sweeps.criteria import Criteria

# Gives scores of the shape (studies, instances, seeds).
Draw = Callable[[np.random.Generator, tuple[int, int, int]], np.ndarray]

ON_FILES = Criteria(margin=0.05, planned_seeds=10)
LOOKS = (*range(2, 41), *range(44, 101, 4))
STUDIES, INSTANCES = 2000, 10
_NOISE = 0.15 * np.sqrt(2)  # of the scores of two arms, each with a spread of 0.15 %
_DIFFERENT = (Verdict.BETTER, Verdict.WORSE)


def cancelled(one_in: int) -> Draw:
    """Small wins with their usual noise, and a forfeit so rare that the mean is zero."""

    def draw(rng: np.random.Generator, shape: tuple[int, int, int]) -> np.ndarray:
        wins = rng.normal(FORFEIT / (one_in - 1), _NOISE, shape)
        return np.where(rng.random(shape) < 1 / one_in, -FORFEIT, wins)

    return draw


def correlated(rng: np.random.Generator, shape: tuple[int, int, int]) -> np.ndarray:
    """The instances of one seed correlate by 0.3, as files of one size may."""
    shared = rng.normal(size=(shape[0], 1, shape[2]))
    return np.sqrt(0.3) * shared + np.sqrt(0.7) * rng.normal(size=shape)


EQUAL: dict[str, Draw] = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "heavy tails": lambda rng, shape: rng.standard_t(3, shape),
    "only ±10": lambda rng, shape: rng.choice([-FORFEIT, FORFEIT], shape),
    "exponential": lambda rng, shape: rng.exponential(size=shape) - 1,
    "lognormal": lambda rng, shape: rng.lognormal(size=shape) - np.exp(0.5),
}


def groups_of(scores: np.ndarray, one_size: bool = False) -> Groups:
    """A group for each study, as a report has one for each arm."""
    studies, instances, _ = scores.shape
    study, instance, seed = np.indices(scores.shape, np.int32).reshape(3, -1)
    sizes = None if one_size else np.tile(np.arange(instances), studies)
    return Groups(study, seed, study * instances + instance, size=sizes)


def verdicts_of(scores: np.ndarray, alpha: float = ALPHA, one_size: bool = False) -> np.ndarray:
    sample = groups_of(scores, one_size).sample(scores.ravel())
    ends = sequential.interval(sample, alpha, ON_FILES.planned_seeds)
    return sequential.verdicts(*ends, ON_FILES.margin)


def ever_different(
    scores: np.ndarray, alpha: float = ALPHA, one_size: bool = False, looks: Sequence[int] = LOOKS
) -> np.ndarray:
    """For each study, whether it is better or worse at any of the looks."""
    found = [verdicts_of(scores[..., :seeds], alpha, one_size) for seeds in looks]
    return np.asarray(np.isin(found, _DIFFERENT).any(axis=0))


def _by_student(scores: np.ndarray) -> np.ndarray:
    """The usual test of the seeds' means: 1 for better, -1 for worse, and 0 for neither."""
    by_seed = scores.mean(axis=1)
    seeds, mean = by_seed.shape[1], by_seed.mean(axis=1)
    radius = stats.t.ppf(1 - ALPHA / 2, seeds - 1) * by_seed.std(axis=1, ddof=1) / np.sqrt(seeds)
    return np.sign(mean) * (np.abs(mean) > radius)


def settled(scores: np.ndarray) -> float:
    """Of the studies that ten seeds leave open, the share that `seeds_needed` then settles."""
    first = scores[..., :10]
    needed = np.asarray(groups_of(first).judge(first.ravel(), ALPHA, ON_FILES)["seeds_needed"])
    within_reach = np.flatnonzero(needed <= scores.shape[2])
    later = [verdicts_of(scores[[study], :, : int(needed[study])])[0] for study in within_reach]
    return float(np.mean(np.array(later) != Verdict.CANNOT_TELL))


def _percent(happened: np.ndarray | np.bool_ | float) -> str:
    return f"{100 * np.mean(happened):.1f}"


def main(options: Namespace) -> None:
    rng = np.random.default_rng(100)
    header("instances", "δ", "σ", "`better` at ten seeds, %", "Student, one look")
    for instances, gain, spread in (
        (10, 0.05, 0.15),
        (10, 0.1, 0.15),
        (30, 0.05, 0.15),
        (100, 0.02, 0.05),
    ):
        scores = rng.normal(gain, spread * np.sqrt(2), (STUDIES, instances, 10))
        better = verdicts_of(scores) == Verdict.BETTER
        row(instances, gain, spread, _percent(better), _percent(_by_student(scores) > 0))

    print()
    header("scores of equal arms", "wrong at any look, %", "Student, every look")
    shape = STUDIES, INSTANCES, max(LOOKS)
    rare = {f"one forfeit in {n} cancels small wins": cancelled(n) for n in (4, 10, 20, 50, 200)}
    for name, draw in (EQUAL | rare).items():
        scores = draw(rng, shape)
        student = np.any([_by_student(scores[..., :seeds]) for seeds in LOOKS], axis=0)
        row(name, _percent(ever_different(scores)), _percent(student))

    print()
    header("normal scores of equal arms", "any wrong verdict at any look, %")
    baseline = rng.normal(size=shape)
    arms = [ever_different(rng.normal(size=shape) - baseline, ALPHA / 4) for _ in range(4)]
    row("five arms, of which four share α", _percent(np.any(arms, axis=0)))
    each = rng.normal(size=(STUDIES * INSTANCES, 1, max(LOOKS)))
    apart = ever_different(each, ALPHA / INSTANCES).reshape(STUDIES, INSTANCES)
    row("ten configurations, each by itself", _percent(apart.any(axis=1)))
    scores = correlated(rng, shape)
    row(
        "files of one size, which correlate by 0.3", _percent(ever_different(scores, one_size=True))
    )
    row("the same, if they were counted apart", _percent(ever_different(scores)))

    print()
    header("δ, with σ = 0.15 on ten instances", "`seeds_needed` settles it, %")
    for gain in (0, 0.02, 0.05):
        row(gain, _percent(settled(rng.normal(gain, _NOISE, (500, INSTANCES, 2000)))))

    print()
    print_rates(STUDIES // 2, np.random.default_rng(0))
