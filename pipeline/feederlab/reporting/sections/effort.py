"""Each arm's gap against its time."""

from collections.abc import Iterator
from functools import partial

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.figures import arms
from feederlab.reporting.findings.phrases import left_out
from feederlab.reporting.sections.section import Picture, Section
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import named


def _is_budget(setting: str) -> bool:
    return setting == "time_limit" or setting.endswith("iterations")


def gap_section(analysis: Analysis) -> Iterator[Section]:
    table = analysis.overall
    items = list[Picture | Table]()
    words = analysis.words
    if len(table) > 1 and table["gap"].notna().any():
        budgets = [name for name in analysis.separable if _is_budget(name)]
        draw = partial(
            arms.quality_against_time, analysis.pooled(*budgets).table, analysis.arms, words.answer
        )
        items.append(Picture("quality-against-time", "Lower and further left is better.", draw))
    columns = ["gap", "best_proved_rate", "solve_seconds", "time_ratio", "iteration_seconds"]
    note = left_out(analysis, analysis.pooled().left_out)
    items.append(Table("gap", "Gap and time", table, ["arm", *columns, "replayable"], note))
    text = (
        f"The gap is how much {words.higher} a feasible {words.answer} is than the {words.lowest} "
        f"such {words.answer} that this study has stored for the same instance, over the trials in "
        f"which all arms have one. It is a gap to the optimum only where that {words.answer} is "
        f"proved optimal. Times are the solver's own, and multiples are of "
        f"{named(analysis.base)}'s."
    )
    yield Section("gap", "Quality and time", text, items, has_news=len(table) > 1)
