"""The labels of a study's arms: the name, with a suffix where the name was since redefined."""

from collections.abc import Sequence

from feederlab.arms.arm import Arm
from feederlab.sweeps.arms import in_usual_order
from feederlab.sweeps.sweep import Sweep

_SUFFIX_DIGITS = 4  # of an arm's id


def labelled(sweeps: Sequence[Sweep], baseline: str | None = None) -> dict[str, Arm]:
    """All arms: the baseline, the present ones, then the earlier ones, each by name."""
    by_name: dict[str, dict[str, Arm]] = {}
    for sweep in sweeps:
        for arm in sweep.arms:
            by_name.setdefault(arm.name, {}).pop(arm.id, None)
            by_name[arm.name][arm.id] = arm
    names = in_usual_order(sweeps[0].kind, by_name) if sweeps else []
    arms = {name: by_name[name].popitem()[1] for name in names}
    for name in names:
        arms |= {
            f"{name}.{id_[:_SUFFIX_DIGITS]}": arm for id_, arm in sorted(by_name[name].items())
        }
    if baseline not in arms:  # An earlier version may have become the present one again.
        baseline = (baseline or "").partition(".")[0]
    return ({baseline: arms[baseline]} if baseline in arms else {}) | arms
