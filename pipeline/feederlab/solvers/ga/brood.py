"""Reading a brood, and checking the GA's settings. Nothing here needs Numba."""

import re
from functools import lru_cache
from typing import NamedTuple

from feederlab.errors import InputError, suggestion
from feederlab.limits import MAX_PORTS
from feederlab.solvers.ga.operators import OPERATORS
from feederlab.solvers.settings import SolverSettings

MAX_CHAIN = 100
# Groups times ports. The kernel holds two routes a group, so this keeps them under 2 GB.
MAX_PARENT_PORTS = 15_000_000


class Step(NamedTuple):
    """One operator of a chain. `k` is the number after its name, else 0."""

    operator: str
    k: int = 0


Chain = tuple[Step, ...]


@lru_cache(maxsize=256)
def parse_brood(brood: tuple[str, ...]) -> tuple[Chain, ...]:
    """The steps of each entry, in the order in which they are applied."""
    if not brood:
        raise InputError(
            "brood=[] is not allowed: it must list operators, such as [copy, flip, swap, cross2]."
        )
    return tuple(_chain(entry) for entry in brood)


def _chain(entry: str) -> Chain:
    words = [word.strip() for word in entry.split("+")]
    if len(words) > MAX_CHAIN:
        raise InputError(
            f"A brood entry chains {len(words):,} operators, but at most {MAX_CHAIN} are allowed."
        )
    try:
        return tuple(_step(word) for word in words)
    except InputError as error:
        raise InputError(f"The brood entry {entry!r} is not allowed: {error}") from None


def _step(word: str) -> Step:
    if not word:
        raise InputError("an operator is missing. A chain looks like flip+cross2.")
    least = {name: m.LEAST_K for name, m in OPERATORS.items() if hasattr(m, "LEAST_K")}
    plain = [name for name in OPERATORS if name not in least]
    if word in plain:
        return Step(word)
    name, digits = re.findall(r"(?s)(.*?)([0-9]{0,18})\Z", word)[0]
    if name not in least:
        near = [*plain, *(f"{name}{digits or k}" for name, k in least.items())]
        known = [*plain, *(f"{name}{k}, {name}{k + 1}, ..." for name, k in least.items())]
        raise InputError(
            f"there is no operator {word!r}.{suggestion(word, near)} "
            f"The operators are: {', '.join(known)}"
        )
    if not digits or int(digits) < least[name]:
        raise InputError(f"{name} needs a number from {least[name]} up, as in {name}{least[name]}.")
    return Step(name, min(int(digits), MAX_PORTS))


def count_groups(settings: SolverSettings) -> int:
    """What is left over after the whole groups forms one more, smaller group."""
    return -(-settings.population // len(settings.brood))


def check_ga(n_ports: int, settings: SolverSettings) -> None:
    """Raise InputError unless the GA can run on this many ports with these settings."""
    size = len(parse_brood(tuple(settings.brood)))
    if not 2 <= n_ports <= MAX_PORTS:
        raise InputError(f"The GA takes from 2 to {MAX_PORTS:,} ports, not {n_ports:,}.")
    if settings.population < size:
        raise InputError(
            f"population={settings.population} is not allowed: it must be at least {size}, "
            "the length of the brood, to fill one group."
        )
    if count_groups(settings) * n_ports > MAX_PARENT_PORTS:
        raise InputError(
            f"population={settings.population} is not allowed with {n_ports:,} ports and a brood "
            f"of {size}: to fit in memory it must be at most "
            f"{MAX_PARENT_PORTS // n_ports * size:,}."
        )
