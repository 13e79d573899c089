"""The phrases that findings share, above all those on a verdict and its score."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.confounding import with_enough_seeds
from feederlab.analysis.pairs import FORFEIT, NO_ANSWER
from feederlab.analysis.rows import counts_without, side_by_side
from feederlab.analysis.verdict import Verdict
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.wording import (
    COLUMNS,
    Columns,
    Row,
    formatted,
    named,
    plain,
    sentences,
    with_interval,
)
from feederlab.support.words import agreeing, counted, listed
from feederlab.sweeps.criteria import FEW_SEEDS

_SIGNED = Verdict.BETTER, Verdict.WORSE
_DIGITS_OF_A_BOUND = 2
_MOST_ARMS_LISTED = 12
_SHARE_NOT_MEASURED = 0.1  # of a score that may still be called a percent


def signed_percent(
    row: Row, column: str, above: str, below: str, columns: Columns = COLUMNS
) -> str:
    """For example "1.20 % longer": a word in place of the sign."""
    return (
        f"{formatted(column, abs(row[column]), columns)} % {above if row[column] >= 0 else below}"
    )


def labels_of(analysis: Analysis, configurations: Iterable[str]) -> str:
    return listed([analysis.study.label(name) for name in dict.fromkeys(configurations)], most=4)


def left_out(analysis: Analysis, runs: pd.Series) -> str:
    """A sentence on the runs that a mean is without, counted by configuration and arm."""
    if runs.empty:
        return ""
    configurations, arms = zip(*runs.index, strict=True)
    which = listed([named(arm) for arm in analysis.arms if arm in arms], most=4)
    return (
        f"Left out, so that like is compared with like: {counted(int(runs.sum()), 'run')} of "
        f"{which}, at {labels_of(analysis, configurations)}."
    )


def unshared_note(analysis: Analysis, arms: Sequence[str]) -> str:
    """A sentence on the runs left out, if these arms were not all run on the same trials."""
    if analysis.pooled().left_out.empty and analysis.pooled().unpaired.empty:
        return ""
    own = [analysis.runs.of_arms([arm]) for arm in analysis.arms if arm in arms]
    shared = (rows.take(with_enough_seeds(rows, ())) for rows in side_by_side(*own))
    runs = pd.concat(map(counts_without, own, shared))
    places = {name: place for place, name in enumerate(analysis.study.configurations)}
    return left_out(analysis, runs.iloc[np.argsort([places[name] for name, _ in runs.index])])


def pooled_over(settings: Sequence[str]) -> str:
    return f"Pooled over {', '.join(settings)}." if settings else ""


def headline_of(row: Row, subject: str, other: str, margin: float) -> str:
    if row["verdict"] == Verdict.SAME:
        unit = "%" if row["feasible_pairs"] else "points"
        return f"{subject} is the same as {other}, within {plain(margin)} {unit}."
    if row["verdict"] == Verdict.CANNOT_TELL:
        return f"Cannot tell {subject} from {other}."
    return f"{subject} is {row['verdict']} than {other}."


def unit_of(row: Row) -> str:
    """A score's unit: percent if the measured costs bear it out, and points if forfeits set it."""
    apart = abs(row["score"] - row["gain"])  # NaN without a feasible pair
    is_measured = row["feasible_pairs"] == row["pairs"]
    return "%" if is_measured or apart <= _SHARE_NOT_MEASURED * abs(row["score"]) else "points"


def score_in_words(row: Row, unit: str = "", column: str = "score") -> str:
    """For example "behind by 1.31 % (1.10 to 1.52)": a word in place of the sign."""
    score, low, high = (row[f"{column}{end}"] for end in ("", "_low", "_high"))
    if score < 0:
        score, low, high = -score, -high, -low
    ends = {"score": score, "score_low": low, "score_high": high}
    numbers = with_interval(ends, "score", unit or unit_of(row))
    return f"{'behind' if row[column] < 0 else 'ahead'} by {numbers}"


def bound_of(row: Row, column: str = "score") -> str:
    """For example "1.4 %", which the interval lies within. It is empty if that has no bounds."""
    farthest = max(-row[f"{column}_low"], row[f"{column}_high"])
    unit = "%" if row["feasible_pairs"] else "points"
    return f"{_rounded_up(farthest)} {unit}" if math.isfinite(farthest) else ""


def _rounded_up(value: float) -> str:
    if value == 0:
        return "0"
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - _DIGITS_OF_A_BOUND)
    return plain(math.ceil(round(value / step, 9)) * step)


def _size(row: Row) -> str:
    """The size of the difference, and what it takes to know more."""
    if _has_nothing_to_compare(row):
        return ""
    if row["verdict"] in _SIGNED:
        size = f"It is {score_in_words(row)}."
    elif bound := bound_of(row):
        size = f"If they differ, it is by less than {bound}."
    else:
        size = "So few trials put no bound on the difference."
    return sentences(size, _what_would_settle(row), _on_zeros(row))


def _on_zeros(row: Row) -> str:
    if not row["against_zero"]:
        return ""
    return (
        f"In {row['against_zero']:,.0f} of {counted(int(row['pairs']), 'trial')} just one has 0. "
        f"Any other value is {NO_ANSWER:g} % from that, however small, and a g or a gap from 0 has "
        "no value. If small differences should count little, add a constant in `check`."
    )


def _has_nothing_to_compare(row: Row) -> bool:
    return not (row["feasible_pairs"] or row["largest_score"])


def how_much(row: Row, analysis: Analysis) -> str:
    """The size of the difference, and what the verdict rests on."""
    return sentences(_size(row), _what_was_seen(row, analysis))


def in_brief(row: Row, analysis: Analysis) -> str:
    """The size alone, unless it would mislead without the trials that have no feasible answer."""
    is_signed = row["verdict"] in _SIGNED or row["feasible_verdict"] in _SIGNED
    is_measured = unit_of(row) == "%"
    differ = row["feasible_verdict"] != row["verdict"] and (row["forfeits"] or not is_measured)
    if (is_signed and differ) or not row["feasible_pairs"]:
        return how_much(row, analysis)
    on_costs = _where_both_are_feasible(row, analysis) if is_signed and not is_measured else ""
    return sentences(_size(row), on_costs)


def seeds_to_run(row: Row) -> int | None:
    """How many seeds in all to try next. None if there is a verdict, or none is in sight."""
    if row["verdict"] != Verdict.CANNOT_TELL or _has_nothing_to_compare(row):
        return None
    if row["seeds"] < FEW_SEEDS:
        return FEW_SEEDS
    return int(row["seeds_needed"]) if pd.notna(row["seeds_needed"]) else None


def _what_would_settle(row: Row) -> str:
    if row["verdict"] != Verdict.CANNOT_TELL:
        return ""
    if row["seeds"] < FEW_SEEDS:
        return "Run ten seeds."
    if seeds := seeds_to_run(row):
        return f"About {counted(seeds, 'seed')} in all will probably settle it."
    return "More seeds are unlikely to settle it, but a wider margin may."


def _what_was_seen(row: Row, analysis: Analysis) -> str:
    """Sentences on the most extreme outcomes. A verdict speaks of none that is larger."""
    trials = counted(int(row["pairs"]), "trial")
    neither = int(row["pairs"] - row["feasible_pairs"] - row["forfeits"])
    if _has_nothing_to_compare(row):
        return f"Neither had a feasible {analysis.words.answer} in any of {trials}, so all tie."
    if row["forfeits"] or unit_of(row) != "%":
        return sentences(
            _forfeits(row, trials, analysis) if row["forfeits"] else "",
            _neither_is_feasible(neither, trials, analysis) if neither else "",
            _where_both_are_feasible(row, analysis),
        )
    if row["verdict"] == Verdict.CANNOT_TELL:
        return ""
    largest = f"no difference was above {_rounded_up(row['largest_gain'])} %"
    if not row["largest_gain"]:
        largest = "all of them were ties"
    if neither:
        return f"{_neither_is_feasible(neither, trials, analysis)} In the others, {largest}."
    return f"Neither failed in {trials}, and {largest}."


def _neither_is_feasible(count: int, trials: str, analysis: Analysis) -> str:
    return (
        f"Neither had a feasible {analysis.words.answer} in {count:,} of {trials}, where any "
        f"difference counts as {FORFEIT:g} points at most."
    )


def _forfeits(row: Row, trials: str, analysis: Analysis) -> str:
    lost, won = int(row["forfeits_lost"]), int(row["forfeits"] - row["forfeits_lost"])
    who, count = ("It", lost) if lost else ("The other", won)
    also = f", and the other in {won:,}" if lost and won else ""
    return (
        f"{who} alone failed or had no feasible {analysis.words.answer} in {count:,} of "
        f"{trials}{also}. Each such trial counts as a loss of {FORFEIT:g} points or more."
    )


def _where_both_are_feasible(row: Row, analysis: Analysis) -> str:
    start, verdict = f"On {analysis.words.cost}s alone", row["feasible_verdict"]
    if verdict in _SIGNED:
        return (
            f"{start}, where both are feasible, it is {score_in_words(row, '%', 'feasible_score')}."
        )
    if bound := bound_of(row, "feasible_score"):
        return f"{start}, where both are feasible, any difference is less than {bound}."
    return ""


def verdict_in_words(row: Row, subject: str, other: str, analysis: Analysis) -> tuple[str, str]:
    """The verdict on one paired comparison, and the numbers behind it."""
    tally = f"It wins {row['wins']:,}, ties {row['ties']:,} and loses {row['losses']:,}."
    return headline_of(row, subject, other, analysis.margin), sentences(
        how_much(row, analysis), tally
    )


def by_verdict(table: pd.DataFrame, other: str) -> tuple[str, str]:
    """Many arms' verdicts at once, each with its score or its bound."""
    better = int((table["verdict"] == Verdict.BETTER).sum())
    headline = f"No arm is shown to beat {other}."
    if better:
        headline = f"{better} of {counted(len(table), 'arm')} {agreeing('beat', better)} {other}."
    details = []
    for verdict in (Verdict.BETTER, Verdict.WORSE, Verdict.SAME, Verdict.CANNOT_TELL):
        if rows := table[table["verdict"] == verdict].to_dict("records"):
            arms = listed(list(map(_with_its_score, rows)), most=_MOST_ARMS_LISTED)
            details.append(f"{verdict.capitalize()}: {arms}.")
    return headline, " ".join(details)


def _with_its_score(row: Row) -> str:
    """For example "`a` ahead by 1.20 % (0.90 to 1.50)", or "`b` within 0.31 %"."""
    if row["verdict"] in _SIGNED:
        return f"{named(row['arm'])} {score_in_words(row)}"
    bound = bound_of(row)
    return f"{named(row['arm'])} within {bound}" if bound else named(row["arm"])
