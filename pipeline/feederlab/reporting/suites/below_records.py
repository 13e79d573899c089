"""Runs that cost less than the best known, and whether that makes them new records."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from feederlab.analysis.rows import Rows
from feederlab.arms.problems import BestKnown
from feederlab.formats.unread.account import without
from feederlab.store.study import StoredStudy
from feederlab.support.words import comma_list, counted

_ROUNDING = 1e-9


class BelowRecord(NamedTuple):
    """The best run on an instance, of those that would be a new record if there are any.

    Attributes:
        objection: Why it is no new record. It is empty if it is one.
        caveat: Why it might be none after all.
    """

    configuration: str
    label: str
    arm: str
    seed: int
    cost: float
    best_known: float
    objection: str
    caveat: str


def below_records(
    study: StoredStudy, runs: Rows, label: Callable[[str], str]
) -> Iterator[BelowRecord]:
    records = runs.settings["best_known"].to_numpy(float)
    runs = runs.take(runs["feasible"] & (runs["cost"] < records[runs["configuration"]]))
    runs = runs.take(np.argsort(runs["cost"], kind="stable"))
    problems = runs.codes(["problem"])
    for problem in dict.fromkeys(problems.tolist()):
        if found := _best_below(study, runs.take(problems == problem), label):
            yield found


def _best_below(study: StoredStudy, runs: Rows, label: Callable[[str], str]) -> BelowRecord | None:
    """`runs` are on one problem, the cheapest first."""
    names = runs.settings["configuration"]
    known = study.best_known(names.iloc[runs["configuration"][0]])
    assert known is not None
    runs = runs.take(runs["cost"] < (known.cost - known.slack) * (1 - _ROUNDING))
    if not len(runs):
        return None
    has_no_more = np.ones(len(runs), bool)
    for column, most in known.counts.items():
        has_no_more &= runs[column] <= most
    best = int(has_no_more.argmax())
    name = names.iloc[runs["configuration"][best]]
    objection, caveat = _on_counts(
        study, known, {c.column: runs[c.column][best] for c in study.kind.counts}
    )
    notes = study.notes(name)
    if notes.ignored:
        objection = f"It is {without(notes.ignored)}."
    elif notes.suspect:
        objection = (
            f"The problem may be another, since this was not read: {comma_list(notes.suspect)}."
        )
    return BelowRecord(
        configuration=name,
        label=label(name),
        arm=runs.arms[runs["arm"][best]],
        seed=int(runs.seeds[runs["seed"][best]]),
        cost=runs["cost"][best],
        best_known=known.cost,
        objection=objection,
        caveat=f"{known.caveat} {caveat}".strip(),
    )


def _on_counts(study: StoredStudy, known: BestKnown, counts: dict[str, float]) -> tuple[str, str]:
    """The objection and the caveat that a run's counts, such as its feeders, give cause for."""
    objections, caveats = [], []
    for count in study.kind.counts:
        has, most = int(counts[count.column]), known.counts.get(count.column)
        if most is None and has > 1:
            caveats.append(f"It has {counted(has, count.counts)}, and the record may have fewer.")
        elif most is not None and has > most:
            objections.append(f"It has {counted(has, count.counts)}, and the record {most:,}.")
    return " ".join(objections), " ".join(caveats)
