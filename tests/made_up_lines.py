"""Cases for `price` and `design`: one that can be worked on paper, and random ones."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from feederlab.networks.model.case import Case, Demand, Port, Service, ShipClass, Ways
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.sailing import sailing_of

PORTS = """port,draught,handling,transshipment,call_cost,call_cost_per_capacity
Hub,15,10,7,1000,1
Aby,12,20,3,500,2
Bay,6,30,9,200,0
"""
DISTANCES = """from,to,nm
Hub,Aby,720
Aby,Bay,240
Hub,Bay,900
"""
DEMAND = """origin,destination,volume,revenue
Hub,Aby,80,500
Hub,Bay,40,900
Aby,Hub,30,25
"""
FLEET = """class,count,capacity,charter_per_day,min_speed,max_speed,design_speed,fuel_per_day,\
idle_fuel_per_day,draught
Big,3,100,1000,8,14,12,20,2,10
Small,1,50,400,8,12,10,10,1,5
"""
SERVICES = [("Big", 1, ["Hub", "Aby"]), ("Small", 1, ["Aby", "Bay"])]


def on_paper(folder="case", **tables):
    """Only the small ship can call at Bay. A table given as None is left out."""
    usual = {"ports": PORTS, "distances": DISTANCES, "demand": DEMAND, "fleet": FLEET}
    Path(folder).mkdir(exist_ok=True)
    for name, text in (usual | tables).items():
        if text is not None:
            Path(folder, f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def via_a_hub(folder="case", **tables):
    """A and B are 240 nm from H, and have no way between them. Ships make 10 to 16 knots."""
    usual = {
        "ports": "port,transshipment\nA,0\nH,0\nB,0\n",
        "distances": "from,to,nm\nA,H,240\nH,B,240\nA,B,x\n",
        "demand": "origin,destination,volume,revenue\nA,B,10,15000\n",
        "fleet": FLEET.splitlines()[0] + "\nS,2,100,1000,10,16,10,24,2,5\n",
    }
    return on_paper(folder, **usual | tables)


def random_case(seed, ports, ships, has_revenue=True):
    """`ships` has the count of each class. The last class is too deep for some ports."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 700, (ports, 2))
    miles = np.linalg.norm(places[:, None] - places, axis=2) * rng.uniform(1, 1.2, (ports, ports))
    pairs = [(a, b) for a in range(ports) for b in range(ports) if a != b and rng.random() < 0.6]
    return Case(
        name="random",
        ports=[
            Port(
                name=f"P{port}",
                code="",
                draught=rng.choice([9.0, 12.0, 12.0]),
                handling=rng.uniform(0, 80),
                transshipment=rng.choice([0, rng.uniform(0, 90)]),
                call_cost=rng.uniform(0, 6000),
                call_cost_per_capacity=rng.uniform(0, 5),
                stay=round(rng.uniform(6, 24)),
            )
            for port in range(ports)
        ],
        demands=[
            Demand(*pair, float(rng.integers(10, 400)), has_revenue * rng.uniform(50, 900))
            for pair in pairs or [(0, 1)]
        ],
        fleet=[
            ShipClass(
                name=f"C{size}",
                ships=count,
                capacity=250.0 * size,
                charter_per_day=3000.0 * size,
                min_speed=8.0,
                max_speed=12.0 + 2 * size,
                design_speed=12.0,
                fuel_per_day=12.0 * size,
                idle_fuel_per_day=1.0 * size,
                draught=6.0 + 2 * size,
                panama_fee=0.0,
                suez_fee=0.0,
            )
            for size, count in enumerate(ships, 1)
        ],
        ways=Ways.without_canals(np.repeat(miles[None], len(ships), axis=0))._replace(
            fees=rng.choice([0.0, 0.0, 4000.0], (len(ships), ports, ports))
        ),
    )


def with_limits(case, seed, least=1.5, most=8):
    rng = np.random.default_rng(seed)
    ports = [port._replace(connection=float(rng.choice([4, 24, 48]))) for port in case.ports]
    demands = [demand._replace(max_days=rng.uniform(least, most)) for demand in case.demands]
    return replace(case, ports=ports, demands=demands)


def random_network(case, seed, services, longest):
    """Sailable with enough ships. Two in three of its services have times."""
    rng, network = np.random.default_rng(seed), []
    for name in map(str, range(services)):
        calls = tuple(rng.permutation(len(case.ports))[: rng.integers(2, longest + 1)].tolist())
        sailing = sailing_of(case, Terms(), Service(0, 1, calls, name))
        service = sailing.service._replace(ships=sailing.ships_needed)
        if rng.random() < 2 / 3:
            legs = [way.miles / sailing.ship.max_speed for way in sailing.ways]
            parts = np.column_stack([sailing.stays, legs]).ravel()
            parts += (168 * service.ships - parts.sum()) * rng.dirichlet(np.ones(len(parts)))
            hours = np.cumsum([rng.uniform(0, 168), *parts[:-1]]).reshape(-1, 2)
            service = service._replace(times=tuple(map(tuple, hours.tolist())))
        network.append(service)
    return network
