"""Which entry of a brood earns its place."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.analysis.estimates import Groups

COUNTS = ("group_wins", "improvements")
_MOST_SEEDS = 10_007  # Past this many, seeds are added up in this many classes.


def _counts_per_seed(parts: Iterable[pa.Table]) -> pd.DataFrame:
    """A column (count, place in the brood) for each entry."""
    total = None
    for part in parts:
        seeds = pd.Index(part["seed"].to_numpy(), name="seed")
        flat = {name: pc.list_flatten(part[name]).to_numpy() for name in COUNTS}
        counts = {n: pd.DataFrame(own.reshape(len(seeds), -1), seeds) for n, own in flat.items()}
        total = pd.concat([total, pd.concat(counts, axis=1)]).groupby("seed").sum()
        if len(total) > _MOST_SEEDS:
            total = total.groupby(total.index % _MOST_SEEDS).sum()
    return total


def operator_shares(parts: Iterable[pa.Table], arm: str, brood: Sequence[str]) -> pd.DataFrame:
    """Per brood entry, its counts and its share of the arm's group wins and improvements."""
    counts = _counts_per_seed(parts)
    rows = pd.DataFrame(
        {
            "entry": np.tile(np.arange(1, len(brood) + 1), len(counts)),
            "seed": counts.index.repeat(len(brood)),
        }
    )
    groups = Groups(rows, ["entry"])
    table = pd.DataFrame({"arm": arm, "entry": groups.keys["entry"], "operator": list(brood)})
    for name in COUNTS:
        own = counts[name].to_numpy()
        share = groups.ratio(own.ravel(), own.sum(axis=1).repeat(len(brood)))
        table = table.assign(**{name: groups.count(own.ravel())}, **share.named(f"{name}_rate"))
    return table
