"""Lengths and loads in a planner's words."""

import math

_DIGITS = 6
_LAST_BITS = 1e-12


def amount(value: float) -> str:
    """Six digits, or all before the point."""
    return f"{value:.0f}" if 10 ** (_DIGITS - 1) <= value < 1e15 else f"{value:.{_DIGITS}g}"


def with_unit(value: float, unit: str) -> str:
    return f"{amount(value)} {unit}".rstrip()


def rounded_up(value: float) -> str:
    """An amount rounded up, so that the number shown is enough when it is typed back in."""
    shown = amount(value)
    if float(shown) < value * (1 - _LAST_BITS):
        last_digit = min(1.0, 10.0 ** (math.floor(math.log10(value)) + 1 - _DIGITS))
        shown = amount(float(shown) + last_digit)
    return shown
