"""Lengths and loads in a planner's words."""

import math


def amount(value: float) -> str:
    """Six digits, or all before the point."""
    return f"{value:.0f}" if 1e5 <= value < 1e15 else f"{value:.6g}"


def with_unit(value: float, unit: str) -> str:
    return f"{amount(value)} {unit}".rstrip()


def rounded_up(value: float) -> str:
    """So that the number shown is enough when it is typed back in."""
    shown = amount(value)
    if float(shown) < value * (1 - 1e-12):
        shown = amount(float(shown) + min(1.0, 10.0 ** (math.floor(math.log10(value)) - 5)))
    return shown
