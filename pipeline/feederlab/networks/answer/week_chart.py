"""A chart of the week, with a row for each ship and a bar for each of its calls."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from feederlab.networks.answer.network_map import colours_of
from feederlab.networks.answer.parts import PlannedService, PricedNetwork
from feederlab.networks.model.case import DAYS_A_WEEK, WEEKDAYS

_WIDTH, _ROW, _MARGINS = 13.0, 0.42, 0.5  # inches
_LONGEST_NAME = 22


def week_chart(plan: PricedNetwork) -> Figure:
    """A service without times is hollow, and begins on Monday only for want of a day."""
    ships = [(service, ship) for service in plan.services for ship in range(service.ships)]
    height = _ROW * len(ships) + _MARGINS
    figure = Figure(figsize=(_WIDTH, height))
    axes = figure.add_axes((0.15, 0.1 / height, 0.84, 1 - _MARGINS / height))
    colours = colours_of(plan)
    for row, (service, ship) in enumerate(ships):
        _draw_ship(axes, row, service, ship, colours[service.name])
    labels = [s.name[:_LONGEST_NAME] + f", ship {n + 1}" * (s.ships > 1) for s, n in ships]
    axes.set_yticks(range(len(ships)), labels)
    axes.set_xticks([day + 0.5 for day in range(DAYS_A_WEEK)], WEEKDAYS)
    axes.set_xticks(range(DAYS_A_WEEK + 1), minor=True)
    axes.grid(axis="x", which="minor")
    axes.tick_params(which="both", length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    axes.set(xlim=(0, DAYS_A_WEEK), ylim=(len(ships) - 0.6, -0.7), axisbelow=True)
    return figure


def _draw_ship(axes: Axes, row: int, service: PlannedService, ship: int, colour: str) -> None:
    axes.axhline(
        row, color=colour, linewidth=0.8, zorder=1, linestyle="-" if service.timed else ":"
    )
    for port, start, end in _calls_in_the_week(service, ship):
        face = colour if service.timed else "white"
        axes.barh(row, end - start, 0.26, start, facecolor=face, edgecolor=colour, zorder=2)
        side = "left" if start == 0 else "right" if end == DAYS_A_WEEK else "center"
        at = {"left": start + 0.02, "right": end - 0.02, "center": (start + end) / 2}[side]
        axes.text(at, row - 0.17, port[:_LONGEST_NAME], ha=side, va="bottom", size=8.5)


def _calls_in_the_week(service: PlannedService, ship: int) -> Iterator[tuple[str, float, float]]:
    """Each ship is a week further on its round trip than the one before."""
    trip = DAYS_A_WEEK * service.ships
    for call in service.timetable:
        arrival = (call.arrival_day - DAYS_A_WEEK * ship) % trip
        for start in (arrival - trip, arrival):
            end = start + call.departure_day - call.arrival_day
            if start < DAYS_A_WEEK and (end > 1e-9 or start >= 0):
                yield call.port, max(start, 0), min(end, DAYS_A_WEEK)
