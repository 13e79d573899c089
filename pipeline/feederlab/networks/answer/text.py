"""A plan as the commands print it."""

import textwrap
from collections.abc import Iterable

from feederlab.networks.answer import wording
from feederlab.networks.answer.plan import Plan

_WIDTH = 96


def as_text(plan: Plan) -> str:
    blocks = [
        f"{wording.headline(plan)}\n{filled(wording.summary(plan))}",
        str(wording.account(plan)),
    ]
    if plan.today and plan.today.reason:
        blocks.append(_listed("Today's network cannot be sailed:", plan.today.priced.broken))
    if plan.changes:
        blocks.append(_listed("What changes:", plan.changes))
    for service in plan.services:
        figures = filled(wording.on_the_service(plan, service), "  ")
        timetable = wording.timetable(service)
        blocks.append(f"Service {wording.title_of(service)}\n{figures}\n{timetable}")
    for title, table in (
        ("Carried:", wording.carried(plan)),
        ("Left behind:", wording.left_behind(plan)),
    ):
        if table.rows:
            blocks.append(f"{title}\n{table}")
    return "\n\n".join([*blocks, filled(" ".join(wording.assumptions(plan)))])


def why_infeasible(plan: Plan) -> str:
    return _listed("infeasible: This network cannot be sailed.", plan.priced.broken)


def _listed(title: str, sentences: Iterable[str]) -> str:
    return "\n".join([title, *(f"  {sentence}" for sentence in sentences)])


def filled(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
