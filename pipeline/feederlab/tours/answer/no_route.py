"""Why there is no route, and what would make one possible."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from feederlab.formats.unread.account import without
from feederlab.support.words import comma_list, counted
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import Route
from feederlab.tours.rules import infeasibility
from feederlab.tours.rules.amounts import rounded_up
from feederlab.tours.rules.constraints import limits_as_told
from feederlab.tours.rules.limit import MOST_PORTS_NAMED

_MOST_LEGS_NAMED = 6


class Fleet(NamedTuple):
    """Proved bounds on the fleet: fewer than `least` feeders have no route, and `enough` have."""

    least: int
    enough: int


class Reasons:
    def __init__(self, ports: Ports, instance: Instance) -> None:
        self._ports, self._instance = ports, instance
        self._limits = limits_as_told(instance, ports)
        self._feeders = counted(instance.max_feeders, "feeder")
        self._options = " or ".join(["--max-feeders", *(limit.option for limit in self._limits)])
        self._as_read = ""
        if ports.ignored:
            self._as_read = f" for the problem as read, {without(ports.ignored)}"

    def none_exists(self, fleet: Fleet | None) -> str:
        ports, start = self._ports, f"No route exists{self._as_read}"
        if cut_off := [ports.names[port] for port in infeasibility.cut_off(self._instance)]:
            cause = "With those passages closed" if ports.avoid else "By the legs that are allowed"
            return (
                f"{start}. {cause}, no tour leads from {ports.names[0]} to "
                f"{comma_list(cut_off, MOST_PORTS_NAMED)} and back without calling at a port twice."
            )
        on_the_fleet = [
            limit.on_the_fleet(ports)
            for limit in self._limits
            if limit.least_feeders() > self._instance.max_feeders
        ]
        on_ports = [
            limit.on_ports_beyond(ports, needed)
            for limit in self._limits
            if (needed := limit.ports_beyond())
        ]
        if on_ports:
            return " ".join([f"{start}.", *on_ports, *on_the_fleet])
        reason = f"{start}: {self._feeders} cannot call at all ports {self._within()}."
        return " ".join([reason, *on_the_fleet, self._advice(fleet)])

    def none_was_found(self, attempts: Sequence[Route], advice: str) -> str:
        found = f"No route was found for {self._feeders} {self._within()}"
        reason = f"{found}, though one may exist{self._as_read}."
        if attempts:
            nearest = min(attempts, key=lambda route: route.excess)
            reason += f" The nearest one needs {' and '.join(self._needs(nearest))}."
        return f"{reason} Try {advice}, another --seed, or a larger {self._options}."

    def _advice(self, fleet: Fleet | None) -> str:
        if fleet:
            takes = f"It takes at least {fleet.least} feeders, and {fleet.enough} are enough."
            if fleet.least == fleet.enough:
                takes = f"It takes {counted(fleet.enough, 'feeder')}."
            others = " or ".join(limit.option for limit in self._limits)
            ending = f", or raise {others}." if others else "."
            return f"{takes} Raise --max-feeders to {fleet.enough}{ending}"
        if self._instance.forbidden is None:
            return f"Raise {self._options}."
        return f"Allow more legs, or raise {self._options}." if self._limits else "Allow more legs."

    def _within(self) -> str:
        phrases = []
        if self._limits:
            limits = " and ".join(limit.in_words(self._ports) for limit in self._limits)
            phrases.append(f"within {limits}")
        if (forbidden := self._instance.forbidden) is not None:
            legs = np.argwhere(forbidden & ~np.tril(forbidden.T))  # One way, if both are.
            shown = legs[:_MOST_LEGS_NAMED]
            named = [" to ".join(self._ports.names[port] for port in leg) for leg in shown]
            if len(legs) > len(shown):
                named.append("...")
            phrases.append(f"without a forbidden leg ({', '.join(named)})")
        return " and ".join(phrases) or "at all"

    def _needs(self, route: Route) -> Iterator[str]:
        for limit in self._limits:
            if (most_taken := max(limit.taken_by(route.tours))) > limit.most:
                yield limit.needs.format(rounded_up(most_taken))
