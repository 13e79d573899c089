"""The columns of each table of a case. LINERLIB's headings are among their spellings."""

import math

from feederlab.formats.quantities.units import CARGO, TIME, Dimension, Unit
from feederlab.networks.files.tables import Field

_DOLLARS = Dimension(
    dict.fromkeys(("usd", "us", "dollar", "dollars"), Unit("dollars", "dollars")),
    doubtful=frozenset({"k", "m", "000", "1000"}),
    may_be_thousands=True,
)
_KNOTS = Dimension(dict.fromkeys(("kn", "kt", "kts", "knots"), Unit("knots", "knots")))
_TONNES = Dimension(dict.fromkeys(("t", "mt", "ton", "tons", "tonnes"), Unit("tonnes", "tonnes")))
_DEPTH = Dimension(
    dict.fromkeys(("m", "metres", "meters"), Unit("metres", "metres"))
    | dict.fromkeys(("ft", "feet"), Unit("feet", "metres", 0.3048))
)
_COUNT = Dimension({})

_A_UNIT = "unit box teu ffe feu"
_A_DAY = "day d daily"

PORTS = {
    "draught": Field("draft,depth,max draught,max draft", _DEPTH, default=math.inf),
    "handling": Field("handling cost,cost per full", _DOLLARS, _A_UNIT, default=0.0),
    "transshipment": Field(
        "transshipment cost,transhipment,transhipment cost,cost per full trnsf",
        _DOLLARS,
        _A_UNIT,
        default=0.0,
    ),
    "call_cost": Field("port call cost,port call cost fixed", _DOLLARS, "call", default=0.0),
    "call_cost_per_capacity": Field("port call cost per ffe", _DOLLARS, _A_UNIT, default=0.0),
    "stay": Field("port stay,time in port", TIME, "call", default=math.nan),
}
DEMAND = {
    "origin": Field("from,pol,origin port"),
    "destination": Field("to,pod,destination port"),
    "volume": Field("demand,quantity,cargo", CARGO, "week weekly wk"),
    "revenue": Field("revenue 1,rate,freight rate", _DOLLARS, _A_UNIT, default=0.0),
}
FLEET = {
    "class": Field("vessel class,ship class,name"),
    "count": Field("ships,quantity,vessels,number", _COUNT),
    "capacity": Field("", CARGO),
    "charter_per_day": Field("charter,charter rate,tc rate daily", _DOLLARS, _A_DAY),
    "min_speed": Field("minimum speed", _KNOTS),
    "max_speed": Field("maximum speed", _KNOTS),
    "design_speed": Field("", _KNOTS),
    "fuel_per_day": Field("fuel,bunker ton per day at design speed", _TONNES, _A_DAY),
    "idle_fuel_per_day": Field("idle fuel,idle consumption", _TONNES, _A_DAY, default=0.0),
    "draught": Field("draft", _DEPTH, default=0.0),
    "panama_fee": Field("", _DOLLARS, "transit", default=math.nan),
    "suez_fee": Field("", _DOLLARS, "transit", default=math.nan),
}
SERVICES = {
    "service": Field("name,loop"),
    "class": Field("vessel class,ship class"),
    "ships": Field("vessels,count", _COUNT, default=math.nan),
    "port": Field("call,locode,un locode"),
}
