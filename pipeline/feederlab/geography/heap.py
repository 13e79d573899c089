"""A binary heap in two arrays, for Dijkstra's algorithm."""

from feederlab.geography.land_mask import Ints
from feederlab.support.arrays import Floats
from feederlab.support.jit import not_inlined


@not_inlined
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> None:
    """Add an item to a heap that has `size` items."""
    place = size
    while place and keys[(place - 1) // 2] > key:
        above = (place - 1) // 2
        keys[place], items[place] = keys[above], items[above]
        place = above
    keys[place], items[place] = key, item


@not_inlined
def drop_least(keys: Floats, items: Ints, size: int) -> None:
    """Remove the first item, which is the least, and so leave a heap of `size` items."""
    key, item, place = keys[size], items[size], 0
    while 2 * place + 1 < size:
        below = 2 * place + 1
        below += below + 1 < size and keys[below + 1] < keys[below]
        if keys[below] >= key:
            break
        keys[place], items[place] = keys[below], items[below]
        place = below
    keys[place], items[place] = key, item
