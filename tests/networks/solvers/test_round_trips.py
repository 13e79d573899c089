"""The shortest round trips, against trying every way to share out and to order the ports."""

import itertools
import math

import pytest

import feederlab as api
from feederlab.networks.model.case import Service
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.limits import broken_limits
from feederlab.networks.pricing.sailing import sailing_of
from feederlab.networks.solvers.shortest_trips import shortest_round_trips
from helpers import HERE
from made_up_lines import random_case


def all_round_trips(case, terms, left):
    """Each with its fewest ships. A port may have no call."""
    if not left:
        yield []
        return
    first, *others = left
    yield from all_round_trips(case, terms, others)
    for size in range(len(others) + 1):
        for chosen in itertools.combinations(others, size):
            rest = list(all_round_trips(case, terms, [p for p in others if p not in chosen]))
            for order in itertools.permutations((first, *chosen)):
                for ship_class in range(len(case.fleet)):
                    service = Service(ship_class, 1, (0, *order))
                    ships = sailing_of(case, terms, service).ships_needed
                    yield from ([service._replace(ships=ships), *more] for more in rest)


def aims(case, terms, network, room_first):
    sailings = [sailing_of(case, terms, service) for service in network]
    if broken_limits(case, terms, sailings):
        return math.inf, 0, 0
    room = sum(
        min(sum(d.volume for d in case.demands if d[end] in s.service.calls[1:]), s.ship.capacity)
        for s in sailings
        for end in (0, 1)
    )
    calls = sum(len(service.calls) - 1 for service in network)
    return -calls, -round(room, 6) if room_first else 0, sum(s.distance for s in sailings)


@pytest.mark.parametrize("room_first", [False, True])
@pytest.mark.parametrize(
    ("seed", "ships"), list(enumerate([(2, 1), (3, 2), (1, 0), (0, 2), (1, 1)]))
)
def test_no_others_are_shorter(seed, ships, room_first):
    case, terms = random_case(seed, ports=5, ships=ships), Terms()
    found = aims(case, terms, shortest_round_trips(Scenario(case, terms), "P0", room_first), False)
    tried = all_round_trips(case, terms, [1, 2, 3, 4])
    calls, _, miles = min(aims(case, terms, network, room_first) for network in tried)
    assert found == pytest.approx((calls, 0, miles))


def test_the_figures_that_the_findings_give_for_the_baltic(data):
    baltic = data / "linerlib" / "Demand_Baltic.csv"
    study = api.run(
        *HERE,
        network=baltic,
        arms=["round_trips"],
        distance_factor=[1, 0.97],
        transit_limits=False,
        out="a",
    )
    profits = study.summary().set_index("distance_factor")["profit"].round().to_dict()
    assert profits == {1: -569_006, 0.97: -547_665}


def test_a_large_case_is_refused_before_any_work(data, run):
    line = f"network={data}/linerlib/Demand_WAF.csv arms=[round_trips]"
    assert "takes at most 14 ports, and the case has 20" in run(line, code=2)
