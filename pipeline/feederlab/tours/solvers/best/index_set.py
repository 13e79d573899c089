"""A set of nodes or of tours, to which adding takes constant time, and which lists its members."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline, to_index

# Row 0 has the size. Row i + 1 has the ith member, and says whether i is one.
IndexSet = NDArray[Any]
_ROW = np.dtype([("member", "u2"), ("is_a_member", "u2")])


def empty_set(indices: int) -> IndexSet:
    return np.zeros(indices + 2, _ROW)  # `add` may write one row beyond the members.


def fill(members: IndexSet, count: int) -> None:
    """Make an empty set hold the indices below `count`."""
    members["member"][0] = count
    members["member"][1 : count + 1] = np.arange(count)
    members["is_a_member"][1 : count + 1] = 1


@inline
def size(members: IndexSet) -> int:
    return to_index(members[0].member)


@inline
def member(members: IndexSet, place: int) -> int:
    return to_index(members[place + 1].member)


@inline
def contains(members: IndexSet, index: int) -> bool:
    return members[index + 1].is_a_member != 0


@inline
def add(members: IndexSet, index: int) -> None:
    """Without a branch, since no processor can predict whether it is a member already."""
    row, count = members[index + 1], size(members)
    members[count + 1].member = index
    members[0].member = count + 1 - row.is_a_member
    row.is_a_member = 1


@inline
def pop(members: IndexSet) -> int:
    """The one that was added last."""
    last = member(members, size(members) - 1)
    members[0].member -= 1
    members[last + 1].is_a_member = 0
    return last


@inline
def clear(members: IndexSet) -> None:
    for place in range(size(members)):
        members[member(members, place) + 1].is_a_member = 0
    members[0].member = 0
