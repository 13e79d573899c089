"""The order in which released studies of tours have their columns. It never changes."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

_ORDER = Path(__file__).with_name("released_columns.txt").read_text().split()


def in_released_order(columns: Mapping[str, T]) -> dict[str, T]:
    """Any that no release had come last."""
    return {name: columns[name] for name in _ORDER if name in columns} | dict(columns)
