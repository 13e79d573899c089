"""What a setting's values do to an arm's answers, paired on the seed and all other settings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from feederlab.analysis import confounding
from feederlab.analysis.estimates import Groups, holm
from feederlab.analysis.pairs import Pairs
from feederlab.analysis.rows import Lazy, Rows, any_of, first_indices, with_arms_as_text
from feederlab.analysis.sequential import ALPHA
from feederlab.support.arrays import Floats
from feederlab.sweeps.criteria import Criteria

_SEEDS_TO_FIND_PARTNERS = 1000


class Effects(NamedTuple):
    """A row per arm and value, and the configurations whose runs have no pair in it."""

    table: pd.DataFrame
    left_out: list[str]


def effects(
    runs: Rows,
    setting: str,
    varied: Sequence[str],
    default: object,
    criteria: Criteria,
    settings: int = 1,
) -> Effects:
    """Per arm, each value of `setting` against a reference: `default` if that can be paired.

    Changes in the cost and in amounts are those of the mean, in percent, over all pairs in which
    both runs have an answer. `violation_change` is in points. The score is the gain in the
    `feasible_pairs` alone, so a positive one means a lower cost. So many `settings` share the 5 %.
    """
    on = ["arm", "seed", *confounding.held_fixed(runs.kind, [setting], varied)]
    values = runs.settings[setting]
    reference = _reference(
        values.iloc[_configurations(_with_a_partner(runs, setting, on))], default
    )
    at_reference = values.isna() if reference is None else (values == reference).fillna(False)
    pairs = Pairs.matching(runs.where(at_reference), runs.where(~at_reference), on)
    pairs = pairs.take(confounding.with_enough_seeds(pairs.other, [setting, "arm"]))
    used = {*_configurations(pairs.base), *_configurations(pairs.other)}
    left_out = [index for index in _configurations(runs) if index not in used]
    pairs = pairs.distinct()

    gain, groups = pairs.lazy("gain"), Groups.of(pairs.other, [setting, "arm"])

    def change(column: str, name: str) -> dict[str, Floats]:
        def before(some: Pairs) -> Floats:
            both_answered = np.isfinite(some.base["cost"] + some.other["cost"])
            return np.where(both_answered, some.base[column].astype(float), np.nan)

        return groups.ratio(
            pairs.lazy(lambda some: 100 * (some.other[column] - before(some))),
            pairs.lazy(lambda some: np.abs(before(some))),
        ).named(f"{name}_change")

    def difference(column: str, scale: float = 1) -> Lazy:
        def where_both_ran(some: Pairs) -> Floats:
            found = scale * (some.other[column].astype(float) - some.base[column])
            return np.where(some.base["failed"] | some.other["failed"], np.nan, found)

        return pairs.lazy(where_both_ran)

    changes = change("cost", runs.kind.words.cost)
    for amount in runs.kind.amounts:
        changes |= change(amount.column, amount.name)
    changes |= change("iterations", "iterations")
    for count in runs.kind.counts:
        changes |= groups.mean(difference(count.column)).named(f"{count.name}_change")
    result = groups.keys.assign(
        reference=reference,
        pairs=groups.count(),
        feasible_pairs=groups.count(pairs.lazy(lambda some: np.isfinite(some["gain"]))),
        **changes,
        **groups.mean(difference("feasible", -100)).named("violation_change"),
        p_holm=holm(groups.test(gain)),
        **groups.judge(gain, ALPHA / settings / max(groups.size, 1), criteria),
    )
    result = with_arms_as_text(result.sort_values(["arm", setting], ignore_index=True))
    return Effects(result, runs.settings["configuration"].iloc[left_out].tolist())


def _configurations(rows: Rows) -> list[int]:
    return np.unique(rows.series.heads["configuration"]).tolist()


def _with_a_partner(runs: Rows, setting: str, on: Sequence[str]) -> Rows:
    """The runs that agree in `on` with one at another value of the setting."""
    is_early = np.zeros(len(runs.seeds), bool)  # The first seeds of each series are enough to tell.
    for first in np.unique(runs.series.heads["seed"]):
        is_early[first : first + _SEEDS_TO_FIND_PARTNERS] = True
    runs = runs.take(runs.mask(lambda rows: is_early[rows["seed"]]))
    context = runs.codes(on)
    value = runs.codes([setting])
    return runs.take(any_of(context, value != value[first_indices(context)][context]))


def _reference(values: pd.Series, default: object) -> object:
    """The default if it is among `values`, else the smallest or first of them."""
    known = values.dropna().unique().tolist()
    if default in known:
        return known[known.index(default)]
    if not known or (default is None and values.isna().any()):
        return None
    return min(known) if pd.api.types.is_numeric_dtype(values) else known[0]
