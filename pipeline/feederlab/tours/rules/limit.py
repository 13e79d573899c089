"""What every limit on a single tour has: a check, a proof that no route keeps it, and its words.

Compiled solvers keep their own arithmetic. The check shares no code with them.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from feederlab.support.words import comma_list
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.rules.amounts import rounded_up

MOST_PORTS_NAMED = 30


class Limit(ABC):
    """One limit of one instance.

    Attributes:
        option: The option of `solve` that sets it, such as --max-hours.
        needs: What a route would need, with braces for the value.
    """

    option: str
    needs: str

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    # The check

    @property
    @abstractmethod
    def most(self) -> float:
        """What a tour may take. It is infinite if the instance has no such limit."""

    @property
    @abstractmethod
    def penalty_weight(self) -> float:
        """The distance that a unit too much counts as."""

    @abstractmethod
    def taken_by(self, tours: Sequence[Sequence[int]]) -> tuple[float, ...]:
        """What each tour takes. It is empty if the instance does not measure that."""

    # Proofs that cost next to nothing

    @abstractmethod
    def ports_beyond(self) -> dict[int, float]:
        """The ports that no tour within it can call at, each with the least that it needs."""

    def least_feeders(self) -> int:
        """A lower bound on the fleet that can keep this limit."""
        return 1

    # Words

    @abstractmethod
    def in_words(self, ports: Ports) -> str:
        """The limit as a phrase, such as "168 hours"."""

    @abstractmethod
    def on_ports_beyond(self, ports: Ports, needed: Mapping[int, float]) -> str:
        """Sentences that name them, and say what would help."""

    def on_the_fleet(self, ports: Ports) -> str:
        """A sentence on why it takes `least_feeders`."""
        return ""

    def _naming(self, fault: str, ports: Ports, needed: Mapping[int, float]) -> str:
        worst_first = sorted(needed, key=lambda port: -needed[port])
        names = [f"{ports.names[port]} (needs {rounded_up(needed[port])})" for port in worst_first]
        enough = rounded_up(needed[worst_first[0]])
        listed = comma_list(names, MOST_PORTS_NAMED)
        return f"{fault}: {listed}. Raise {self.option} to at least {enough}"

    def _out_of_reach(self, within: str, ports: Ports, needed: Mapping[int, float]) -> str:
        fault = f"Out of reach from {ports.names[0]} and back within {within}"
        return self._naming(fault, ports, needed)
