"""How good each arm is at any moment of its runs: the primal gap and its integral (Berthold, 2013).

The primal gap of an answer is how far its cost is behind the reference, as a share of the larger of
the two. It is 1 while there is no answer.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.arms.budget import late_after
from feederlab.support.arrays import Floats

COLUMNS = ("run_key", "seed", "feasible", "cost", "solve_seconds", "trace_seconds")

# The moments of a curve, as shares of the time that a run has.
SHARES = np.geomspace(1e-3, 1, 91)


class Cell(NamedTuple):
    """One arm in one configuration: its time, its reference cost, and the seeds that count."""

    seconds: float
    reference: float
    seeds: np.ndarray


class Anytime(NamedTuple):
    """Each cell's mean primal gap in percent: at each of SHARES, and over all the time.

    `has_progress` says whether any of its runs told of an answer before it ended.
    """

    curves: Floats
    integrals: Floats
    has_progress: np.ndarray


def anytime(
    pieces: Iterable[pa.Table], cells: Mapping[str, Cell], trace: str, sign: int = 1
) -> Anytime:
    """The primal gaps of `cells`, by run key. A seed without a stored run never has an answer.

    `pieces` have COLUMNS, and the column `trace`. `sign` is the kind's.
    """
    keys = pa.array(cells, pa.string())
    limits = np.array([c.seconds for c in cells.values()])
    references = np.array([cell.reference for cell in cells.values()])
    left = [set(cell.seeds.tolist()) for cell in cells.values()]
    falls = np.zeros((len(cells), len(SHARES)))
    areas = np.zeros(len(cells))
    has_progress = np.zeros(len(cells), bool)
    for table in pieces:
        owners = pc.index_in(table["run_key"], keys).to_numpy()
        counts = [
            _take(left[o], s)
            for o, s in zip(owners.tolist(), table["seed"].to_pylist(), strict=True)
        ]
        row, seconds, cost = _improvements(table, trace)
        row, seconds, cost = (
            column[np.array(counts, bool)[row]] for column in (row, seconds, cost)
        )
        owner = owners[row]
        ends = table["solve_seconds"].to_numpy()[row].astype(np.float32)  # as a trace stores it
        has_progress[owner[seconds.astype(np.float32) < ends]] = True
        with np.errstate(all="ignore"):
            gap = np.nan_to_num(1 - (references[owner] / cost) ** sign).clip(0, 1)
        fall = np.where(np.diff(row, prepend=-1) != 0, 1.0, np.roll(gap, 1)) - gap
        # A run may end a moment after its time. What a late one finds by then came too late.
        fall[(seconds > limits[owner]) & (ends > late_after(limits[owner]))] = 0
        share = (seconds / limits[owner]).clip(max=1)
        np.add.at(falls, (owner, np.searchsorted(SHARES, share).clip(max=len(SHARES) - 1)), fall)
        np.add.at(areas, owner, fall * (1 - share))
    runs = np.array([len(cell.seeds) for cell in cells.values()])
    curves = 100 * (1 - falls.cumsum(axis=1) / runs[:, None])
    return Anytime(curves.clip(min=0), 100 * (1 - areas / runs), has_progress)


def _take(seeds: set[int], seed: int) -> bool:
    """Remove a seed and say whether it was there, so that a run stored twice counts once."""
    wanted = seed in seeds
    seeds.discard(seed)
    return wanted


def _improvements(table: pa.Table, trace: str) -> tuple[np.ndarray, Floats, Floats]:
    """The row, time and cost of each point of the runs' traces."""
    times, costs = (table[name].combine_chunks() for name in ("trace_seconds", trace))
    return (
        pc.list_parent_indices(times).to_numpy(),
        pc.list_flatten(times).to_numpy().astype(float),
        pc.list_flatten(costs).to_numpy(),
    )
