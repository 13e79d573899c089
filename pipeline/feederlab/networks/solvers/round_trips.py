"""The network that routing by distance gives, as an arm."""

from dataclasses import dataclass

from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.errors import InputError
from feederlab.networks.model.scenario import Scenario
from feederlab.support.checked import Checked, flag, setting, text

MOST_PORTS = 14  # Every set of ports is weighed.


@dataclass(frozen=True)
class RoundTripSettings(Checked):
    """Without a `hub`, it is the port with the most cargo."""

    hub: str | None = setting(text(), is_a_name=True)
    room_first: bool = flag()


class RoundTrips(Solver[RoundTripSettings]):
    name = "round_trips"
    Settings = RoundTripSettings

    def version(self) -> str:
        return "1"

    def check(self, size: int, settings: RoundTripSettings) -> None:
        if size > MOST_PORTS:
            raise InputError(
                f"Solver {self.name} takes at most {MOST_PORTS} ports, and the case has {size}."
            )

    def solve(
        self, instance: Scenario, settings: RoundTripSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.networks.solvers.shortest_trips import shortest_round_trips
        from feederlab.networks.studies.checking import as_an_answer

        network = shortest_round_trips(instance, settings.hub, settings.room_first)
        return Solution(as_an_answer(instance.case, network))
