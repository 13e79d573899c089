"""From what was given for one key to its values, by Hydra's override grammar."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import (
    Glob,
    IntervalSweep,
    Override,
    Quote,
    QuotedString,
    RangeSweep,
    Transformer,
)
from hydra.errors import HydraException

from feederlab.errors import InputError
from feederlab.support.checked import Rule
from feederlab.support.limits import MAX_CONFIGURATIONS, MAX_TRIALS
from feederlab.support.uris import is_uri

Values = Sequence[Any]
_SURE_DIGITS = 14  # of a float, after some arithmetic


class OverrideText(str):
    """A value as typed on the command line, where it is always in the grammar."""


class Interval(NamedTuple):
    """All numbers between two, which only `tune` can search. It stands as a key's one value."""

    low: float
    high: float
    log: bool
    whole: bool


def values_of(key: str, raw: object, rule: Rule | None, options: Sequence[str] = ()) -> Values:
    """A list is a sweep, and so is a string in the grammar. `options` are what `glob` finds."""
    if isinstance(raw, OverrideText) or (isinstance(raw, str) and _in_grammar(raw, rule)):
        return _parsed(key, str(raw), rule, rule.options if rule else options)
    if hasattr(raw, "tolist"):
        raw = raw.tolist()
    return raw if isinstance(raw, list | tuple | range) else [raw]


def quoted(text: str) -> str:
    """Quote a text, so that the grammar takes it for one value whatever signs it has."""
    return QuotedString(text, Quote.single).with_quotes()


def _in_grammar(text: str, rule: Rule | None) -> bool:
    """Whether a text from a file or from Python is parsed. A name or a path may hold a comma."""
    if "${" in text:
        return False
    if not (rule and rule.free_text) or re.fullmatch(r"choice\(.*\)", text):
        return True
    return rule.traits.is_a_path and "," in text and not Path(text).expanduser().exists()


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _parsed(key: str, text: str, rule: Rule | None, options: Sequence[str]) -> Values:
    is_text = rule is not None and rule.type is str
    if is_text and is_uri(text):  # Its password or its options may hold any of the grammar's signs.
        return [text]
    try:
        override = _parser().parse_overrides([f"{key}={text}"])[0]
    except (HydraException, ValueError, ArithmeticError) as error:
        if is_text:  # Hydra would want quotes around a name such as Gdańsk.
            return text.split(",") if rule and rule.traits.is_a_name else [text]
        raise InputError(f"{key}={text} cannot be read: {str(error).splitlines()[0]}.") from None
    value = override.value()
    if isinstance(value, Glob):
        if not (found := value.filter(list(options))):
            known = f"It looks among: {', '.join(options)}." if options else "List the values."
            raise InputError(f"{key}={text} matches nothing. {known}")
        return found
    if override.is_sweep_override():
        return _swept(override)
    if is_text and isinstance(value, int | float):  # 007 is a name, not 7
        return [text]
    return value if isinstance(value, list) else [value]


def _swept(override: Override) -> Values:
    sweep = override.value()
    if isinstance(sweep, IntervalSweep):
        whole = "int" in sweep.tags or "int(" in (override.input_line or "")
        return [Interval(sweep.start or 0.0, sweep.end or 0.0, "log" in sweep.tags, whole)]
    if not isinstance(sweep, RangeSweep):
        return [getattr(v, "text", v) for v in override.sweep_iterator(Transformer.identity)]
    ends: Any = sweep.start, sweep.stop, sweep.step
    if not sweep.step:
        raise InputError(f"{override.input_line} is not allowed: the step must not be 0.")
    if all(isinstance(end, int) for end in ends):
        return range(*ends)
    if not all(map(math.isfinite, ends)) or (ends[1] - ends[0]) / ends[2] > MAX_CONFIGURATIONS:
        raise InputError(
            f"{override.input_line} is not allowed: a study may have at most "
            f"{MAX_CONFIGURATIONS:,} configurations and {MAX_TRIALS:,} trials."
        )
    return _decimal_range(*ends)


def _decimal_range(*ends: float) -> list[float]:
    """Counted in the decimals that were typed, so that 0.1 + 0.2 is the same value as 0.3."""
    # Hydra's sort() moves the ends of a range by a step, in floats, which leaves an error.
    digits = _SURE_DIGITS - math.floor(math.log10(max(map(abs, ends))))
    start, stop, step = (Decimal(repr(round(end, digits))) for end in ends)
    step = step or Decimal(repr(ends[2]))
    return [float(start + count * step) for count in range(math.ceil((stop - start) / step))]
