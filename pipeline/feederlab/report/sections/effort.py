"""What the routes cost: gap against time, and the share of each operator."""

from collections.abc import Iterator
from functools import partial

from feederlab.report.analysis import Analysis
from feederlab.report.figures import arms
from feederlab.report.findings.phrases import left_out
from feederlab.report.sections.section import Picture, Section
from feederlab.report.tables import Table


def _is_budget(setting: str) -> bool:
    return setting == "time_limit" or setting.endswith("iterations")


def gap_section(analysis: Analysis) -> Iterator[Section]:
    table, items = analysis.overall, list[Picture | Table]()
    if len(table) > 1 and table["gap"].notna().any():
        budgets = [name for name in analysis.separable if _is_budget(name)]
        draw = partial(arms.quality_against_time, analysis.pooled(*budgets).table, analysis.arms)
        items.append(Picture("quality-against-time", "Lower and further left is better.", draw))
    columns = ["gap", "best_proved_rate", "solve_seconds", "time_ratio", "iteration_seconds"]
    note = left_out(analysis, analysis.pooled().left_out)
    items.append(Table("gap", "Gap and time", table, ["arm", *columns, "replayable"], note))
    text = (
        "The gap is how much longer a feasible route is than the shortest such route that this "
        "study has stored for the same instance, over the trials in which all arms have one. "
        "It is a gap to the optimum only where that route "
        f"is proved optimal. Times are the solver's own, and multiples are of {analysis.base}'s."
    )
    yield Section("gap", "Quality and time", text, items, has_news=len(table) > 1)


def operators_section(analysis: Analysis) -> Iterator[Section]:
    table = analysis.operators
    if not table.empty:
        columns = ["arm", "entry", "operator", "group_wins_rate", "improvements_rate"]
        caption = "Where an operator has several places in a brood, this is the mean for one."
        items: list[Picture | Table] = [
            Picture("operators", caption, partial(arms.operator_grid, table)),
            Table("operators", "Each entry of each brood", table, columns),
        ]
        text = (
            "A child that wins its group becomes a parent, even if it equals its own parent. "
            "An improvement is a child fitter than any before it."
        )
        yield Section("operators", "Which operator earns its place", text, items)
