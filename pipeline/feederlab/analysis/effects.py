"""What a setting's values do to an arm's routes, paired on everything else."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Groups, codes, holm, verdicts
from feederlab.analysis.pairs import COMPARED, compare, partners
from feederlab.defaults import defaults


def reference_value(setting: str, values: pd.Series) -> Any:
    """The setting's default if the study has it, else its smallest or first value."""
    known = values.dropna().unique().tolist()
    if defaults().get(setting) in known:
        return known[known.index(defaults()[setting])]
    return min(known) if pd.api.types.is_numeric_dtype(values) else known[0]


def effects(runs: pd.DataFrame, setting: str, swept: Sequence[str]) -> pd.DataFrame:
    """Per arm, each value of `setting` against its reference value.

    Changes in length and spread are in percent of the reference's mean, over the pairs in which
    both routes keep d_max. What happens to the other pairs shows in `violation_change`, in points.
    """
    reference = reference_value(setting, runs[setting])
    keys = ["arm", "seed", *_crossed_with(runs, setting, swept)]
    table = runs[["arm", "seed", setting, *COMPARED, "spread", "feeders"]]
    table = table.assign(pair=codes(runs, keys))
    at_reference = table[setting].isin([reference])
    other = table[~at_reference]
    base = partners(other, table[at_reference], ["pair"])
    paired = base["feasible"].notna()
    base, other = base[paired], other[paired]

    groups = Groups(other, [setting, "arm"])
    gain = compare(base, other)["gain"]
    test = groups.test(gain)

    def change(column: str, pairs: pd.Series) -> dict[str, Any]:
        before = base[column].astype(float).where(pairs)
        return groups.ratio(100 * (other[column] - before), before).named(f"{column}_change")

    def difference(column: str) -> pd.Series:
        return other[column].astype(float) - base[column].astype(float)

    p_holm = holm(test.p)
    result = groups.keys.assign(
        reference=reference,
        pairs=groups.count(np.ones(len(other))),
        feasible_pairs=groups.count(gain.notna()),
        **change("length", gain.notna()),
        **change("spread", gain.notna()),
        **change("iterations", paired[paired]),
        **groups.mean(difference("feeders")).named("m_star_change"),
        **groups.mean(-100 * difference("feasible")).named("violation_change"),
        p_holm=p_holm,
        verdict=verdicts(p_holm, test.positive, "shorter", "longer"),
    )
    return result.sort_values(["arm", setting], ignore_index=True).astype({"arm": str})


def _crossed_with(runs: pd.DataFrame, setting: str, swept: Sequence[str]) -> list[str]:
    """The other swept settings, less those that only follow `setting`, as a layout's own do."""
    points = runs[list(swept)].drop_duplicates()
    values = points.groupby(setting, dropna=False, observed=True)
    others = (name for name in swept if name != setting)
    return [name for name in others if values[name].nunique(dropna=False).max() > 1]
