"""Which entry of a brood earns its place."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.analysis.estimates import Groups
from feederlab.reporting.wording import PERCENT, WHOLE, Column

COUNTS = ("group_wins", "improvements")
COLUMNS = {
    "group_wins": Column("group wins", WHOLE),
    "group_wins_rate": Column("share of group wins, %", PERCENT),
    "improvements": Column("improvements", WHOLE),
    "improvements_rate": Column("share of improvements, %", PERCENT),
}
_CLASSES = 10_007  # Seeds that agree modulo this are added up, so that memory does not grow.


def operator_shares(parts: Iterable[pa.Table], arm: str, brood: Sequence[str]) -> pd.DataFrame:
    """Per brood entry, its counts and its share of the arm's group wins and improvements."""
    counts = {name: np.zeros((_CLASSES, len(brood))) for name in COUNTS}
    for part in parts:
        classes = part["seed"].to_numpy() % _CLASSES
        for name in COUNTS:
            per_entry = pc.list_flatten(part[name]).to_numpy().reshape(len(classes), len(brood))
            for entry in range(len(brood)):
                counts[name][:, entry] += np.bincount(classes, per_entry[:, entry], _CLASSES)
    used = counts["group_wins"].any(axis=1)
    seed, entry_of = np.indices((max(used.sum(), 1), len(brood)), np.int32).reshape(2, -1)
    groups = Groups(entry_of, seed)
    table = pd.DataFrame({"arm": arm, "entry": range(1, len(brood) + 1), "operator": list(brood)})
    for name in COUNTS:
        per_entry = counts[name][used] if used.any() else counts[name][:1]
        share = groups.ratio(per_entry.ravel(), per_entry.sum(axis=1).repeat(len(brood)))
        table = table.assign(
            **{name: groups.count(per_entry.ravel())}, **share.named(f"{name}_rate")
        )
    return table
