"""An instance of a study of networks."""

from typing import NamedTuple

from feederlab.networks.model.case import Case
from feederlab.networks.model.terms import Terms


class Scenario(NamedTuple):
    """A case as the planner supposes it to be, with the prices and the rules."""

    case: Case
    terms: Terms

    @property
    def n_ports(self) -> int:
        return len(self.case.ports)
