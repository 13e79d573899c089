"""The prices and the rules under which a case is planned. Each is an option of the commands."""

from dataclasses import dataclass

from feederlab.errors import InputError
from feederlab.networks.model.case import Case
from feederlab.support.checked import Checked, Option, number, setting, whole

TERM_OPTIONS = "prices and rules"
USUAL_STAY = 24.0  # hours
MOST_REPEATS = 100

_HIGHEST_PRICE = 10**9


@dataclass(frozen=True)
class Terms(Checked):
    """None leaves it to the case."""

    bunker_price: float = setting(
        number(0, _HIGHEST_PRICE),
        option=Option(
            TERM_OPTIONS, "for a tonne of fuel, in the case's currency; default: {default}", "X"
        ),
        redefines_the_cost=True,
        scales_cost="fuel",
    )
    carbon_price: float = setting(
        number(0, _HIGHEST_PRICE),
        option=Option(TERM_OPTIONS, "for a tonne of CO2; default: {default}", "X"),
        redefines_the_cost=True,
        scales_cost="carbon",
    )
    rejection_penalty: float | None = setting(
        number(0, _HIGHEST_PRICE, optional=True),
        option=Option(
            TERM_OPTIONS, "for a unit left behind; default: 0, and 1000 for LINERLIB", "X"
        ),
        redefines_the_cost=True,
    )
    stay: float | None = setting(
        number(0, 10_000, optional=True),
        option=Option(
            TERM_OPTIONS, f"hours at every call; default: the port's, else {USUAL_STAY:g}", "H"
        ),
        redefines_the_cost=True,
    )
    max_repeats: int = setting(
        whole(0, MOST_REPEATS),
        option=Option(TERM_OPTIONS, "a service's calls less its ports; default: {default}", "N"),
        redefines_the_cost=True,
    )

    def penalty_in(self, case: Case) -> float:
        return case.rejection_penalty if self.rejection_penalty is None else self.rejection_penalty

    def stays_in(self, case: Case) -> list[float]:
        """The hours of a call at each port."""
        if self.stay is not None:
            return [self.stay] * len(case.ports)
        return [USUAL_STAY if port.stay is None else port.stay for port in case.ports]


def check_usual_prices(case: Case) -> None:
    """The default price of fuel makes sense only in a currency that is worth about a dollar."""
    if case.currency not in ("USD", "EUR", "GBP", "CHF"):
        raise InputError(
            f"{case.name} is in {case.currency}, for which fuel has no default price. Give that of "
            "a tonne with --bunker-price, or in a study with bunker_price=."
        )
