"""Each commitment that a network does not keep, although it can be sailed."""

from collections.abc import Iterator

from feederlab.networks.model.case import Case, Network
from feederlab.networks.model.services import unchanged
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.causes import NOTHING, Cause
from feederlab.support.arrays import Floats
from feederlab.support.words import counted, listed


def on_calls(case: Case, network: Network) -> Iterator[str]:
    called = {call for service in network for call in service.calls}
    for number, port in enumerate(case.ports):
        if port.must_call and number not in called:
            yield f"No service calls at {port.name}, which must be called at."


def short_of_promises(case: Case, carried: Floats) -> dict[int, float]:
    """By demand, the promised cargo that is left behind."""
    lacking = (demand.must_carry - own for demand, own in zip(case.demands, carried, strict=True))
    return {index: volume for index, volume in enumerate(lacking) if volume > NOTHING}


def on_cargo(case: Case, demand: int, lacking: float, cause: Cause | None) -> str:
    origin, destination, *_, promised = case.demands[demand]
    return (
        f"From {case.ports[origin].name} to {case.ports[destination].name}, {promised:,.6g} "
        f"{case.unit or 'units'} must be carried, and {lacking:,.6g} are left behind ({cause})."
    )


def on_changes(case: Case, terms: Terms, network: Network) -> Iterator[str]:
    today = case.today or ()
    if terms.max_changes is None and not any(service.keep for service in today):
        return
    staying = unchanged(case, today, network)
    gone = [service for place, service in enumerate(today) if place not in staying]
    come = [service for place, service in enumerate(network) if place not in staying.values()]
    for service in gone:
        if service.keep:
            yield f"Service {service.name} must stay as it is, and does not."
    for services, verb in ((gone, "altered or closed"), (come, "altered or new")):
        if terms.max_changes is not None and len(services) > terms.max_changes:
            names = listed([service.name for service in services])
            yield (
                f"It has {counted(len(services), 'service')} {verb} ({names}), and at most "
                f"{terms.max_changes} may be."
            )
