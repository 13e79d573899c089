"""The units of cargo, time and distance, and the words that stand for them."""

from collections.abc import Mapping
from typing import NamedTuple


class Unit(NamedTuple):
    """One of it is `size` times `base`. Only units with the same base can be added.

    A unit that is not known is its own base, so it is never taken for another.
    """

    name: str
    base: str
    size: float = 1.0


def unknown(name: str) -> Unit:
    return Unit(name, base=name)


class Dimension(NamedTuple):
    """What is measured.

    Attributes:
        units: By word, in lower case and without accents.
        doubtful: Words that stand for more than one unit.
        may_be_thousands: Whether its figures are often above a thousand.
    """

    units: Mapping[str, Unit]
    doubtful: frozenset[str] = frozenset()
    may_be_thousands: bool = False

    def knows(self, unit: Unit) -> bool:
        return unit in self.units.values()


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _by_word(words: Mapping[Unit, str]) -> dict[str, Unit]:
    return {word: unit for unit, spellings in words.items() for word in spellings.split()}


SECONDS = Unit("seconds", "hours", 1 / 3600)
MINUTES = Unit("minutes", "hours", 1 / 60)
HOURS = Unit("hours", "hours")
DAYS = Unit("days", "hours", 24.0)

TIME = Dimension(
    _by_word(
        {
            SECONDS: "s sec secs second seconds sek sekunden segundos secondes",
            MINUTES: "min mins minute minutes minuten minutos minuti",
            HOURS: "h hh hr hrs hour hours std stunde stunden hora horas heure heures uur ore",
            DAYS: "d day days tag tage tagen dia dias jour jours dagen giorni",
            Unit("weeks", "hours", 168.0): "weeks wks wochen",
        }
    ),
    doubtful=_words("m mm ms w months shift shifts tide tides watches"),
)

METRES_IN_A_NAUTICAL_MILE = 1852.0
_METRES_IN_A_STATUTE_MILE = 1609.344

NAUTICAL_MILES = Unit("nm", "nm")

DISTANCE = Dimension(
    _by_word(
        {
            NAUTICAL_MILES: "nm nms nmi nautical sea seemeile seemeilen",
            Unit("km", "nm", 1000 / METRES_IN_A_NAUTICAL_MILE): "km kms км kilometer kilometers "
            "kilometre kilometres kilometros",
            Unit("metres", "nm", 1 / METRES_IN_A_NAUTICAL_MILE): "meter meters metre metres metros",
            Unit(
                "statute miles", "nm", _METRES_IN_A_STATUTE_MILE / METRES_IN_A_NAUTICAL_MILE
            ): "statute",
        }
    ),
    doubtful=_words("m mi mile miles meilen millas sm ft feet yd yards cables"),
)

# A capacity is in the unit of the cargo, so no cargo is converted but boxes of a stated length.
BOXES = Unit("boxes", "boxes")
BOXES_BY_LENGTH = {
    "20": Unit("20 ft boxes", "TEU", 1.0),
    "40": Unit("40 ft boxes", "TEU", 2.0),
    "45": Unit("45 ft boxes", "TEU", 2.25),
}
COUNTED_IN_WHOLES = {"TEU", "FFE", "boxes"}

CARGO = Dimension(
    _by_word(
        {
            Unit("TEU", "TEU"): "teu teus",
            Unit("FFE", "FFE"): "ffe ffes feu feus",
            BOXES: "box boxes containers cntrs",
            Unit("t", "t"): "t mt ton tons tonne tonnes tonnen",
            Unit("kg", "kg"): "kg kgs",
            Unit("m³", "m³"): "cbm m3",
            Unit("pallets", "pallets"): "pallet pallets",
        }
    ),
    doubtful=_words("k kt kteu thousand thousands 000 100 1000"),
    may_be_thousands=True,
)
