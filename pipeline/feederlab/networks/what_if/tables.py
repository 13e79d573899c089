"""The tables of a what-if study. docs/guides/what-if.md describes their columns."""

import pandas as pd

from feederlab.networks.answer.plan import Plan
from feederlab.networks.what_if.answer import MEASURES, WhatIf
from feederlab.networks.what_if.scenarios import CASE
from feederlab.networks.what_if.wording import title_of
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import ONE_PLACE, PERCENT, WHOLE, Column
from feederlab.sweeps.labels import format_value

COLUMNS = {
    "profit": Column("profit", WHOLE),
    "cost": Column("cost", WHOLE),
    "ships": Column("ships", lambda ships: f"{round(ships, 2):g}"),
    "speed": Column("speed, knots", ONE_PLACE),
    "co2": Column("CO2, t", WHOLE),
    "distance": Column("distance, nm", WHOLE),
    "share_carried": Column("carried, %", PERCENT),
    "today_loses": Column("today's is behind by", WHOLE),
    "today_leaves": Column("today's carries less by", WHOLE),
    "best_in": Column("best in", WHOLE),
    "allowed_in": Column("allowed in", WHOLE),
    "worst_loss": Column("worst loss", WHOLE),
    "level_at": Column("level at", lambda price: f"{price:,.4g}" if price < 1000 else WHOLE(price)),
}


def scenarios_table(answer: WhatIf) -> Table:
    table = answer.table
    columns = [*answer.swept, "best", *MEASURES]
    note = f"Money is in {answer.money} a week. The cost includes the revenue that is left behind."
    if "today_loses" in table:
        columns.append("today_loses")
        if (table["today_leaves"] > 0).any():
            columns.append("today_leaves")
        if table["today_loses"].isna().any():
            note += " Today's has a dash where it is not allowed, or has to carry more."
    headings = {name: title_of(name) for name in answer.swept}
    title = "The best network found in each scenario"
    return Table("scenarios", title, table, columns, note, own_headings=headings, is_unfolded=True)


def changes_table(answer: WhatIf) -> Table:
    rows = [
        {
            "setting": change.setting,
            "of": title_of(change.setting),
            "from": format_value(change.before.values[change.setting]),
            "to": format_value(change.after.values[change.setting]),
            "at": change.before.label(n for n in answer.swept if n != change.setting),
            "old": change.old,
            "new": change.new,
            "level_at": change.level_at,
        }
        for case in answer.cases
        for change in case.changes
    ]
    columns = ["setting", "of", "from", "to", "at", "old", "new", "level_at"]
    shown = [name for name in columns[1:] if name != "at" or len(answer.swept) > 1]
    note = 'Where a price is swept, the two networks earn the same at the one under "level at".'
    frame = pd.DataFrame(rows, columns=columns)
    title, headings = "Each step at which the best network changes", {"of": "step in", "at": "with"}
    return Table("changes", title, frame, shown, note, own_headings=headings)


def networks_table(answer: WhatIf) -> Table:
    tables = [case.networks.assign(**{CASE: case.name}) for case in answer.cases]
    columns = ["name", "best_in", "allowed_in", "worst_loss", "ships", "services"]
    note = (
        "The counts are of scenarios. The worst loss is against each scenario's best, in "
        f"{answer.money} a week. Only a network that is allowed in all of them has one."
    )
    frame = pd.concat(tables, ignore_index=True)
    shown = [CASE, *columns] if len(answer.cases) > 1 else columns
    return Table("networks", "The networks that matter", frame, shown, note)


def services_table(name: str, plan: Plan) -> Table:
    """A network's calls, in the form that `--services` reads."""
    headings, rows = plan.calls
    frame = pd.DataFrame(rows, columns=headings)
    return Table(f"network-{name}", f"The calls of {name}", frame, headings)
