"""Reading a brood. Nothing here needs Numba."""

import re
from functools import lru_cache
from typing import NamedTuple

from feederlab.errors import InputError, suggestion
from feederlab.support.limits import MAX_PORTS
from feederlab.tours.solvers.ga.operators import OPERATORS, Operators

MAX_CHAIN = 100


class Step(NamedTuple):
    """One operator of a chain. `k` is the number after its name, else 0."""

    operator: str
    k: int = 0


Chain = tuple[Step, ...]


@lru_cache(maxsize=256)
def parse_brood(brood: tuple[str, ...], operators: Operators = OPERATORS) -> tuple[Chain, ...]:
    """The steps of each entry, in the order in which they are applied."""
    return tuple(_chain(entry, operators) for entry in brood)


def _chain(entry: str, operators: Operators) -> Chain:
    words = [word.strip() for word in entry.split("+")]
    if len(words) > MAX_CHAIN:
        raise InputError(
            f"A brood entry chains {len(words):,} operators, but at most {MAX_CHAIN} are allowed."
        )
    try:
        return tuple(_step(word, operators) for word in words)
    except InputError as error:
        raise InputError(f"The brood entry {entry!r} is not allowed: {error}") from None


def _step(word: str, operators: Operators) -> Step:
    if not word:
        raise InputError("an operator is missing. A chain looks like flip+cross2.")
    least = {name: m.LEAST_K for name, m in operators.items() if hasattr(m, "LEAST_K")}
    plain = [name for name in operators if name not in least]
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


# μ2-p and μ2,3-p
PAPER_BROODS = tuple(
    parse_brood(("copy", "flip", "swap", "slide", "cross2", "cross2", cross, cross))
    for cross in ("cross2", "cross3")
)
