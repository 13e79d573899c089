"""Why there is no route, and what would make one possible."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from feederlab.support.words import some
from feederlab.tours.answer.amounts import amount, feeders, with_unit
from feederlab.tours.model import infeasibility
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import Route

_MOST_NAMED = 30

_MOST_LEGS_NAMED = 6


class Fleet(NamedTuple):
    """It is proved that fewer than `least` feeders have no route, and `enough` have one."""

    least: int
    enough: int


@dataclass(frozen=True)
class Reasons:
    ports: Ports
    instance: Instance

    def none_exists(self, fleet: Fleet | None) -> str:
        if cut_off := [self.ports.names[port] for port in infeasibility.cut_off(self.instance)]:
            cause = (
                "With those passages closed" if self.ports.avoid else "By the legs that are allowed"
            )
            return (
                f"No route exists. {cause}, no tour leads from {self.ports.names[0]} to "
                f"{some(cut_off, _MOST_NAMED)} and back without calling at a port twice."
            )
        if of_ports := list(self._ports_that_no_tour_serves()):
            return " ".join(["No route exists.", *of_ports, *self._fleet_too_small()])
        reason = (
            f"No route exists: {feeders(self.instance.max_feeders)} cannot call at all ports "
            f"{self._limits()}."
        )
        advice = f"Raise {' or '.join(self._options())}."
        if self.instance.forbidden is not None:
            advice = (
                "Allow more legs."
                if len(self._options()) == 1
                else f"Allow more legs, or r{advice[1:]}"
            )
        if fleet:
            others = " or ".join(self._options()[1:])
            exactly = f"It takes {feeders(fleet.enough)}."
            between = f"It takes at least {fleet.least} feeders, and {fleet.enough} are enough."
            advice = (
                f"{exactly if fleet.least == fleet.enough else between} Raise --max-feeders to "
                f"{fleet.enough}{others and f', or raise {others}'}."
            )
        return " ".join([reason, *self._fleet_too_small(), advice])

    def none_was_found(self, attempts: Sequence[Route], advice: str) -> str:
        reason = (
            f"No route was found for {feeders(self.instance.max_feeders)} "
            f"{self._limits()}, though one may exist."
        )
        if attempts:
            nearest = min(attempts, key=lambda route: route.excess)
            reason += f" The nearest one needs {' and '.join(self._needs(nearest))}."
        options = " or ".join(self._options())
        return f"{reason} Try {advice}, another --seed, or a larger {options}."

    @property
    def _hours_are_d_max(self) -> bool:
        return self.ports.stay_is_distance and self.instance.max_hours == self.instance.d_max

    def _limits(self) -> str:
        instance, limits = self.instance, []
        if instance.d_max < math.inf:
            service = ", service included" if self._hours_are_d_max else ""
            limits.append(f"d_max = {amount(instance.d_max)} {self.ports.unit}{service}")
        if instance.capacity < math.inf:
            limits.append(f"a capacity of {self._cargo(instance.capacity)}")
        if instance.max_hours < math.inf and not self._hours_are_d_max:
            limits.append(f"{amount(instance.max_hours)} hours")
        phrases = [f"within {' and '.join(limits)}"] if limits else []
        if instance.forbidden is not None:
            legs = np.argwhere(instance.forbidden & ~np.tril(instance.forbidden.T))
            shown = legs[:_MOST_LEGS_NAMED]
            named = [" to ".join(self.ports.names[port] for port in leg) for leg in shown]
            if len(legs) > len(shown):
                named.append("...")
            phrases.append(f"without a forbidden leg ({', '.join(named)})")
        return " and ".join(phrases) or "at all"

    def _options(self) -> list[str]:
        limits = {
            "--d-max": self.instance.d_max,
            "--capacity": self.instance.capacity,
            "--max-hours": math.inf if self._hours_are_d_max else self.instance.max_hours,
        }
        return ["--max-feeders", *(option for option, most in limits.items() if most < math.inf)]

    def _needs(self, route: Route) -> Iterator[str]:
        lengths = route.hours if self._hours_are_d_max else route.tour_lengths
        hours = () if self._hours_are_d_max else route.hours
        for phrase, values, most in (
            ("d_max = {}", lengths, self.instance.d_max),
            ("a capacity of {}", route.peak_loads, self.instance.capacity),
            ("{} hours", hours, self.instance.max_hours),
        ):
            if max(values, default=0) > most:
                yield phrase.format(_rounded_up(max(values)))

    def _ports_that_no_tour_serves(self) -> Iterator[str]:
        instance, hub = self.instance, self.ports.names[0]
        too_far, too_late = (
            infeasibility.out_of_reach(instance),
            infeasibility.out_of_time(instance),
        )
        if self._hours_are_d_max:
            too_far, too_late = too_late, {}
        if too_far:
            within = f"within d_max = {amount(instance.d_max)} {self.ports.unit}"
            yield (
                self._listed(f"Out of reach from {hub} and back {within}", too_far, "--d-max") + "."
            )
        if too_late:
            within = f"within {amount(instance.max_hours)} hours"
            told = self._listed(
                f"Out of reach from {hub} and back {within}", too_late, "--max-hours"
            )
            yield told + ("." if self.ports.stay_is_distance else ", or raise --speed.")
        if too_large := infeasibility.too_large(instance):
            fault = f"More cargo than a feeder's {self._cargo(instance.capacity)}"
            told = self._listed(fault, too_large, "--capacity")
            yield f"{told}, or give such a port several rows, each a call with a part of its cargo."

    def _listed(self, fault: str, needed: Mapping[int, float], option: str) -> str:
        worst_first = sorted(needed, key=lambda port: -needed[port])
        names = [f"{self.ports.names[p]} (needs {_rounded_up(needed[p])})" for p in worst_first]
        most = _rounded_up(needed[worst_first[0]])
        return f"{fault}: {some(names, _MOST_NAMED)}. Raise {option} to at least {most}"

    def _fleet_too_small(self) -> Iterator[str]:
        instance = self.instance
        if (count := infeasibility.feeders_for_cargo(instance)) > instance.max_feeders:
            sums = {"deliver": instance.deliver.sum(), "collect": instance.collect.sum()}
            cargo = " and ".join(
                f"{self._cargo(total)} to {way}" for way, total in sums.items() if total
            )
            yield f"The cargo, {cargo}, fills at least {feeders(count)}."
        if (count := infeasibility.feeders_for_time(instance)) > instance.max_feeders:
            yield f"The calls alone take the time of at least {feeders(count)}."

    def _cargo(self, value: float) -> str:
        return with_unit(value, self.ports.cargo_unit)


def _rounded_up(value: float) -> str:
    """So that the number shown is enough when it is typed back in."""
    shown = amount(value)
    if float(shown) < value * (1 - 1e-12):
        shown = amount(float(shown) + min(1.0, 10.0 ** (math.floor(math.log10(value)) - 5)))
    return shown
