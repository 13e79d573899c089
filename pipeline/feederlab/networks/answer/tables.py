"""The tables of a plan, for the terminal, the page and the workbook."""

import math
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from feederlab.formats.quantities.units import WEEKS_A_YEAR
from feederlab.networks.answer.lanes import lanes_of
from feederlab.networks.answer.parts import CargoPath, PlannedService, PricedNetwork
from feederlab.networks.model.canals import NO_CANAL
from feederlab.networks.model.case import DAYS_A_WEEK, HOURS_A_DAY, WEEKDAYS
from feederlab.networks.pricing.causes import Cause
from feederlab.reporting.text_tables import aligned


class Number(NamedTuple):
    """A figure as it is shown. One that is NaN is a dash."""

    value: float
    decimals: int = 0
    is_a_change: bool = False

    def __str__(self) -> str:
        sign = "+" if self.is_a_change and round(self.value, self.decimals) else ""
        return "-" if math.isnan(self.value) else f"{self.value:{sign}z,.{self.decimals}f}"


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[Number | str]]

    @property
    def texts(self) -> list[int]:
        """The columns that hold words."""
        columns = range(len(self.headings))
        return [n for n in columns if all(isinstance(row[n], str) for row in self.rows)]

    def __str__(self) -> str:
        rows = [list(map(str, row)) for row in (self.headings, *self.rows)]
        return textwrap.indent(aligned(rows, left=self.texts), "  ")


def volume(value: float) -> Number:
    return Number(value, 1 if round(value, 1) % 1 else 0)


def account(plan: PricedNetwork, by_year: bool = False) -> Table:
    """The revenue and the costs line by line, beside today's if that can be sailed."""
    own, today = _lines_of(plan), _lines_of(plan.today) if plan.today else {}
    headings, rows = [plan.case.money], [list[Number | str]([name]) for name in own]
    for period, weeks in (("a week", 1), ("a year", WEEKS_A_YEAR))[: 1 + by_year]:
        headings += [f"today, {period}", f"plan, {period}", "change"] if today else [period]
        for row, (name, value) in zip(rows, own.items(), strict=True):
            row += [Number(weeks * today[name])] if today else []
            row += [Number(weeks * value)]
            row += [Number(weeks * (value - today[name]), is_a_change=True)] if today else []
    return Table(headings, rows)


def _lines_of(plan: PricedNetwork) -> dict[str, float]:
    if (week := plan.priced.week) is None:
        return {}
    costs = {name.replace("_", " "): 0.0 - value for name, value in week.costs.items()}
    return {"revenue": week.revenue, **costs, "profit": week.profit}


def services(plan: PricedNetwork) -> Table:
    """What each earns and how full it is. The rest is the hire of idle ships, and penalties."""
    today = {s.name: s for s in plan.today.services if s.timetable} if plan.today else {}
    own = {service.name: service for service in plan.services}
    headings = ["service", "ships", "class", "profit a week", "mean use, %", "fullest leg, %"]
    rows: list[list[Number | str]] = []
    for name, service in (own | {n: s for n, s in today.items() if n not in own}).items():
        ships, ship_class = (service.ships, service.ship_class) if name in own else (0, "closed")
        rows.append([name, Number(ships), ship_class, *_use(own.get(name))])
        rows[-1] += _use(today.get(name))[:2] if today else []
    rests = [
        (each.profit or 0) - sum(s.profit or 0 for s in each.services)
        for each in (plan, plan.today or plan)
    ]
    if any(map(round, rests)):
        row: list[Number | str] = ["idle ships and penalties", "", "", Number(rests[0]), "", ""]
        row += [Number(rests[1]), ""]
        rows.append(row if today else row[:-2])
    return Table([*headings, *(["today's profit", "today's use, %"] if today else [])], rows)


def _use(service: PlannedService | None) -> list[Number]:
    """Its profit, its load by the mile as a share of its capacity, and that of its fullest leg."""
    if service is None or service.profit is None:
        return [Number(math.nan)] * 3
    carried = sum(call.load * call.miles for call in service.timetable) / (service.distance or 1)
    loads = carried, max(call.load for call in service.timetable)
    return [Number(service.profit), *(Number(100 * load / service.capacity) for load in loads)]


def weekday(day: float) -> str:
    """Such as "Tue 06:00", and in a later week "Tue 06:00 +1"."""
    days, minutes = divmod(round(day * HOURS_A_DAY * 60), HOURS_A_DAY * 60)
    weeks, days = divmod(days, DAYS_A_WEEK)
    later = f" +{weeks}" if weeks else ""
    return f"{WEEKDAYS[days][:3]} {minutes // 60:02}:{minutes % 60:02}{later}"


def timetable(service: PlannedService) -> Table:
    """A service without times counts days from its first arrival."""
    times = ["arrives", "leaves"] if service.timed else ["arrives, day", "leaves, day"]
    headings = ["port", *times, "leaves with", "then sails, nm", "knots"]
    has_canals = set(service.via) != {NO_CANAL}
    rows: list[list[Number | str]] = [
        [
            call.port,
            *(
                weekday(d) if service.timed else Number(d, 1)
                for d in (call.arrival_day, call.departure_day)
            ),
            volume(call.load),
            Number(call.miles),
            Number(call.speed, 1),
            *[call.via.replace(NO_CANAL, "")] * has_canals,
        ]
        for call in service.timetable
    ]
    return Table([*headings, *["via"] * has_canals], rows)


def lanes(plan: PricedNetwork) -> Table:
    unit = plan.case.unit or "units"
    headings = ["from", "to", "days today", "days in the plan", "change"]
    rows: list[list[Number | str]] = [
        [
            lane.origin,
            lane.destination,
            Number(lane.before.days, 1),
            Number(lane.after.days, 1),
            Number(lane.delay, 1, is_a_change=True),
            volume(lane.before.carried),
            volume(lane.after.carried),
        ]
        for lane in lanes_of(plan)
    ]
    return Table([*headings, f"{unit} today", f"{unit} in the plan"], rows)


def carried(plan: PricedNetwork) -> Table:
    rows: list[list[Number | str]] = [
        [flow.origin, flow.destination, volume(path.volume), Number(path.days, 1), _way(path)]
        for flow in plan.flows
        for path in flow.ways
    ]
    return Table(["from", "to", plan.case.unit or "units", "days", "way"], rows)


def _way(path: CargoPath) -> str:
    changes = zip(path.ports[1:], path.services[1:], strict=False)
    later = (f"then {service} from {port}" for port, service in changes)
    return ", ".join([path.services[0], *later])


def left_behind(plan: PricedNetwork) -> Table:
    """The demands that are not carried in full, the largest remainder first."""
    rows: list[list[Number | str]] = [
        [
            f.origin,
            f.destination,
            volume(f.left),
            volume(f.volume),
            str(Cause(f.why_left, f.detail or "")),
        ]
        for f in sorted(plan.flows, key=lambda flow: -flow.left)
        if f.why_left
    ]
    return Table(["from", "to", "left", "of", "why"], rows)
