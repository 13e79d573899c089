"""Which entry of a brood earns its place."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Groups

COUNTS = ("group_wins", "improvements")


def counts_per_seed(runs: pd.DataFrame, arm: str) -> pd.DataFrame:
    """An arm's counts summed by seed: a column (count, place in the brood) for each entry."""
    own = runs[runs["arm"] == arm]
    if own.empty:
        return pd.DataFrame()
    seeds = pd.Index(own["seed"], name="seed")
    counts = {name: pd.DataFrame(np.stack(own[name].tolist()), index=seeds) for name in COUNTS}
    return pd.concat(counts, axis=1).groupby("seed").sum()


def operator_shares(counts: pd.DataFrame, arm: str, brood: Sequence[str]) -> pd.DataFrame:
    """Per brood entry, its counts and its share of the arm's group wins and improvements."""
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
