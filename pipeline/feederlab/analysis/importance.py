"""Which of the searched settings matter, from the scores of candidates on the same instances.

The score is fitted as a sum of one term per setting: a parabola in a number's rank, or a level
for each choice. Shares that add up to 100 % would call something important even in pure noise.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from feederlab.analysis.estimates import holm
from feederlab.analysis.sequential import ALPHA
from feederlab.support.arrays import Floats


def importance(candidates: pd.DataFrame, settings: Sequence[str], scores: Floats) -> pd.DataFrame:
    """Per setting: the share of the variance that only it explains, and the F test of that."""
    terms = {name: _terms(candidates[name]) for name in settings}
    rows = []
    whole = _fit(scores, [])[0]
    left, rank = _fit(scores, list(terms.values()))
    for name in settings:
        without, lower = _fit(scores, [term for other, term in terms.items() if other != name])
        gained = max(without - left, 0.0)
        free = len(scores) - rank
        p = 1.0
        if rank > lower and free > 0 and gained > 1e-12 * max(whole, 1e-6):
            p = special.fdtrc(
                rank - lower, free, max(gained, 0) / (rank - lower) / max(left / free, 1e-300)
            )
        rows.append(
            {"setting": name, "explained_rate": gained / whole if whole else 0.0, "p_value": p}
        )
    table = pd.DataFrame(rows).assign(p_holm=lambda per_arm: holm(per_arm["p_value"]))
    table["matters"] = np.where(table["p_holm"] < ALPHA, "yes", "not shown")
    return table.sort_values("explained_rate", ascending=False, kind="stable", ignore_index=True)


def _terms(values: pd.Series) -> Floats:
    if pd.api.types.is_numeric_dtype(values) and values.notna().all() and values.nunique() > 3:
        rank = values.rank(pct=True).to_numpy() - 0.5
        return np.column_stack([rank, rank**2])
    return pd.get_dummies(values.astype(object).map(str)).to_numpy(float)


def _fit(scores: Floats, terms: Sequence[Floats]) -> tuple[float, int]:
    """The squared error that is left, and the number of free parameters."""
    design = np.column_stack([np.ones(len(scores)), *terms])
    weights, _, rank, _ = np.linalg.lstsq(design, scores)
    return float(np.square(scores - design @ weights).sum()), int(rank)
