"""What a class of ships may be, and its curve of fuel against speed."""

from collections.abc import Mapping

import numpy as np

from feederlab.errors import InputError
from feederlab.networks.model.case import CUBE, ShipClass

_SLOWEST, _FASTEST = 0.1, 100  # knots
_LEAST_EXPONENT, _MOST_EXPONENT = 1, 6  # The search needs a mile's fuel to grow with the speed.


def check_class(ship: ShipClass, count: float) -> None:
    if count % 1:
        raise InputError(f"its count, {count:g}, is not a whole number.")
    if not ship.capacity:
        raise InputError("its capacity is 0.")
    for name in ("min_speed", "design_speed", "max_speed"):
        if not _SLOWEST <= (speed := getattr(ship, name)) <= _FASTEST:
            raise InputError(
                f"its {name} is {speed:g}, and a speed is from {_SLOWEST} to {_FASTEST} knots."
            )
    if not ship.min_speed <= ship.design_speed <= ship.max_speed:
        raise InputError(
            f"its speeds are out of order: min_speed is {ship.min_speed:g}, design_speed "
            f"{ship.design_speed:g} and max_speed {ship.max_speed:g}. None may be below the one "
            "before."
        )
    if not _LEAST_EXPONENT <= ship.fuel_exponent <= _MOST_EXPONENT:
        raise InputError(
            f"its fuel grows with the speed to the power {ship.fuel_exponent:.2f}, and that must "
            f"be from {_LEAST_EXPONENT} to {_MOST_EXPONENT}."
        )


def fitted(ship: ShipClass, fuel_by_speed: Mapping[float, float]) -> tuple[ShipClass, str]:
    """The class with fuel = a × speed^b, by least squares on the logarithms, and how well it fits.

    One speed alone gives a, and b is then 3.
    """
    speeds, fuel = np.array(list(fuel_by_speed.items())).T
    if not (speeds.all() and fuel.all()):
        raise InputError(f"the table of fuel has a 0 for {ship.name}. Leave that cell empty.")
    exponent = float(np.polyfit(np.log(speeds), np.log(fuel), 1)[0]) if len(speeds) > 1 else CUBE
    factor = np.exp(np.mean(np.log(fuel) - exponent * np.log(speeds)))
    error = np.abs(factor * speeds**exponent / fuel - 1).max()
    at_its_design_speed = float(factor * ship.design_speed**exponent)
    return ship._replace(fuel_per_day=at_its_design_speed, fuel_exponent=exponent), (
        f"{ship.name} burns {at_its_design_speed:.1f} t a day at {ship.design_speed:g} knots, "
        f"which grows with the speed to the power {exponent:.2f}. That is within {100 * error:.1f} "
        f"% of its table, from {speeds.min():g} to {speeds.max():g} knots."
    )
