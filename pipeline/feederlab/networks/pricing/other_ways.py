"""Where a service that names no way would save money by going around a canal."""

import math
from collections.abc import Iterator

from feederlab.geography.passages import PASSAGES
from feederlab.networks.model.canals import ways_between
from feederlab.networks.model.case import Service
from feederlab.networks.pricing.limits import broken_limits
from feederlab.networks.pricing.sailing import Sailing, sailing_of
from feederlab.networks.pricing.week import Week
from feederlab.support.words import counted, listed


def on_cheaper_ways(week: Week) -> Iterator[str]:
    """A sentence for each service. The saving is in what its ships cost, whatever cargo does."""
    case, terms = week.case, week.terms
    for sailing in week.sailings:
        best = min(_other_sailings(week, sailing), key=lambda s: s.cost(terms), default=sailing)
        if (saved := sailing.cost(terms) - best.cost(terms)) < 1:
            continue
        pairs = zip(sailing.service.legs, sailing.ways, best.ways, strict=True)
        legs = [
            f"from {case.ports[start].name} to {case.ports[end].name} around "
            + listed([PASSAGES[c].title for c in old.via.split("+") if c not in new.via.split("+")])
            + f" (via {new.via})"
            for (start, end), old, new in pairs
            if old != new
        ]
        ships = best.service.ships
        more = f", with {counted(ships, 'ship')}" * (ships != sailing.service.ships)
        yield (
            f"Service {sailing.service.name} would cost {saved:,.0f} {case.money} a week less "
            f"if it sailed {listed(legs)}{more}. Its cargo may then take longer."
        )


def _other_sailings(week: Week, sailing: Sailing) -> Iterator[Sailing]:
    case, terms, service = week.case, week.terms, sailing.service
    spare = case.fleet[service.ship_class].ships - week.ships[service.ship_class]
    for via in _other_ways(week, service):
        other = sailing_of(case, terms, service._replace(via=via))
        if other.distance == math.inf:
            continue
        fewest = max(other.ships_needed, service.ships)
        for ships in [service.ships] if service.times else range(fewest, service.ships + spare + 1):
            other = sailing_of(case, terms, service._replace(via=via, ships=ships))
            if not broken_limits(case, terms, [other]):
                yield other


def _other_ways(week: Week, service: Service) -> list[tuple[str, ...]]:
    """All of its free legs around the same canals, and each of them alone."""
    by_leg = [
        [given or way.via for way in ways_between(week.case, service.ship_class, *leg)]
        for leg, given in zip(service.legs, service.via or [""] * len(service.calls), strict=True)
    ]
    own, *others = zip(*by_leg, strict=True)
    alone = [(*own[:n], via, *own[n + 1 :]) for other in others for n, via in enumerate(other)]
    return sorted({*others, *alone} - {own})
