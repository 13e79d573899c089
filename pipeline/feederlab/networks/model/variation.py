"""What a planner supposes to be otherwise than a case has it. Each is an option of the commands."""

from dataclasses import dataclass, replace

from feederlab.errors import InputError
from feederlab.networks.model.case import MOST_SHIPS, Case
from feederlab.networks.model.names import names_of_classes
from feederlab.support.checked import Checked, Option, counts_by_name, number, setting
from feederlab.support.members import members_of

VARIATION_OPTIONS = "what if"

_LEAST_FACTOR, _MOST_FACTOR = 0.001, 1000


def _factor(of_what: str, least: float = _LEAST_FACTOR, **traits: str) -> float:
    option = Option(VARIATION_OPTIONS, f"times {of_what}; default: {{default}}", "X")
    return setting(number(least, _MOST_FACTOR), option=option, redefines_the_cost=True, **traits)


@dataclass(frozen=True)
class Variation(Checked):
    """No factor takes all demand or revenue away, which would change what is best."""

    demand_factor: float = _factor("each volume")
    revenue_factor: float = _factor("each unit's revenue")
    charter_factor: float = _factor("each charter rate", least=0, scales_cost="charter")
    distance_factor: float = _factor("each distance")
    fleet: str | None = setting(
        counts_by_name(MOST_SHIPS, example="Feeder:5"),
        option=Option(
            VARIATION_OPTIONS, "the ships of a class, such as Feeder:5", "CLASS:N", repeatable=True
        ),
        redefines_the_cost=True,
    )

    def counts_in(self, case: Case) -> dict[str, int]:
        """The counts of ships that it sets, by the case's own names and in its order."""
        names, counts = names_of_classes(case.fleet), {}
        for name, count in members_of(self.fleet).items():
            if (place := names.find(name)) in counts:
                raise InputError(f"fleet has two counts for {case.fleet[place].name}.")
            counts[place] = count
        ships = sum(counts.get(place, ship.ships) for place, ship in enumerate(case.fleet))
        if ships > MOST_SHIPS:
            raise InputError(
                f"fleet={self.fleet} makes {ships:,} ships, and a case has at most {MOST_SHIPS}."
            )
        return {case.fleet[place].name: counts[place] for place in sorted(counts)}

    def applied_to(self, case: Case) -> Case:
        counts = self.counts_in(case)
        demands = [
            demand._replace(
                volume=demand.volume * self.demand_factor,
                revenue=demand.revenue * self.revenue_factor,
                must_carry=demand.must_carry * self.demand_factor,
            )
            for demand in case.demands
        ]
        fleet = [
            ship._replace(
                ships=counts.get(ship.name, ship.ships),
                charter_per_day=ship.charter_per_day * self.charter_factor,
            )
            for ship in case.fleet
        ]
        ways, *around = (
            each._replace(miles=each.miles * self.distance_factor)
            for each in (case.ways, *case.ways_around)
        )
        shortcuts = [s._replace(miles=s.miles * self.distance_factor) for s in case.shortcuts]
        return replace(
            case, demands=demands, fleet=fleet, ways=ways, ways_around=around, shortcuts=shortcuts
        )

    def __str__(self) -> str:
        """A sentence. It is empty if nothing is changed."""
        factors = {
            "volumes": self.demand_factor,
            "revenues": self.revenue_factor,
            "charter rates": self.charter_factor,
            "distances": self.distance_factor,
        }
        changes = [f"{name} times {factor:g}" for name, factor in factors.items() if factor != 1]
        changes += [f"{count} of {name}" for name, count in members_of(self.fleet).items()]
        return f"The case is changed: {', '.join(changes)}." if changes else ""
