"""An instance of a study of networks."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from feederlab.networks.model.case import Case
from feederlab.networks.model.terms import Terms
from feederlab.networks.model.variation import Variation
from feederlab.support.checked import rules


class Scenario(NamedTuple):
    """A case as the planner supposes it to be, with the prices and the rules."""

    case: Case
    terms: Terms

    @property
    def n_ports(self) -> int:
        return len(self.case.ports)

    @classmethod
    def of(cls, case: Case, settings: Mapping[str, Any]) -> "Scenario":
        """Apply a configuration's settings to a case as it was read."""
        variation = Variation(**{name: settings[name] for name in rules(Variation)})
        terms = Terms(**{name: settings[name] for name in rules(Terms)})
        return cls(variation.applied_to(case), terms)
