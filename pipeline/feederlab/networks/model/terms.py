"""The prices and the rules under which a case is planned. Each is an option of the commands."""

from dataclasses import dataclass

from feederlab.networks.model.case import Case
from feederlab.support.checked import Checked, Option, number, setting, whole

OPTIONS = "prices and rules"
USUAL_STAY = 24.0  # hours

_MOST_DOLLARS = 10**9
_MOST_REPEATS = 100


@dataclass(frozen=True)
class Terms(Checked):
    """None leaves it to the case."""

    bunker_price: float = setting(
        number(0, _MOST_DOLLARS),
        option=Option(OPTIONS, "dollars for a tonne of fuel; default: {default}", "X"),
    )
    carbon_price: float = setting(
        number(0, _MOST_DOLLARS),
        option=Option(OPTIONS, "dollars for a tonne of CO2; default: {default}", "X"),
    )
    rejection_penalty: float | None = setting(
        number(0, _MOST_DOLLARS, optional=True),
        option=Option(OPTIONS, "for a unit left behind; default: 0, and 1000 for LINERLIB", "X"),
    )
    stay: float | None = setting(
        number(0, 10_000, optional=True),
        option=Option(
            OPTIONS, f"hours at every call; default: the port's, else {USUAL_STAY:g}", "H"
        ),
    )
    max_repeats: int = setting(
        whole(0, _MOST_REPEATS),
        option=Option(OPTIONS, "a service's calls less its ports; default: {default}", "N"),
    )

    def penalty_in(self, case: Case) -> float:
        return case.rejection_penalty if self.rejection_penalty is None else self.rejection_penalty

    def stays_in(self, case: Case) -> list[float]:
        """The hours of a call at each port."""
        if self.stay is not None:
            return [self.stay] * len(case.ports)
        return [USUAL_STAY if port.stay is None else port.stay for port in case.ports]
