"""A call of the search as one integer, so that all that is decided for it moves with it.

A port's own number is a call there with nothing else decided.
"""

from feederlab.support.jit import inline

# Each field as its first bit and its count of bits.
PORT = 0, 12
WAY = 12, 4  # of the leg that leaves it: a first index of `Fleet.miles`
PACE = 16, 4  # that leg's least speed, from the class's lowest to its highest
RESTS = 20, 1  # Here the ship spends the time that it has left over.
CLOCK = 21, 14  # 0, or else 1 and the minute of the week at which the ship arrives or leaves
LEAVES = 35, 1  # which of the two that is

TOP_PACE = 15


@inline
def get(call: int, field: tuple[int, int]) -> int:
    return call >> field[0] & (1 << field[1]) - 1


@inline
def put(call: int, field: tuple[int, int], value: int) -> int:
    return call + (value - get(call, field) << field[0])


@inline
def port_of(call: int) -> int:
    return get(call, PORT)
