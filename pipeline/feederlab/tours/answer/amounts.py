"""Lengths, loads and fleets in a planner's words."""

from feederlab.support.words import plural


def amount(value: float) -> str:
    """Six digits, or all before the point."""
    return f"{value:.0f}" if 1e5 <= value < 1e15 else f"{value:.6g}"


def with_unit(value: float, unit: str) -> str:
    return f"{amount(value)} {unit}".rstrip()


def feeders(count: int) -> str:
    return f"{count} {plural('feeder', count)}"
