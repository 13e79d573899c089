"""A plan in sentences and in tables of text, for the terminal and for the page."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from feederlab.formats.unread.account import without
from feederlab.networks.answer.parts import CargoPath, PlannedFlow, PlannedService, PricedNetwork
from feederlab.networks.model.canals import on_detours
from feederlab.networks.pricing.journeys import NO_CALL, NO_CONNECTION
from feederlab.reporting.text_tables import aligned
from feederlab.support.words import comma_list, counted

_A_CENT = 0.005
_WIDTH = 96


class TextTable(NamedTuple):
    """A table of text cells. `texts` are the columns that hold words, and not numbers."""

    headings: list[str]
    rows: list[list[str]]
    texts: tuple[int, ...] = (0,)

    def __str__(self) -> str:
        return textwrap.indent(aligned([self.headings, *self.rows], left=self.texts), "  ")


def money(value: float) -> str:
    return f"{value:z,.0f}"


def amount(value: float) -> str:
    return f"{value:z,.1f}".removesuffix(".0")


def cargo(plan: PricedNetwork, volume: float) -> str:
    return f"{amount(volume)} {plan.case.unit or 'units'}"


def headline(plan: PricedNetwork, subject: str = "") -> str:
    assert plan.profit is not None
    subject = subject or ("The best network found" if plan.is_designed else "This network")
    verb = "earns" if plan.profit >= 0 else "loses" if plan.case.has_revenue else "costs"
    text = f"{subject} {verb} {money(abs(plan.profit))} {plan.case.money} a week"
    if plan.gain is not None and abs(plan.gain) > _A_CENT:
        direction = "better" if plan.gain > 0 else "worse"
        text += f", which is {money(abs(plan.gain))} {direction} than today's"
        if plan.gain < 0:  # Without revenue, carrying more comes first.
            text += " but carries more"
    elif plan.gain is not None:
        text += ", as today's does"
    return f"{text}. It is planned {without(plan.ignored)}." if plan.ignored else f"{text}."


def summary(plan: PricedNetwork) -> str:
    assert plan.carried is not None
    assert plan.left is not None
    if not plan.services:
        return "It has no service, and leaves all cargo behind."
    whole = plan.carried + plan.left
    ships = counted(sum(service.ships for service in plan.services), "ship")
    share = f" ({100 * plan.carried / whole:.1f} %)" if whole else ""
    return (
        f"With {counted(len(plan.services), 'service')} and {ships}, it carries "
        f"{amount(plan.carried)} of {cargo(plan, whole)}{share}, "
        f"and emits {plan.co2:,.0f} t of CO2."
    )


def assumptions(plan: PricedNetwork) -> Iterator[str]:
    terms = plan.terms
    yield (
        f"Fuel costs {amount(terms.bunker_price)} {plan.case.money} a tonne, "
        f"and a tonne of CO2 costs {amount(terms.carbon_price)}. "
        f"The penalty for a unit left behind is {amount(terms.penalty_in(plan.case))} "
        f"{plan.case.money}."
    )
    yield from plan.case.read_as
    yield from on_detours(plan.case, plan.network)
    if not plan.case.has_revenue:
        yield "The demand has no revenue, so carrying the most comes first, and then the cost."
    if suspect := plan.case.account.suspect:
        yield f"Not read, though it might be cargo, a time or a limit: {comma_list(suspect)}."
    if plan.is_designed:
        yield "It is not proved to be the best. A longer --time-limit may find a better network."


def account(plan: PricedNetwork) -> TextTable:
    """The revenue and the costs line by line, beside today's if that can be sailed."""
    own = _lines_of(plan)
    if plan.today is None or plan.today.status == "infeasible":
        return TextTable(
            ["a week", plan.case.money], [[name, money(value)] for name, value in own.items()]
        )
    before = _lines_of(plan.today)
    rows = [
        [name, money(value), money(before[name]), f"{value - before[name]:+z,.0f}"]
        for name, value in own.items()
    ]
    return TextTable(["a week", plan.case.money, "today", "change"], rows)


def _lines_of(plan: PricedNetwork) -> dict[str, float]:
    assert plan.revenue is not None
    assert plan.costs is not None
    assert plan.profit is not None
    costs = {name.replace("_", " "): -value for name, value in plan.costs.items()}
    return {"revenue": plan.revenue, **costs, "profit": plan.profit}


def title_of(service: PlannedService) -> str:
    return f"{service.name}: {counted(service.ships, 'ship')} of {service.ship_class}"


def on_the_service(plan: PricedNetwork, service: PlannedService) -> str:
    assert service.fullest_leg is not None
    start, end, load = service.fullest_leg
    waiting = (
        f", and waits {service.waiting_hours:.0f} h" if (service.waiting_hours or 0) >= 0.5 else ""
    )
    return (
        f"It sails {service.distance:,.0f} nm at {service.speed:.1f} knots{waiting}, with "
        f"{service.slack_hours:.0f} h of slack at full speed. It burns {service.fuel:,.0f} t of "
        f"fuel a week, which is {service.co2:,.0f} t of CO2. Its fullest leg is {start} to {end}, "
        f"with {amount(load)} of {cargo(plan, service.capacity)}."
    )


def timetable(service: PlannedService) -> TextTable:
    rows = [
        [
            call.port,
            f"{call.arrival_day:.1f}",
            f"{call.departure_day:.1f}",
            amount(call.load),
            f"{call.miles:,.0f}",
        ]
        for call in service.timetable
    ]
    return TextTable(["port", "arrives, day", "leaves, day", "leaves with", "then sails, nm"], rows)


def carried(plan: PricedNetwork) -> TextTable:
    rows = [
        [flow.origin, flow.destination, amount(path.volume), f"{path.days:.1f}", _services_on(path)]
        for flow in plan.flows
        for path in flow.ways
    ]
    return TextTable(
        ["from", "to", plan.case.unit or "units", "days", "way"], rows, texts=(0, 1, 4)
    )


def _services_on(path: CargoPath) -> str:
    changes = zip(path.ports[1:], path.services[1:], strict=False)
    later = (f"then {service} from {port}" for port, service in changes)
    return ", ".join([path.services[0], *later])


def left_behind(plan: PricedNetwork) -> TextTable:
    """The demands that are not carried in full, the largest remainder first."""
    flows = sorted((flow for flow in plan.flows if flow.why_left), key=lambda flow: -flow.left)
    rows = [[f.origin, f.destination, amount(f.left), amount(f.volume), _why(f)] for f in flows]
    return TextTable(["from", "to", "left", "of", "why"], rows, texts=(0, 1, 4))


def _why(flow: PlannedFlow) -> str:
    joint = " " if flow.why_left in (NO_CALL, NO_CONNECTION) else ": "
    return joint.join(filter(None, [flow.why_left, flow.detail]))


def as_text(plan: PricedNetwork) -> str:
    blocks = [
        f"{headline(plan)}\n{filled(summary(plan))}",
        str(account(plan)),
    ]
    if plan.today and plan.today.reason:
        blocks.append(_listed("Today's network cannot be sailed:", plan.today.priced.broken))
    if plan.changes:
        blocks.append(_listed("What changes:", plan.changes))
    for service in plan.services:
        figures = filled(on_the_service(plan, service), "  ")
        blocks.append(f"Service {title_of(service)}\n{figures}\n{timetable(service)}")
    for title, table in (
        ("Carried:", carried(plan)),
        ("Left behind:", left_behind(plan)),
    ):
        if table.rows:
            blocks.append(f"{title}\n{table}")
    return "\n\n".join([*blocks, filled(" ".join(assumptions(plan)))])


def why_infeasible(plan: PricedNetwork) -> str:
    return _listed("infeasible: This network cannot be sailed.", plan.priced.broken)


def _listed(title: str, sentences: Iterable[str]) -> str:
    return "\n".join([title, *(f"  {sentence}" for sentence in sentences)])


def filled(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
