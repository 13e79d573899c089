"""A plan in sentences, and as the terminal shows it."""

import textwrap
from collections.abc import Iterable, Iterator

from feederlab.formats.unread.account import without
from feederlab.networks.answer import tables
from feederlab.networks.answer.lanes import lanes_of
from feederlab.networks.answer.parts import PlannedService, PricedNetwork
from feederlab.networks.model.canals import on_detours
from feederlab.networks.model.case import DAYS_A_WEEK
from feederlab.networks.pricing.other_ways import on_cheaper_ways
from feederlab.support.words import comma_list, counted, listed

_A_CENT = 0.005
_WIDTH = 96
_MOST_LANES = 10  # in the terminal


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
        if plan.gain < 0 and plan.today and plan.today.reason:
            text += ", which does not keep all commitments"
        elif plan.gain < 0:  # Without revenue, carrying more comes first.
            text += " but carries more"
    elif plan.gain is not None:
        text += ", as today's does"
    return f"{text}. It is planned {without(plan.ignored)}." if plan.ignored else f"{text}."


def first_lines(plan: PricedNetwork) -> list[str]:
    """What a reader has to know beside the headline."""
    unkept = f"It is infeasible. {plan.reason}" if plan.reason else ""
    return list(filter(None, [unkept, _summary(plan), _on_the_hire(plan), _on_the_lanes(plan)]))


def _on_the_hire(plan: PricedNetwork) -> str:
    week, today = plan.priced.week, plan.today and plan.today.priced.week
    assert week is not None
    sentences = []
    if today and plan.gain is not None:
        fleet = zip(plan.case.fleet, today.ships, week.ships, strict=True)
        back = {ship: n for ship, old, new in fleet if (n := old - max(new, ship.committed)) > 0}
        if hire := DAYS_A_WEEK * sum(ship.charter_per_day * n for ship, n in back.items()):
            rest = plan.gain - hire
            sentences.append(
                f"It hands back {counted(sum(back.values()), 'ship')} of today's, for "
                f"{money(hire)} {plan.case.money} a week in hire. If that has to be paid anyway, "
                f"the plan is {money(abs(rest))} {'worse' if rest < 0 else 'better'} than today's."
            )
    if idle := sum(week.idle_ships):
        verbs = "is paid for and does" if idle == 1 else "are paid for and do"
        sentences.append(f"{counted(idle, 'committed ship')} {verbs} not sail.")
    return " ".join(sentences)


def _on_the_lanes(plan: PricedNetwork) -> str:
    lanes = [lane for lane in lanes_of(plan) if lane.before.carried]
    if not (lanes and plan.changes):
        return ""
    slower = [lane for lane in lanes if lane.is_slower]
    quicker = sum(lane.is_quicker for lane in lanes)
    text = (
        f"Of today's {counted(len(lanes), 'lane')}, {_get(len(slower))} slower and "
        f"{_get(quicker)} quicker."
    )
    if slower:
        worst = slower[0]
        text += (
            f" The worst is {worst.origin} to {worst.destination}, from {worst.before.days:.1f} "
            f"days to {worst.after.days:.1f}"
        )
        part, whole = amount(worst.after.slowest), worst.after.carried
        text += "." if part == amount(whole) else f", for {part} of its {cargo(plan, whole)}."
    if losing := [lane for lane in lanes if lane.lost]:
        lost = cargo(plan, sum(lane.lost for lane in losing))
        text += f" On {counted(len(losing), 'lane')}, {lost} a week are no longer carried"
        dropped = [f"{lane.origin} to {lane.destination}" for lane in losing if lane.is_dropped]
        text += f", with all of {listed(dropped, 3)}." if dropped else "."
    return text


def _get(count: int) -> str:
    return {0: "none gets", 1: "1 gets"}.get(count, f"{count:,} get")


def _summary(plan: PricedNetwork) -> str:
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
    yield from _on_time(plan)
    yield from plan.case.read_as
    yield from on_cheaper_ways(plan.priced.week) if plan.priced.week else ()
    yield from on_detours(plan.case, plan.network)
    if not plan.case.has_revenue:
        yield "The demand has no revenue, so carrying the most comes first, and then the cost."
    if suspect := plan.case.account.suspect:
        yield f"Not read, though it might be cargo, a time or a limit: {comma_list(suspect)}."
    if plan.is_designed:
        yield "It is not proved to be the best. A longer --time-limit may find a better network."


def _on_time(plan: PricedNetwork) -> Iterator[str]:
    terms = plan.terms
    if any(len(path.services) > 1 for flow in plan.flows for path in flow.ways):
        least, most = (each(terms.connections_in(plan.case)) for each in (min, max))
        hours = " to ".join(dict.fromkeys(map(amount, (least, most))))
        waits = terms.connections == "real" and any(service.timed for service in plan.services)
        more = ", and between services with times then waits for the next departure" * waits
        yield f"A change of ship takes {hours} hours{more}."
    if terms.max_changes is not None:
        yield f"At most {counted(terms.max_changes, 'service')} may go, and as many may come."
    if terms.max_delay is not None:
        days = f"{terms.max_delay:g} day{'s' * (terms.max_delay != 1)}"
        yield f"Cargo may take at most {days} longer than today, or is left behind."


def title_of(service: PlannedService) -> str:
    return f"{service.name}: {counted(service.ships, 'ship')} of {service.ship_class}"


def on_the_service(plan: PricedNetwork, service: PlannedService) -> str:
    assert service.fullest_leg is not None
    start, end, load = service.fullest_leg
    mean = "a mean of " * (len({round(call.speed, 1) for call in service.timetable}) > 1)
    waiting = (
        f", and waits {service.waiting_hours:.0f} h" if (service.waiting_hours or 0) >= 0.5 else ""
    )
    return (
        f"It sails {service.distance:,.0f} nm at {mean}{service.speed:.1f} knots{waiting}, with "
        f"{service.slack_hours:.0f} h of slack at full speed. It burns {service.fuel:,.0f} t of "
        f"fuel a week, which is {service.co2:,.0f} t of CO2. Its fullest leg is {start} to {end}, "
        f"with {amount(load)} of {cargo(plan, service.capacity)}."
    )


def as_text(plan: PricedNetwork) -> str:
    blocks = [
        "\n".join([headline(plan), *map(filled, first_lines(plan))]),
        str(tables.account(plan)),
    ]
    if plan.today and plan.today.reason:
        blocks.append(_listed(on_todays_faults(plan.today), plan.today.priced.broken))
    if plan.changes:
        blocks.append(_listed("What changes:", plan.changes))
    for service in plan.services:
        figures = filled(on_the_service(plan, service), "  ")
        blocks.append(f"Service {title_of(service)}\n{figures}\n{tables.timetable(service)}")
    lanes = tables.lanes(plan)
    worse = [
        row for row, n in zip(lanes.rows, lanes_of(plan), strict=True) if n.is_slower or n.lost
    ]
    for title, table in (
        ("By service:", tables.services(plan)),
        ("The lanes that fare worst:", lanes._replace(rows=worse[:_MOST_LANES])),
        ("Carried:", tables.carried(plan)),
        ("Left behind:", tables.left_behind(plan)),
    ):
        if table.rows:
            blocks.append(f"{title}\n{table}")
    return "\n\n".join([*blocks, filled(" ".join(assumptions(plan)))])


def on_todays_faults(today: PricedNetwork) -> str:
    return f"Today's network {_fault(today)}:"


def why_infeasible(plan: PricedNetwork) -> str:
    return _listed(f"infeasible: This network {_fault(plan)}.", plan.priced.broken)


def _fault(plan: PricedNetwork) -> str:
    return "does not keep all commitments" if plan.priced.week else "cannot be sailed"


def _listed(title: str, sentences: Iterable[str]) -> str:
    return "\n".join([title, *(f"  {sentence}" for sentence in sentences)])


def filled(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
