from dataclasses import replace
from pathlib import Path

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from feederlab.execution.batching import BATCH_SECONDS, BatchQueue
from feederlab.execution.plan import missing
from feederlab.sweeps.sweep import as_ranges
from helpers import BALTIC, request


def sweeps(line):
    return request(line).sweeps


def runs(line, stored=()):
    return [
        (batch.configuration.key(arm), seed)
        for batch in missing(sweeps(line), dict(stored))
        for arm in batch.arms
        for seed in batch.seeds.tolist()
    ]


def test_an_arm_that_ignores_a_setting_is_solved_once():
    planned = runs("n_ports=10 seed=0,1 p_merge=0.1,0.2,0.3 arms=[mu2p,best]")
    assert len(planned) == len(set(planned)) == 2 * (3 + 1)


def test_only_what_is_missing_is_planned():
    everything = runs("n_ports=10 seed=range(4)")
    key = everything[0][0]
    left = runs("n_ports=10 seed=range(4)", {key: np.array([0, 2, 9])})
    assert set(everything) - set(left) == {(key, 0), (key, 2)}


def test_a_run_is_identified_by_the_content_of_its_ports_file():
    text, line = BALTIC.read_text(), "metric=great-circle seed=0 ports="
    Path("same.tsv").write_text(text.replace(",", "\t"))
    Path("baltic.csv").write_text(text.replace("57.04", "57.05"))
    assert runs(f"{line}same.tsv") == runs(f"{line}{BALTIC}") != runs(f"{line}baltic.csv")


@given(st.lists(st.integers(0, 40), min_size=1))
def test_ranges_hold_each_seed_once(seeds):
    assert [seed for own in as_ranges(seeds) for seed in own] == sorted(set(seeds))


def test_batches_grow_to_their_time_and_shrink_at_the_end():
    queue, taken = BatchQueue(missing(sweeps("n_ports=10 seed=range(3000)"), {})), []
    while queue:
        batch = queue.take(actors=2)
        queue.record_time(batch, seconds=0.01 * len(batch.seeds))
        taken.append(batch.seeds)
    assert np.concatenate(taken).tolist() == list(range(3000))
    assert 0.9 * BATCH_SECONDS < 0.01 * max(map(len, taken)) <= BATCH_SECONDS
    assert max(map(len, taken[-4:])) <= 3


def test_a_suspect_of_a_crash_shares_its_actor_with_no_other_batch():
    queue = BatchQueue(missing(sweeps("n_ports=10 seed=range(30)"), {}))
    innocent = queue.take(actors=1)
    queue.record_time(innocent, seconds=0.001)
    suspect = replace(innocent, crashes=("a node",))
    assert queue.next_may_wait_behind(innocent)
    assert not queue.next_may_wait_behind(suspect)
    queue.put_back(suspect)
    assert not queue.next_may_wait_behind(innocent)
