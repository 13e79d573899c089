"""What a setting's values do to an arm's routes, paired on the seed and all other settings."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from feederlab.analysis import alike
from feederlab.analysis.estimates import Groups, codes, holm
from feederlab.analysis.pairs import COMPARED, compare, partners
from feederlab.analysis.sequential import ALPHA, BETTER, WORSE


class Effects(NamedTuple):
    """A row per arm and value, and the configurations whose runs have no pair in it."""

    table: pd.DataFrame
    left_out: list[str]


def effects(
    runs: pd.DataFrame, setting: str, varied: Sequence[str], default: Any, margin: float
) -> Effects:
    """Per arm, each value of `setting` against a reference: `default` if that can be paired.

    Changes in length and spread are in percent of the reference's mean, over the pairs in which
    both routes keep d_max. What happens to the other pairs shows in `violation_change`, in points.
    The score is the gain in those pairs, so a positive one means shorter routes.
    """
    table = runs[["configuration", "arm", "seed", "run", setting, *COMPARED, "spread", "feeders"]]
    table = table.assign(**{n: table[n].where(~table["failed"]) for n in ("feeders", "iterations")})
    table = table.assign(pair=codes(runs, ["arm", "seed", *alike.held_fixed([setting], varied)]))
    value = pd.Series(codes(table, [setting]), table.index).groupby(table["pair"])
    pairable = table[value.transform("min") != value.transform("max")]
    reference = _reference(pairable[setting], default)
    at_reference = pairable[setting].isna() if reference is None else pairable[setting] == reference
    at_reference = at_reference.fillna(False).astype(bool)
    other = pairable[~at_reference]
    other = other[other["pair"].isin(pairable.loc[at_reference, "pair"])]
    other = other[alike.with_enough_seeds(other, [setting, "arm"])]
    base = partners(other, pairable[at_reference], ["pair"])
    used = {*base["configuration"], *other["configuration"]}
    distinct = ~other[["run"]].assign(base=base["run"]).duplicated()
    base, other = base[distinct], other[distinct]

    groups, pairs = Groups(other, [setting, "arm"]), compare(base, other)
    both_keep = pairs["gain"].notna()

    def change(column: str, chosen: Any) -> dict[str, Any]:
        before = base[column].astype(float).where(chosen)
        scale = before.groupby(codes(other, ["configuration"])).transform("mean")
        scale = scale.where(scale != 0, 1)
        ratio = groups.ratio(100 * (other[column] - before) / scale, before / scale)
        return ratio.named(f"{column}_change")

    def difference(column: str) -> pd.Series:
        return other[column].astype(float) - base[column].astype(float)

    result = groups.keys.assign(
        reference=reference,
        pairs=groups.count(np.ones(len(other))),
        feasible_pairs=groups.count(both_keep),
        **change("length", both_keep),
        **change("spread", both_keep),
        **change("iterations", base["iterations"].notna()),
        **groups.mean(difference("feeders")).named("m_star_change"),
        **groups.mean(-100 * difference("feasible")).named("violation_change"),
        p_holm=holm(groups.test(pairs["gain"])),
        **groups.judge(pairs["gain"], ALPHA / max(len(groups.keys), 1), margin),
    )
    result["verdict"] = result["verdict"].replace({BETTER: "shorter", WORSE: "longer"})
    result = result.sort_values(["arm", setting], ignore_index=True).astype({"arm": str})
    return Effects(result, [name for name in runs["configuration"].unique() if name not in used])


def _reference(values: pd.Series, default: Any) -> Any:
    """The default if it is among `values`, else the smallest or first of them."""
    known = values.dropna().unique().tolist()
    if default in known:
        return known[known.index(default)]
    if not known or (default is None and values.isna().any()):
        return None
    return min(known) if pd.api.types.is_numeric_dtype(values) else known[0]
