"""What `price` and `design` answer: as an object, and as a file."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from feederlab.errors import FeederlabError
from feederlab.formats.escaping import not_a_formula
from feederlab.formats.targets import PICTURES, check_target
from feederlab.networks.answer.changes import changes
from feederlab.networks.answer.parts import (
    PlannedFlow,
    PlannedService,
    planned_flows,
    planned_services,
)
from feederlab.networks.model.case import Case, Network
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.week import Priced
from feederlab.support.atomic import replacing

TABLES, PAGES = (".csv",), (".html",)


@dataclass(frozen=True, eq=False)
class Plan:
    """A network and its week. If it cannot be sailed, its figures are None.

    Attributes:
        status: "feasible", or "infeasible" if it cannot be sailed.
        reason: Each broken limit, and what would mend it.
        currency: The ISO code of all its money, such as "USD".
        profit: The revenue less the costs.
        revenue: That of the cargo which is carried.
        costs: Each line of the account by its name, such as "charter" and "fuel".
        cost: Their sum, and the revenue of what is left behind. It is least where profit is most.
        co2: In tonnes.
        carried: The volume that is carried.
        left: The volume that is left behind.
        services: A `PlannedService` for each service.
        flows: A `PlannedFlow` for each demand.
        today: The plan that a design is compared with, if it was given one.
        gain: What it earns beyond today's network, if that can be sailed.
        changes: A sentence for each difference from today's network.
        is_designed: Whether it is from a search, which may have missed a better one.
        was_interrupted: Whether Ctrl-C ended that search.
        unread: Each column and table of the case that was not used.
        ignored: The rules of the case's files that are not kept, such as transit times.

    Methods: to_dict, save
    """

    case: Case = field(repr=False)
    terms: Terms
    priced: Priced = field(repr=False)
    today: "Plan | None" = field(default=None, repr=False)
    is_designed: bool = False
    was_interrupted: bool = False

    @property
    def status(self) -> Literal["feasible", "infeasible"]:
        return "feasible" if self.priced.week else "infeasible"

    @property
    def reason(self) -> str:
        return " ".join(self.priced.broken)

    @property
    def currency(self) -> str:
        return self.case.currency

    @property
    def profit(self) -> float | None:
        return self.priced.week.profit if self.priced.week else None

    @property
    def cost(self) -> float | None:
        return self.priced.week.cost if self.priced.week else None

    @property
    def revenue(self) -> float | None:
        return self.priced.week.revenue if self.priced.week else None

    @property
    def costs(self) -> dict[str, float] | None:
        return dict(self.priced.week.costs) if self.priced.week else None

    @property
    def co2(self) -> float | None:
        return self.priced.week.co2 if self.priced.week else None

    @property
    def carried(self) -> float | None:
        return math.fsum(self.priced.week.flow.carried) if self.priced.week else None

    @property
    def left(self) -> float | None:
        return self.priced.week.left if self.priced.week else None

    @property
    def network(self) -> Network:
        return [sailing.service for sailing in self.priced.sailings]

    @cached_property
    def services(self) -> tuple[PlannedService, ...]:
        return tuple(planned_services(self.case, self.priced))

    @cached_property
    def flows(self) -> tuple[PlannedFlow, ...]:
        return tuple(planned_flows(self.priced.week)) if self.priced.week else ()

    @property
    def gain(self) -> float | None:
        if self.today is None or self.today.profit is None or self.profit is None:
            return None
        return self.profit - self.today.profit

    @property
    def changes(self) -> tuple[str, ...]:
        return tuple(changes(self.case, self.network, self.today.network)) if self.today else ()

    @property
    def unread(self) -> tuple[str, ...]:
        return self.case.account.unread

    @property
    def ignored(self) -> tuple[str, ...]:
        return self.case.account.ignored

    def to_dict(self) -> dict[str, Any]:
        """What the commands print with --json."""
        figures = ("status", "profit", "cost", "revenue", "costs", "co2", "carried", "left")
        found = {name: getattr(self, name) for name in figures} | {
            "reason": self.reason or None,
            "services": list(map(_plain_service, self.services)),
            "flows": [asdict(flow) for flow in self.flows],
            "unit": self.case.unit or None,
            "currency": self.currency,
            "unread": self.unread,
            "ignored": self.ignored,
        }
        if self.today:
            found |= {"today": self.today.to_dict(), "gain": self.gain, "changes": self.changes}
        return _with_lists(found)

    def save(self, path: str | Path) -> None:
        """Write its services, its map or its page.

        Args:
            path: A file that ends in .csv, in .png, .svg or .pdf, or in .html.
        """
        from feederlab.networks.answer import network_map, page

        path = Path(path)
        check_target(path, [*TABLES, *PICTURES, *PAGES])
        if self.status == "infeasible":
            raise FeederlabError("The network cannot be sailed, so there is nothing to save.")
        suffix = path.suffix.lower()
        try:
            with replacing(path) as draft:
                if suffix in PICTURES:
                    network_map.save_map(self, draft, suffix[1:])
                elif suffix in PAGES:
                    draft.write_text(page.page_of(self), encoding="utf-8")
                else:  # Without its mark, Excel would not take it for UTF-8.
                    text = _as_a_table(self.services)
                    draft.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig")
        except OSError as error:
            raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None


def _as_a_table(services: Sequence[PlannedService]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["service", "class", "ships", "port"])
    for service in services:
        for call in service.calls:
            cells = service.name, service.ship_class, service.ships, call
            writer.writerow(map(not_a_formula, cells))
    return text.getvalue()


def _plain_service(service: PlannedService) -> dict[str, Any]:
    fields = {"class" if name == "ship_class" else name: v for name, v in asdict(service).items()}
    fullest = service.fullest_leg
    return fields | {
        "fullest_leg": fullest and dict(zip(("from", "to", "load"), fullest, strict=True))
    }


def _with_lists(value: Any) -> Any:
    """As JSON would give it back."""
    if isinstance(value, dict):
        return {key: _with_lists(item) for key, item in value.items()}
    return list(map(_with_lists, value)) if isinstance(value, list | tuple) else value
