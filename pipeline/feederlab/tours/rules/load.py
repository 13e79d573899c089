"""The capacity: a feeder leaves the hub with all that it will deliver, and never holds more."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.options import PROBLEM_OPTIONS
from feederlab.support.checked import Checked, Option, positive, setting
from feederlab.support.words import comma_list, counted
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports, Remark
from feederlab.tours.rules.amounts import with_unit
from feederlab.tours.rules.limit import Limit


@dataclass(frozen=True)
class LoadSettings(Checked):
    capacity: float | None = setting(
        positive(),
        option=Option(PROBLEM_OPTIONS, "what a feeder holds; default: the file's, else any", "X"),
        decided_by=("ports", "ignore_cargo"),
        changes_with=("ports", "ignore_cargo"),
    )


def load_fields(asked: LoadSettings, ports: Ports) -> dict[str, Any]:
    """The fields of an `Instance` that are about cargo."""
    capacity = (asked.capacity or ports.capacity) if ports.has_cargo else None
    return {"deliver": ports.deliver, "collect": ports.collect, "capacity": capacity or math.inf}


def cargo_counts(asked: LoadSettings, ports: Ports) -> bool:
    return bool(asked.capacity or ports.capacity)


def remarks_on_cargo(asked: LoadSettings, ports: Ports, ignore_cargo: bool) -> Iterator[Remark]:
    """Remarks on the cargo. A capacity that these ports cannot have is refused."""
    if asked.capacity and ignore_cargo:
        yield Remark("cargo", "warning", "The capacity does not apply, since cargo is ignored.")
    elif asked.capacity and not ports.has_cargo:
        unread = f" Not read: {comma_list(ports.unread)}." if ports.unread else ""
        raise InputError(
            "a capacity is given, but the ports have no cargo. Head a list's columns deliver and "
            f"collect, or name them with --deliver-column and --collect-column.{unread}"
        )
    elif ports.has_cargo and not cargo_counts(asked, ports):
        text = "The ports have cargo, but no capacity is given (--capacity), so any load fits."
        yield Remark("cargo", "warning", text)
    if ports.has_cargo and any(
        amounts[0] for amounts in (ports.deliver, ports.collect) if amounts is not None
    ):
        yield Remark("cargo", "note", f"The cargo of the hub, {ports.names[0]}, is not carried.")


class LoadLimit(Limit):
    option = "--capacity"
    needs = "a capacity of {}"

    @property
    def most(self) -> float:
        return self.instance.capacity

    @property
    def penalty_weight(self) -> float:
        return self.instance.load_price

    def taken_by(self, tours: Sequence[Sequence[int]]) -> tuple[float, ...]:
        if self.most == math.inf:
            return ()
        return tuple([max(loads(self.instance, tour)) for tour in tours])

    def ports_beyond(self) -> dict[int, float]:
        needed = np.maximum(self.instance.deliver, self.instance.collect)
        too_large = np.flatnonzero(needed > self.instance.load_limit)
        return {int(port): float(needed[port]) for port in too_large}

    def least_feeders(self) -> int:
        """A lower bound on the fleet: by the cargo's sum, and by the lots over half a feeder."""
        capacity = self.instance.load_limit
        return max(
            max(math.ceil(cargo.sum() / capacity), int((cargo > capacity / 2).sum()), 1)
            for cargo in (self.instance.deliver, self.instance.collect)
        )

    def in_words(self, ports: Ports) -> str:
        return f"a capacity of {with_unit(self.most, ports.cargo_unit)}"

    def on_ports_beyond(self, ports: Ports, needed: Mapping[int, float]) -> str:
        fault = f"More cargo than a feeder's {with_unit(self.most, ports.cargo_unit)}"
        advice = "or give such a port several rows, each a call with a part of its cargo"
        return f"{self._naming(fault, ports, needed)}, {advice}."

    def on_the_fleet(self, ports: Ports) -> str:
        sums = {"deliver": self.instance.deliver.sum(), "collect": self.instance.collect.sum()}
        cargo = " and ".join(
            f"{with_unit(total, ports.cargo_unit)} to {way}" for way, total in sums.items() if total
        )
        return f"The cargo, {cargo}, fills at least {counted(self.least_feeders(), 'feeder')}."


def loads(instance: Instance, tour: Sequence[int]) -> list[float]:
    """What a feeder holds on leaving the hub, and on leaving each port."""
    to_deliver = [*accumulate(map(instance.deliver.item, reversed(tour)), initial=0.0)][::-1]
    collected = accumulate(map(instance.collect.item, tour), initial=0.0)
    return [left + taken for left, taken in zip(to_deliver, collected, strict=True)]
