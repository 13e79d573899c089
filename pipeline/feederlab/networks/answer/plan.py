"""What `price` and `design` answer: as an object, and as a file."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from feederlab.errors import FeederlabError
from feederlab.formats.escaping import not_a_formula
from feederlab.formats.targets import PICTURES, check_target
from feederlab.networks.answer.parts import PlannedService, PricedNetwork
from feederlab.support.atomic import replacing


@dataclass(frozen=True, eq=False)
class Plan(PricedNetwork):
    """A network and its week. If it cannot be sailed, its figures are None.

    Attributes:
        status: "feasible", or "infeasible" if it cannot be sailed or does not keep a commitment.
        reason: Each broken limit and what would mend it, or each commitment that is not kept.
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
        ignored: The rules of the case's files that are not kept, such as berth windows.

    Methods: to_dict, save
    """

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
        """Write its services, its map, its page or its workbook.

        Args:
            path: A file that ends in .csv, in .png, .svg or .pdf, in .html, or in .xlsx.
        """
        from feederlab.networks.answer import page, workbook
        from feederlab.networks.answer.network_map import save_map

        path = Path(path)
        check_target(path, [".csv", *PICTURES, ".html", ".xlsx"])
        if self.profit is None:
            raise FeederlabError("The network cannot be sailed, so there is nothing to save.")
        suffix = path.suffix.lower()
        try:
            with replacing(path) as draft:
                if suffix in PICTURES:
                    save_map(self, draft, suffix[1:])
                elif suffix == ".html":
                    draft.write_text(page.page_of(self), encoding="utf-8")
                elif suffix == ".xlsx":
                    workbook.save_workbook(self, draft)
                else:  # Without its mark, Excel would not take it for UTF-8.
                    headings, rows = self.calls
                    text = _as_csv([headings, *rows])
                    draft.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig")
        except OSError as error:
            raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None


def _as_csv(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(not_a_formula, row) for row in rows)
    return text.getvalue()


def _plain_service(service: PlannedService) -> dict[str, Any]:
    fields = {"class" if name == "ship_class" else name: v for name, v in asdict(service).items()}
    fullest = service.fullest_leg
    return fields | {
        "fullest_leg": fullest and dict(zip(("from", "to", "load"), fullest, strict=True))
    }


def _with_lists(value: Any) -> Any:
    """Turn all tuples into lists, as a round trip through JSON would."""
    if isinstance(value, dict):
        return {key: _with_lists(item) for key, item in value.items()}
    return list(map(_with_lists, value)) if isinstance(value, list | tuple) else value
