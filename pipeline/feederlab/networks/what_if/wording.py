"""The settings of a scenario, in a planner's words."""

from feederlab.support.checked import is_number
from feederlab.sweeps.labels import format_value

# Each setting's title, a phrase for any value, and phrases for some values of their own.
_WORDS: dict[str, tuple[str, str, dict[object, str]]] = {
    "network": ("case", "the case {}", {}),
    "services": ("today's services", "the services of {}", {None: "the case's own services"}),
    "bunker_price": ("fuel price", "fuel at {}", {}),
    "carbon_price": ("CO2 price", "CO2 at {}", {}),
    "rejection_penalty": ("penalty", "a penalty of {}", {}),
    "stay": ("stay, hours", "stays of {} hours", {None: "each port's own stay"}),
    "max_repeats": (
        "repeated calls",
        "up to {} repeated calls",
        {0: "no repeated call", 1: "one repeated call"},
    ),
    "transit_limits": ("transit limits", "the limits on transit", {False: "no limits on transit"}),
    "connection": (
        "connection, hours",
        "connections of {} hours",
        {None: "each port's own connection"},
    ),
    "connections": ("connections", "{} connections", {}),
    "keep": ("services kept", "{} kept", {None: "no further service kept"}),
    "max_changes": (
        "changes allowed",
        "up to {} changes",
        {0: "no change", 1: "one change", None: "any number of changes"},
    ),
    "max_delay": (
        "delay, days",
        "up to {} days of delay",
        {0: "no delay", 1: "a day of delay", None: "any delay"},
    ),
    "demand_factor": ("volumes times", "volumes times {}", {1: "the case's volumes"}),
    "revenue_factor": ("revenues times", "revenues times {}", {1: "the case's revenues"}),
    "charter_factor": ("hire times", "hire times {}", {1: "the case's hire"}),
    "distance_factor": ("distances times", "distances times {}", {1: "the case's distances"}),
    "avoid": ("closed", "{} closed", {None: "nothing closed"}),
}


def title_of(setting: str) -> str:
    if ship_class := setting.partition(".")[2]:
        return f"ships of {ship_class}"
    return _WORDS[setting][0] if setting in _WORDS else setting.replace("_", " ")


def phrase_of(setting: str, value: object) -> str:
    """Such as "fuel at 1,200". It may follow "with"."""
    shown = f"{value:,.10g}" if is_number(value) else format_value(value)
    if ship_class := setting.partition(".")[2]:
        return f"{shown} of {ship_class}"
    _, usual, special = _WORDS.get(setting, ("", f"{title_of(setting)} {{}}", {}))
    return special.get(value) or usual.format(shown)
