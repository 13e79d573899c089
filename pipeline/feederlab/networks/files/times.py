"""The times of a service's calls as planners write them: in hours, by weekday, or by date."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import accumulate

from feederlab.errors import InputError
from feederlab.networks.model.canals import ways_sailed
from feederlab.networks.model.case import (
    A_MOMENT,
    HOURS_A_DAY,
    HOURS_A_WEEK,
    WEEKDAYS,
    Case,
    Service,
)

_DAY = "|".join(f"{day[:3]}[a-z]*" for day in WEEKDAYS)
_CLOCK = r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?::00)?)? ?(?P<half>[ap]m|h|hrs|lt)?"
_BY_WEEKDAY = [
    re.compile(form, re.IGNORECASE)
    for form in (rf"(?P<day>{_DAY})[.,/ ]*{_CLOCK}", rf"{_CLOCK}[.,/ ]*(?P<day>{_DAY})")
]
_BY_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?")
_A_MONDAY = datetime(2024, 1, 1)


def hour_of_the_week(cell: str) -> float | None:
    """That of a text such as "Tue 06:00"."""
    found = next(filter(None, (form.fullmatch(cell) for form in _BY_WEEKDAY)), None)
    if not found or (hour := int(found["hour"])) > HOURS_A_DAY:
        return None
    if (half := (found["half"] or "").casefold()) in ("am", "pm"):
        hour = hour % 12 + 12 * (half == "pm")
    day = [day[:3] for day in WEEKDAYS].index(found["day"][:3].capitalize())
    return HOURS_A_DAY * day + hour + int(found["minute"] or 0) / 60


def hours_of_a_date(cell: str) -> float | None:
    """From some Monday."""
    try:
        when = datetime.fromisoformat(cell) if _BY_DATE.fullmatch(cell) else None
    except ValueError:
        return None
    return None if when is None else (when - _A_MONDAY) / timedelta(hours=1)


def is_a_day_and_time(cell: str) -> bool:
    return hour_of_the_week(cell) is not None or (":" in cell and hours_of_a_date(cell) is not None)


def counted_on(case: Case, service: Service, hours: Sequence[float]) -> list[float]:
    """Give each arrival and departure, by its hour of the week, the week that it must be in.

    A leg takes a week more where the ship could not sail it sooner, if the round trip has room.
    """
    ship = case.fleet[service.ship_class]
    gaps = [(b - a) % HOURS_A_WEEK for a, b in zip(hours, [*hours[1:], hours[0]], strict=True)]
    sailable = list(gaps)
    for leg, way in enumerate(ways_sailed(case, service)):
        lacking = way.hours + way.miles / ship.max_speed - gaps[2 * leg + 1] - A_MOMENT
        if 0 < lacking < math.inf:
            sailable[2 * leg + 1] += HOURS_A_WEEK * math.ceil(lacking / HOURS_A_WEEK)
    weeks, at_least = (round(sum(each) / HOURS_A_WEEK) for each in (sailable, gaps))
    if not at_least <= service.ships <= weeks:
        raise InputError(
            f"the weekdays of service {service.name} make a round trip of "
            f"{at_least if at_least > service.ships else weeks} weeks, and its ships one of "
            f"{service.ships}. Correct them, or give its times in hours from the first Monday."
        )
    return list(accumulate((sailable if weeks == service.ships else gaps)[:-1], initial=hours[0]))
