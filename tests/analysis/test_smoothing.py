import numpy as np
import pytest

from feederlab.analysis.smoothing import smoothed
from feederlab.execution.adaptive.sampling import gaps
from feederlab.sweeps.composing.grammar import Interval

UNIT = Interval(0, 1, False, False)


def test_neighbours_choose_better_than_a_candidates_own_mean():
    losses = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        x, idle = rng.random((2, 60))
        truth, luck = -8 * (x - 0.3) ** 2, 5 * rng.standard_normal(20)
        counts = rng.choice([10, 20], 60)
        scores = [
            t + luck[:n] + 4 * rng.standard_normal(n) for t, n in zip(truth, counts, strict=True)
        ]
        expected = smoothed(scores, np.array([gaps(UNIT, x), gaps(UNIT, idle)]))
        losses.append(-truth[[expected.argmax(), np.argmax([row[:10].mean() for row in scores])]])
    with_neighbours, alone = np.mean(losses, axis=0)
    assert with_neighbours < 0.5 * alone


@pytest.mark.parametrize("count", [1, 50])
@pytest.mark.parametrize("truth", [[0, 0, 0, 1e-3, 0], [0, -90, -9, 5, 4.5], [0, 1, 2, 9, -50]])
def test_without_noise_a_lone_peak_stays_the_best(truth, count):
    scores = [np.full(count, float(value)) for value in truth]
    assert smoothed(scores, gaps(UNIT, [0, 0.4, 0.5, 0.6, 0.7])[None]).argmax() == 3


@pytest.mark.parametrize(
    ("dimension", "values", "from_the_first"),
    [
        (Interval(1, 100, True, False), [1, 10, 100, 0, None], [0, 0.5, 1, 1, 1]),
        ([1, 2, 50], [1, 2, 50, np.inf], [0, 0.5, 1, 2**0.5]),
        (["a", "b"], ["a", "b", "a", "c"], [0, 1, 0, 1]),
    ],
)
def test_gaps_are_shares_of_the_dimension(dimension, values, from_the_first):
    assert gaps(dimension, values)[0] == pytest.approx(from_the_first)
