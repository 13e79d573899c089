"""The annealing as it is compiled: whole, or without cargo, hours and the longest tour.

Both give the same routes. The second only shortens the first wait for a simple instance.
"""

from functools import cache
from typing import Any

from feederlab.support.jit import specialised
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers.best.annealing import anneal

WHOLE: Any = anneal
WITHOUT_FEATURES = specialised(anneal, {}, "without_features", WITH_FEATURES=False)


def kernel_for(instance: Instance) -> Any:
    is_at_hand = WHOLE.signatures or _whole_is_on_disk()
    return WHOLE if instance.features or is_at_hand else WITHOUT_FEATURES


@cache  # So the choice stays the one that was loaded before the clock started.
def _whole_is_on_disk() -> bool:
    return WHOLE.is_on_disk()
