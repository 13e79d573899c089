"""How columns and numbers read to a person, alike in tables, figures and sentences."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from feederlab.analysis.verdict import Verdict

MISSING = "–"


def _decimals(places: int, scale: float = 1) -> Callable[[float], str]:
    return lambda value: f"{value * scale:z,.{places}f}"


def _significant(value: float) -> str:
    """Four digits, since lengths may be of any scale."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.4g}"


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.{2 if seconds < 0.01 else 1}f}"


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


class Column(NamedTuple):
    heading: str
    form: Callable[[float], str]


_WHOLE, _ONE, _TWO, _RATE = _decimals(0), _decimals(1), _decimals(2), _decimals(1, 100)

COLUMNS = {
    "trials": Column("trials", _WHOLE),
    "failures": Column("failed", _WHOLE),
    "pairs": Column("pairs", _WHOLE),
    "feasible_pairs": Column("feasible pairs", _WHOLE),
    "wins": Column("wins", _WHOLE),
    "ties": Column("ties", _WHOLE),
    "losses": Column("losses", _WHOLE),
    "length": Column("length", _significant),
    "spread": Column("spread", _significant),
    "m_star": Column("M*", _TWO),
    "iterations": Column("iterations", _WHOLE),
    "g": Column("g, %", _TWO),
    "g_iter": Column("g_iter, %", _ONE),
    "gain": Column("gain, %", _TWO),
    "gain_iter": Column("gain in iterations, %", _ONE),
    "score": Column("score", _TWO),
    "saving": Column("shorter by, %", _TWO),
    "seeds_needed": Column("seeds needed", _WHOLE),
    "p_holm": Column("p (Holm)", _p),
    "violation_rate": Column("violations, %", _RATE),
    "proved_infeasible_rate": Column("proved infeasible, %", _RATE),
    "missed_rate": Column("missed, %", _RATE),
    "gap": Column("gap, %", _TWO),
    "gap_known": Column("gap to the best known, %", _TWO),
    "primal_integral": Column("primal integral, %", _TWO),
    "instances": Column("instances", _WHOLE),
    "first_score": Column("score on the first instances", _TWO),
    "search_score": Column("score in the search", _TWO),
    "explained_rate": Column("variance explained, %", _RATE),
    "best_on": Column("best alone on", _WHOLE),
    "best_proved_rate": Column("best proved optimal, %", _RATE),
    "solve_seconds": Column("time, ms", _milliseconds),
    "iteration_seconds": Column("µs per iteration", _decimals(2, 1e6)),
    "time_ratio": Column("time, as a multiple", _TWO),
    "length_change": Column("change in length, %", _TWO),
    "spread_change": Column("change in spread, %", _ONE),
    "iterations_change": Column("change in iterations, %", _ONE),
    "m_star_change": Column("change in M*", _TWO),
    "violation_change": Column("change in violations, points", _ONE),
    "group_wins": Column("group wins", _WHOLE),
    "group_wins_rate": Column("share of group wins, %", _RATE),
    "improvements": Column("improvements", _WHOLE),
    "improvements_rate": Column("share of improvements, %", _RATE),
    "ours": Column("ours", _TWO),
    "mean_absolute_difference": Column("mean absolute difference", _TWO),
    "mean_difference": Column("mean difference", _TWO),
}
# The columns of the paper's tables.
for _arm, _symbol in (("mu2p", "μ2-p"), ("mu23p", "μ2,3-p")):
    COLUMNS[f"feeders_{_arm}"] = Column(f"M* of {_symbol}", _TWO)
    COLUMNS[f"violation_pct_{_arm}"] = Column(f"violations of {_symbol}, %", _ONE)
    for _end in ("win", "loss"):
        COLUMNS[f"{_end}_length_{_arm}"] = Column(f"{_end}: length of {_symbol}", _ONE)
        COLUMNS[f"{_end}_iterations_{_arm}"] = Column(f"{_end}: I* of {_symbol}", _WHOLE)
        COLUMNS[f"{_end}_pct"] = Column(f"{_end}, % of trials", _ONE)
        COLUMNS[f"{_end}_g"] = Column(f"{_end}: g, %", _TWO)
        COLUMNS[f"{_end}_g_iter"] = Column(f"{_end}: g_iter, %", _TWO)


def heading(column: str) -> str:
    return COLUMNS[column].heading if column in COLUMNS else column


def plain(value: Any) -> str:
    """A setting's value or a name, as the user would type it."""
    if pd.isna(value):
        return MISSING
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def shown(column: str, value: Any) -> str:
    """One value in its column's form."""
    is_a_number = not (pd.isna(value) or isinstance(value, str))  # A setting may share its name.
    if column not in COLUMNS or not is_a_number:
        return plain(value)
    return COLUMNS[column].form(value)


def with_interval(row: Mapping[Any, Any], column: str, unit: str = "") -> str:
    """For example "1.90 % (1.82 to 1.98)". Only a score says so if it has no bounds."""
    if pd.isna(row[column]):
        return MISSING
    text = shown(column, row[column]) + (f" {unit}" if unit else "")
    low, high = row.get(f"{column}_low", math.nan), row.get(f"{column}_high", math.nan)
    if math.isfinite(low) and math.isfinite(high):
        return f"{text} ({_interval_end(column, low)} to {_interval_end(column, high)})"
    return f"{text} (unbounded)" if column == "score" else text


def _interval_end(column: str, value: float) -> str:
    """A verdict goes by the side of zero that a score's interval ends on, so that must show."""
    text = shown(column, value)
    return f"{value:.1g}" if column == "score" and value and not text.strip("0.") else text


def as_a_length(verdict: Verdict) -> str:
    """A verdict on a setting, which says what that does to the routes."""
    return {Verdict.BETTER: "shorter", Verdict.WORSE: "longer"}.get(verdict, str(verdict))
