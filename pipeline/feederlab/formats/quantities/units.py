"""Units of cargo, time, distance and money, and the words that stand for them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit that is `size` times `base`. Only units with the same base can be added.

    A unit that is not known is its own base, so it is never taken for another.
    """

    name: str
    base: str
    size: float | Fraction = 1.0


def unknown(name: str) -> Unit:
    return Unit(name, base=name)


class Dimension(NamedTuple):
    """What is measured.

    Attributes:
        units: By word, in lower case and without accents.
        doubtful: Words that stand for more than one unit, or for one that is not known.
    """

    name: str
    units: Mapping[str, Unit]
    doubtful: frozenset[str]

    def knows(self, unit: Unit) -> bool:
        return unit in self.units.values()


def _dimension(name: str, words: Mapping[Unit, str], doubtful: str = "") -> Dimension:
    units = {word: unit for unit, spellings in words.items() for word in spellings.split()}
    return Dimension(name, units, frozenset(doubtful.split()))


SECONDS = Unit("seconds", "hours", 1 / 3600)
MINUTES = Unit("minutes", "hours", 1 / 60)
HOURS = Unit("hours", "hours")
TIME = _dimension(
    "time",
    {
        SECONDS: "s sec secs second seconds sek sekunden segundos secondes",
        MINUTES: "min mins minute minutes minuten minutos minuti",
        HOURS: "h hh hr hrs hour hours std stunde stunden hora horas heure heures uur ore",
        Unit("days", "hours", 24.0): "d day days tag tage tagen dia dias jour jours dagen giorni",
        Unit("weeks", "hours", 168.0): "weeks wks wochen",
    },
    doubtful="m mm ms w months shift shifts tide tides watches",
)

WEEKS_A_YEAR = 52
MONTHS = (
    "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july "
    "august september october november december"
)
PERIOD = _dimension(
    "period",
    {
        Unit("hour", "week", Fraction(1, 168)): "h hr hour hourly",
        Unit("day", "week", Fraction(1, 7)): "d day days daily diem pd pdpr tag dia jour dag",
        Unit("week", "week"): "week weeks weekly wk wks pw woche semana semaine",
        Unit("fortnight", "week", 2): "fortnight fortnightly",
        Unit("month", "week", Fraction(WEEKS_A_YEAR, 12)): "month months monthly mo mth pcm monat "
        "mes mois maand",
        Unit("quarter", "week", 13): "quarter quarters quarterly qtr quartal",
        Unit("year", "week", WEEKS_A_YEAR): "year years yearly yr annum annual annually pa "
        "annualised annualized jahr jahres jahrlich ano anual annuel jaar",
    },
    doubtful="biweekly ytd voyage voyages sailing sailings trip season",
)

METRES_IN_A_NAUTICAL_MILE = 1852.0
DISTANCE = _dimension(
    "distance",
    {
        Unit("nm", "nm"): "nm nms nmi nautical sea seemeile seemeilen",
        Unit("km", "nm", 1000 / METRES_IN_A_NAUTICAL_MILE): "km kms км kilometer kilometers "
        "kilometre kilometres kilometros",
        Unit("metres", "nm", 1 / METRES_IN_A_NAUTICAL_MILE): "meter meters metre metres metros",
        Unit("statute miles", "nm", 1609.344 / METRES_IN_A_NAUTICAL_MILE): "statute",
    },
    doubtful="m mi mile miles meilen millas sm ft feet yd yards cables",
)
DEPTH = _dimension(
    "depth",
    {
        Unit("m", "m"): "m mtr mtrs meter meters metre metres",
        Unit("ft", "m", 0.3048): "ft foot feet",
    },
    doubtful="cm dm fathoms",
)
SPEED = _dimension(
    "speed", {Unit("knots", "knots"): "kn kt kts knot knots knoten"}, doubtful="km kmh mph"
)
MASS = _dimension(
    "mass",
    {Unit("t", "t"): "t mt mts ton tons tonne tonnes tonnen", Unit("kg", "t", 0.001): "kg"},
    doubtful="l litres liters m3 cbm bbl gallons",
)

BOXES = Unit("boxes", "boxes")
BOXES_BY_LENGTH = {
    "20": Unit("20ft", "TEU", 1.0),
    "40": Unit("40ft", "TEU", 2.0),
    "45": Unit("45ft", "TEU", 2.25),
}
COUNTED_IN_WHOLES = {"TEU", "FFE", "boxes"}
CARGO = _dimension(
    "cargo",
    {
        Unit("TEU", "TEU"): "teu teus",
        Unit("FFE", "FFE"): "ffe ffes feu feus",
        **{unit: f"{length} {length}ft" for length, unit in BOXES_BY_LENGTH.items()},
        BOXES: "box boxes container containers cntr cntrs move lift",
        Unit("t", "t"): "t mt ton tons tonne tonnes tonnen",
        Unit("kg", "kg"): "kg kgs",
        Unit("m³", "m³"): "cbm m3",
        Unit("pallets", "pallets"): "pallet pallets",
    },
    doubtful="k kt thousand thousands 100",
)

SCALE = _dimension(
    "scale",
    {
        Unit("thousand", "one", 10**3): "k thousand thousands tsd tausend",
        Unit("million", "one", 10**6): "million millions mio mn mln",
    },
    doubtful="m mm mil miles hundred hundreds 100 billion billions bn lakh lakhs crore cents",
)

_CURRENCIES = (
    "USD EUR GBP CHF DKK NOK SEK ISK PLN RON BGN RUB UAH TRY ILS EGP MAD TND NGN XOF KES ZAR AED "
    "SAR QAR OMR INR PKR LKR BDT SGD MYR IDR THB VND PHP HKD CNY TWD KRW JPY AUD NZD CAD MXN BRL "
    "ARS CLP COP PEN"
)
_ALSO_WRITTEN = {
    "USD": "$ us$ dollar dollars",
    "EUR": "€ euro euros",
    "GBP": "£ sterling",
    "CNY": "rmb yuan",
    "JPY": "yen",
    "INR": "₹",
    "PLN": "zł",
}
CURRENCY = _dimension(
    "currency",
    {
        unknown(code): f"{code.lower()} {_ALSO_WRITTEN.get(code, '')}"
        for code in _CURRENCIES.split()
    },
    doubtful="kr kroner kronor rs rupees pesos pounds francs dirhams ringgit rupiah lira rand",
)
