"""A key for each member of a setting, such as `fleet.Feeder=3,4,5`, as values of that setting."""

import itertools
import math

from feederlab.errors import InputError
from feederlab.support.checked import Rule
from feederlab.support.limits import MAX_CONFIGURATIONS
from feederlab.support.members import joined, members_of
from feederlab.sweeps.composing.grammar import Values, values_of
from feederlab.sweeps.composing.layers import Layer


def with_members(name: str, rule: Rule, values: Values, members: Layer) -> list[str]:
    """Every combination of `values`, which are the setting's own, and those of its `members`."""
    assert rule.of_a_member is not None
    axes = {}
    for member, given in members.items():
        key = f"{name}.{member}"
        counts = values_of(name, given, rule.of_a_member)
        axes[member] = list(dict.fromkeys(rule.of_a_member.check(key, n) for n in counts))
    if (size := math.prod(map(len, axes.values()))) > MAX_CONFIGURATIONS:
        raise InputError(
            f"{name} has {size:,} combinations, but at most {MAX_CONFIGURATIONS:,} are allowed."
        )
    return [
        joined(members_of(rule.check(name, value)) | dict(zip(axes, counts, strict=True)))
        for value in values
        for counts in itertools.product(*axes.values())
    ]
