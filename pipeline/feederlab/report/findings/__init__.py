"""What a study found, in sentences made from its tables."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from feederlab.analysis import control
from feederlab.analysis.claims import FAILS, HOLDS, judge_claims
from feederlab.analysis.estimates import CANNOT_TELL
from feederlab.analysis.paper import difference_from_paper
from feederlab.report.analysis import Evidence
from feederlab.report.wording import counted, listed, plain, shown, with_interval

_ARMS_TOLD_ONE_BY_ONE = 3


class Finding(NamedTuple):
    """`topic` is the id of the report's section that has the figures."""

    topic: str
    headline: str
    detail: str


def findings(evidence: Evidence) -> list[Finding]:
    """Most important first. Figures in brackets are 95 % intervals."""
    if evidence.runs.empty:
        return [
            Finding("provenance", "No trial has finished yet.", "Run the study again to go on.")
        ]
    tellers = (_arms, _control, _best_of_both, _effects, _violations, _cost, _operators, _paper)
    return [finding for tell in tellers for finding in tell(evidence)]


def _percent(row: Any, column: str) -> str:
    return with_interval(row, column, "%")


def _size(row: Any, column: str, above: str, below: str) -> str:
    """For example "1.20 % (1.05 to 1.35) longer": a word in place of the sign."""
    if row[column] >= 0:
        return f"{_percent(row, column)} {above}"
    low, high = f"{column}_low", f"{column}_high"
    turned = {column: -row[column], low: -row[high], high: -row[low]}
    return f"{_percent(turned, column)} {below}"


def _judged(row: Any, subject: str, other: str) -> tuple[str, str]:
    """The verdict on one paired comparison, and the figures behind it."""
    headline = f"{subject} is {row['verdict']} than {other}."
    if row["verdict"] == CANNOT_TELL:
        headline = f"Cannot tell {subject} from {other}."
    lengths = "In no trial do both keep d_max."
    if row["feasible_pairs"]:
        scope = "Its" if row["feasible_pairs"] == row["pairs"] else "Where both keep d_max, its"
        lengths = f"{scope} routes are {_size(row, 'gain', 'shorter', 'longer')}."
    tally = f"It wins {row['wins']:,}, ties {row['ties']:,} and loses {row['losses']:,}"
    return headline, f"{lengths} {tally} of {counted(row['pairs'], 'trial')}."


def _ranking(table: pd.DataFrame, other: str) -> tuple[str, str]:
    """Many arms' verdicts at once, the largest gain first."""
    table = table.sort_values("gain", ascending=False, kind="stable")
    better = table[table["verdict"] == "better"]
    headline, details = f"No arm is shown to beat {other}.", []
    if len(better):
        best = better.iloc[0]
        beat = "beats" if len(better) == 1 else "beat"
        headline = f"{len(better)} of {counted(len(table), 'arm')} {beat} {other}."
        if best["feasible_pairs"]:
            size = _size(best, "gain", "shorter", "longer")
            details.append(f"{best['arm']} leads, with routes {size}.")
    for verdict in ("better", "worse", CANNOT_TELL):
        if arms := table.loc[table["verdict"] == verdict, "arm"].tolist():
            details.append(f"{verdict.capitalize()}: {listed(arms, 12)}.")
    return headline, " ".join(details)


def _arms(evidence: Evidence) -> Iterator[Finding]:
    if evidence.rivals.empty:
        row = evidence.overall.iloc[0]
        detail = "It found no route."
        if pd.notna(row["length"]):
            length, fleet = with_interval(row, "length"), with_interval(row, "m_star")
            detail = f"Its mean length is {length}, with {fleet} feeders."
        yield Finding("arms", f"{row['arm']} has no arm to be compared with.", detail)
    elif len(evidence.rivals) > _ARMS_TOLD_ONE_BY_ONE:
        yield Finding("arms", *_ranking(evidence.rivals, evidence.base))
    else:
        for row in evidence.rivals.to_dict("records"):
            headline, detail = _judged(row, row["arm"], evidence.base)
            own = evidence.summary.loc[evidence.summary["arm"] == row["arm"], "verdict"]
            if len(own) > 1:
                better, worse = (own == "better").sum(), (own == "worse").sum()
                detail += f" Of {len(own):,} configurations, each by itself, it is shown better"
                detail += f" in {better:,} and worse in {worse:,}."
            if evidence.runs["seed"].nunique() == 1:
                detail += " One seed can show nothing: add seeds."
            yield Finding("arms", headline, detail)


def _control(evidence: Evidence) -> Iterator[Finding]:
    if evidence.control_overall.empty:
        return
    both, restart, difference = evidence.control_overall.to_dict("records")
    headline, detail = _judged(difference, "best of both", "running mu2p twice")
    if difference["feasible_pairs"]:
        detail = (
            f"Best of mu2p and mu23p gains {_percent(both, 'gain')} over one mu2p run, and best "
            f"of two mu2p runs gains {_percent(restart, 'gain')}. What the 3-point crossover "
            f"adds to a plain restart is {_percent(difference, 'gain')}."
        )
    yield Finding("control", headline[0].upper() + headline[1:], detail)


def _best_of_both(evidence: Evidence) -> Iterator[Finding]:
    table = evidence.against_both
    if not table.empty:
        table = table[~table["arm"].isin([control.MU2P, control.MU23P, control.AGAIN])]
    if len(table) == 1:
        row = table.iloc[0]
        yield Finding("control", *_judged(row, row["arm"], "best of both"))
    elif len(table):
        yield Finding("control", *_ranking(table, "the paper's best of both"))


def _effects(evidence: Evidence) -> Iterator[Finding]:
    for setting, table in evidence.effects.items():
        table = table[table["feasible_pairs"] > 0]
        if table.empty:
            continue
        matters = (table["verdict"] != CANNOT_TELL).any()
        headline = f"{setting} changes the length."
        if not matters:
            headline = f"Cannot tell that {setting} changes the length."
        shown_for = table[table["verdict"] != CANNOT_TELL] if matters else table
        arm = shown_for["arm"].iloc[0]
        own = table[table["arm"] == arm].sort_values("length_change").to_dict("records")
        changes = []
        for row in own if len(own) <= 3 else [own[0], own[-1]]:
            change = f"{_size(row, 'length_change', 'longer', 'shorter')}"
            if setting == "balance" and pd.notna(row["spread_change"]):
                change += f" with {_size(row, 'spread_change', 'more', 'less')} spread"
            changes.append(f"{change} at {plain(row[setting])}")
        span = listed(changes) if len(own) <= 3 else f"from {changes[0]} to {changes[1]}"
        detail = f"Against {setting}={plain(own[0]['reference'])}, {arm}'s routes are {span}."
        yield Finding(f"by-{setting}", headline, detail)


def _violations(evidence: Evidence) -> Iterator[Finding]:
    runs = evidence.runs
    violated = ~runs["feasible"].astype(bool)
    if not violated.any():
        yield Finding("arms", "Every route keeps d_max.", "")
        return
    proved = int((violated & runs["hopeless"]).sum())
    detail = "For all of those it is proved that none exists."
    if missed := violated.sum() - proved:
        detail = (
            f"For {proved:,} of those {violated.sum():,} it is proved that none exists. "
            f"In the other {missed:,} the solver may have missed one."
        )
    share = shown("violation_rate", violated.mean())
    yield Finding("arms", f"{share} % of runs end with no route within d_max.", detail)


def _cost(evidence: Evidence) -> Iterator[Finding]:
    table = evidence.overall
    solvers = {evidence.solvers[arm] for arm in table["arm"]}
    ranked = table.dropna(subset="gap").sort_values("gap").to_dict("records")
    if len(solvers) > 1 and ranked:
        gaps = listed([f"{row['arm']} {_percent(row, 'gap')}" for row in ranked])
        proved = shown("best_proved_rate", evidence.runs["best_proved"].mean())
        detail = f"Mean gap: {gaps}. That route is proved optimal in {proved} % of trials."
        yield Finding("gap", f"{ranked[0]['arm']} comes closest to the best stored route.", detail)
    timed = table.dropna(subset="time_ratio").sort_values("time_ratio").to_dict("records")
    if timed and ((table["time_ratio_low"] > 1.1) | (table["time_ratio_high"] < 0.9)).any():
        ends = [row for row in (timed[0], timed[-1]) if row["arm"] != evidence.base]
        times = listed([f"{row['arm']} takes {with_interval(row, 'time_ratio')}" for row in ends])
        yield Finding(
            "gap", "The arms differ in time.", f"{times} times as long as {evidence.base}."
        )
    if clocked := table.loc[~table["replayable"], "arm"].tolist():
        detail = "The clock stopped some of those runs, so solving again may give other routes."
        yield Finding("gap", f"Not replayable: {listed(clocked)}.", detail)


def _operators(evidence: Evidence) -> Iterator[Finding]:
    if evidence.operators.empty:
        return
    table = evidence.operators
    arm = evidence.featured if evidence.featured in set(table["arm"]) else table["arm"].iloc[0]
    own = table[table["arm"] == arm].groupby("operator")["improvements_rate"].mean().dropna()
    shares = own.drop("copy", errors="ignore").sort_values(ascending=False)
    if len(shares) > 1:
        parts = [f"{name} {shown('improvements_rate', share)} %" for name, share in shares.items()]
        detail = f"Share of all improvements, per place in the brood: {listed(parts)}."
        headline = f"In {arm}, {shares.index[0]} improves the best route most often."
        yield Finding("operators", headline, detail)


def _paper(evidence: Evidence) -> Iterator[Finding]:
    if evidence.claim_parts.empty:
        return
    claims, told = judge_claims(evidence.claim_parts), []
    for verdict, words in (
        (HOLDS, "Holds"),
        (FAILS, "Does not hold"),
        (CANNOT_TELL, "Cannot tell"),
    ):
        if numbers := claims.loc[claims["verdict"] == verdict, "claim"].tolist():
            told.append(f"{words}: {listed(list(map(str, numbers)), 7)}.")
    decided = (claims["verdict"] != CANNOT_TELL).sum()
    if decided:
        yield Finding(
            "paper", f"The study decides {decided} of the paper's 7 claims.", " ".join(told)
        )
    if evidence.paper_tables:
        table = difference_from_paper(evidence.paper_curves).set_index("quantity")
        apart = table["mean_absolute_difference"].map(lambda value: shown("ours", value))
        if table["sizes"].all():
            sizes = counted(table["sizes"].iloc[0], "size")
            yield Finding(
                "paper",
                f"mu2p's lengths are {apart['length']} % from the paper's tables.",
                f"That is the mean absolute difference over {sizes}."
                f" For M* it is {apart['m_star']}, for iterations {apart['iterations']} % and for "
                f"violations {apart['violations']} points.",
            )
