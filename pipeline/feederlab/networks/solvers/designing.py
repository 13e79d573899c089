"""What `design` and its arm do around the search: where it starts, and which network wins."""

from feederlab.networks.answer.changes import as_presented
from feederlab.networks.model.case import Network
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.pricing.limits import broken_limits
from feederlab.networks.pricing.sailing import sailing_of
from feederlab.networks.pricing.week import Priced, price_network


def start_of(scenario: Scenario) -> Network:
    """As many of today's services as can be sailed together, and first those that must stay."""
    case, terms = scenario
    today, chosen = case.today or (), list[int]()
    for place in sorted(range(len(today)), key=lambda n: (not today[n].keep, today[n].ships)):
        sailings = [sailing_of(case, terms, today[n]) for n in (*chosen, place)]
        if not broken_limits(case, terms, sailings):
            chosen.append(place)
    return [today[place] for place in sorted(chosen)]


def best_of(scenario: Scenario, found: Network, today: Priced | None) -> Priced:
    """What a search found is priced again, and today's network wins a tie."""
    case, terms = scenario
    new = price_network(case, terms, as_presented(case, found, case.today or ()))
    return min(filter(None, [today, new]), key=lambda each: each.rank)
