"""The prices and the rules under which a case is planned. Each is an option of the commands."""

from dataclasses import dataclass

from feederlab.errors import InputError
from feederlab.networks.model.case import CO2_OF_FUEL, MOST_SHIPS, Case
from feederlab.support.checked import Checked, Option, choice, flag, number, setting, text, whole

TERM_OPTIONS, CHANGE_OPTIONS = "prices and rules", "changes from today's network"
USUAL_STAY, USUAL_CONNECTION = 24.0, 48.0  # hours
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
    transit_limits: bool = setting(
        flag(),
        option=Option(TERM_OPTIONS, "leave out the case's limits on days in transit"),
        is_null_at_its_default=True,
        redefines_the_cost=True,
    )
    connection: float | None = setting(
        number(0, 10_000, optional=True),
        option=Option(
            TERM_OPTIONS,
            f"the least hours for a change of ship; default: the port's, else {USUAL_CONNECTION:g}",
            "HOURS",
        ),
        redefines_the_cost=True,
    )
    connections: str = setting(
        choice("real", "flat"),
        option=Option(
            TERM_OPTIONS, "flat: a change of ship never waits for a departure; default: {default}"
        ),
        is_null_at_its_default=True,
        redefines_the_cost=True,
    )
    keep: str | None = setting(
        text(),
        option=Option(CHANGE_OPTIONS, "a service that stays as it is", "NAME", repeatable=True),
        is_a_name=True,
        redefines_the_cost=True,
    )
    max_changes: int | None = setting(
        whole(0, MOST_SHIPS, optional=True),
        option=Option(CHANGE_OPTIONS, "at most so many services go, and so many come", "K"),
        redefines_the_cost=True,
    )
    max_delay: float | None = setting(
        number(0, 10_000, optional=True),
        option=Option(CHANGE_OPTIONS, "no cargo takes more than so much longer", "DAYS"),
        redefines_the_cost=True,
    )

    @property
    def limits_changes(self) -> bool:
        """Whether it needs today's network."""
        return (self.keep, self.max_changes, self.max_delay) != (None, None, None)

    @property
    def price_of_a_tonne(self) -> float:
        """Of fuel, with its CO2."""
        return self.bunker_price + self.carbon_price * CO2_OF_FUEL

    def penalty_in(self, case: Case) -> float:
        return case.rejection_penalty if self.rejection_penalty is None else self.rejection_penalty

    def stays_in(self, case: Case) -> list[float]:
        """The hours of a call at each port."""
        if self.stay is not None:
            return [self.stay] * len(case.ports)
        return [USUAL_STAY if port.stay is None else port.stay for port in case.ports]

    def connections_in(self, case: Case) -> list[float]:
        """The least hours for a change of ship at each port."""
        if self.connection is not None:
            return [self.connection] * len(case.ports)
        return [USUAL_CONNECTION if p.connection is None else p.connection for p in case.ports]


def check_usual_prices(case: Case) -> None:
    """The default price of fuel makes sense only in a currency that is worth about a dollar."""
    if case.currency not in ("USD", "EUR", "GBP", "CHF"):
        raise InputError(
            f"{case.name} is in {case.currency}, for which fuel has no default price. Give that of "
            "a tonne with --bunker-price, or in a study with bunker_price=."
        )
