"""How columns and numbers read to a person, alike in tables, figures and sentences."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from feederlab.analysis.verdict import Verdict
from feederlab.arms.budget import LATE_BY_SECONDS, LATE_BY_SHARE
from feederlab.arms.kind import Kind
from feederlab.arms.results import Words
from feederlab.support.words import duration

MISSING = "–"
LEAST_P = 0.001  # A smaller p-value is shown as being below this.

_SMALL_SCORE = 0.1


def _decimals(places: int, scale: float = 1) -> Callable[[float], str]:
    return lambda value: f"{value * scale:z,.{places}f}"


def significant(value: float) -> str:
    """Format a number with four digits, since costs may be of any scale."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.4g}"


def lateness() -> str:
    """How long a run takes that is late."""
    return f"over {1 + LATE_BY_SHARE:g} times their time limit, and {LATE_BY_SECONDS:g} s more"


def _score(value: float) -> str:
    """Format a score. A small one gets a further digit, since good solvers differ by little."""
    return f"{value:z,.{3 if 0 < abs(value) < _SMALL_SCORE else 2}f}"


def _p(value: float) -> str:
    return f"< {LEAST_P}" if value < LEAST_P else f"{value:.3f}"


class Column(NamedTuple):
    heading: str
    format: Callable[[float], str]


Columns = Mapping[str, Column]
Row = Mapping[str, Any]  # of a table, by the names of its columns

WHOLE = _decimals(0)
ONE_PLACE = _decimals(1)
TWO_PLACES = _decimals(2)
PERCENT = _decimals(1, scale=100)

# The columns that read alike for every kind of problem.
COLUMNS = {
    "trials": Column("trials", WHOLE),
    "failures": Column("failed", WHOLE),
    "pairs": Column("pairs", WHOLE),
    "feasible_pairs": Column("feasible pairs", WHOLE),
    "wins": Column("wins", WHOLE),
    "ties": Column("ties", WHOLE),
    "losses": Column("losses", WHOLE),
    "iterations": Column("iterations", WHOLE),
    "g": Column("g, %", TWO_PLACES),
    "g_iter": Column("g_iter, %", ONE_PLACE),
    "gain": Column("gain, %", TWO_PLACES),
    "gain_iter": Column("gain in iterations, %", ONE_PLACE),
    "score": Column("score", _score),
    "feasible_score": Column("score where both are feasible", _score),
    "feasible_verdict": Column("verdict there", TWO_PLACES),
    "forfeits": Column("forfeits", WHOLE),
    "saving": Column("saving, %", TWO_PLACES),
    "seeds_needed": Column("seeds needed", WHOLE),
    "share": Column("share, %", PERCENT),
    "p_holm": Column("p (Holm)", _p),
    "violation_rate": Column("violations, %", PERCENT),
    "proved_infeasible_rate": Column("proved infeasible, %", PERCENT),
    "missed_rate": Column("missed, %", PERCENT),
    "gap": Column("gap to the study's best, %", TWO_PLACES),
    "gap_known": Column("gap to the best known, %", TWO_PLACES),
    "primal_integral": Column("primal integral, %", TWO_PLACES),
    "instances": Column("instances", WHOLE),
    "first_score": Column("score on the first instances", TWO_PLACES),
    "search_score": Column("score in the search", TWO_PLACES),
    "best_on": Column("best alone on", WHOLE),
    "best_proved_rate": Column("best proved optimal, %", PERCENT),
    "solve_seconds": Column("time", duration),
    "iteration_seconds": Column("µs per iteration", _decimals(2, 1e6)),
    "time_ratio": Column("time, as a multiple", TWO_PLACES),
    "iterations_change": Column("change in iterations, %", ONE_PLACE),
    "violation_change": Column("change in violations, points", ONE_PLACE),
}


def columns_of(kind: Kind) -> dict[str, Column]:
    """The formats of all columns of a kind: the general ones, its cost's and its metrics'."""
    words = kind.words
    columns = COLUMNS | {
        words.cost: Column(words.cost, significant),
        f"{words.cost}_change": Column(f"change in {words.cost}, %", TWO_PLACES),
        "saving": Column(f"{words.better} by, %", TWO_PLACES),
    }
    for count in kind.counts:
        columns[count.name] = Column(count.heading, TWO_PLACES)
        columns[f"{count.name}_change"] = Column(f"change in {count.heading}", TWO_PLACES)
    for amount in kind.amounts:
        columns[amount.name] = Column(amount.heading, significant)
        columns[f"{amount.name}_change"] = Column(f"change in {amount.heading}, %", ONE_PLACE)
    return columns


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def heading(column: str, columns: Columns = COLUMNS) -> str:
    return columns[column].heading if column in columns else column


def named(arm: str) -> str:
    """An arm's name in a sentence, where one such as `best` would pass for a word."""
    return f"`{arm}`"


def with_names_marked(
    text: str, arms: Iterable[str], mark: Callable[[str], str], other: Callable[[str], str]
) -> str:
    """Apply `mark` to each arm that is `named` in a text, and `other` to all that is between."""
    names = "|".join(map(re.escape, arms))
    pieces = re.split(f"`({names})`", text)
    return "".join(mark(piece) if index % 2 else other(piece) for index, piece in enumerate(pieces))


def plain(value: object) -> str:
    """A setting's value or a name, as the user would type it."""
    if pd.isna(value):
        return MISSING
    if pd.api.types.is_bool(value):
        return "true" if value else "false"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def as_printed(text: str, labels: Mapping[str, str]) -> str:
    """A text for a figure or LaTeX, with an arm's label for its name, alone or `named`."""
    arm, _, variant = text.partition(" ")
    if arm in labels and all("=" in word for word in variant.split()):
        return f"{labels[arm]} {variant}".strip()
    return re.sub(r"`([^`]+)`", lambda name: labels.get(name[1], name[1]), text)


def formatted(column: str, value: Any, columns: Columns = COLUMNS) -> str:
    """A value in its column's format."""
    is_a_number = not (pd.isna(value) or isinstance(value, str))  # A setting may share its name.
    if column not in columns or not is_a_number:
        return plain(value)
    return columns[column].format(value)


def with_interval(row: Row, column: str, unit: str = "", columns: Columns = COLUMNS) -> str:
    """For example "1.90 % (1.82 to 1.98)". An interval without bounds is left out."""
    if pd.isna(row[column]):
        return MISSING
    text = formatted(column, row[column], columns) + (f" {unit}" if unit else "")
    low = row.get(f"{column}_low", math.nan)
    high = row.get(f"{column}_high", math.nan)
    cannot_be = low < 0 and column in ("time_ratio", "solve_seconds")  # Then it says nothing.
    if math.isfinite(low) and math.isfinite(high) and not cannot_be:
        low, high = (_interval_end(column, end, columns) for end in (low, high))
        return f"{text} ({low} to {high})"
    return text


def _interval_end(column: str, value: float, columns: Columns) -> str:
    """Format an interval's end. A score's keeps its sign, by which the verdict goes."""
    text = formatted(column, value, columns)
    return f"{value:.1g}" if column.endswith("score") and value and not text.strip("0.") else text


def verdict_on_a_setting(words: Words, verdict: Verdict) -> str:
    """A verdict on a setting, which says what that does to the answers."""
    return {Verdict.BETTER: words.better, Verdict.WORSE: words.worse}.get(verdict, str(verdict))
