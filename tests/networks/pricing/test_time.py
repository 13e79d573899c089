"""Timetables and limits on transit: on paper, and against an enumeration of all paths."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import feederlab
from feederlab.networks.answer.plan import Plan
from feederlab.networks.model.services import turned
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.week import price_network
from made_up_lines import random_case, random_network, via_a_hub, with_limits

WEST = [(0, 24), (48, 72)]


def days_from_a_to_b(west, east, **options):
    services = [("S", 1, ["A", "H"], west), ("S", 1, ["H", "B"], east)]
    plan = feederlab.price(via_a_hub(), services, **options)
    return plan.flows[0].ways[0].days, plan


@pytest.mark.parametrize(
    ("west", "east", "options", "hours"),
    [
        (None, None, {}, 96),
        (WEST, [(56, 80), (104, 128)], {}, 248),
        (WEST, [(72, 96), (116, 140)], {}, 92),
        (WEST, [(56, 80), (104, 128)], {"connections": "flat"}, 96),
        (WEST, [(56, 80), (104, 128)], {"connection": 32}, 80),
        (WEST, None, {"connection": 5}, 53),
    ],
)
def test_the_hours_from_a_to_b(west, east, options, hours):
    assert days_from_a_to_b(west, east, **options)[0] == pytest.approx(hours / 24)


def test_each_leg_burns_what_its_own_speed_needs():
    _, plan = days_from_a_to_b(None, [(72, 96), (116, 140)])
    west, east = plan.services
    assert (west.timed, east.timed) == (False, True)
    assert [call.speed for call in east.timetable] == [12, 10]
    assert [call.arrival_day for call in east.timetable] == [3, 116 / 24]
    assert [call.departure_day - call.arrival_day for call in west.timetable] == [2.5, 2.5]
    assert east.fuel == pytest.approx((24 * 1.2**3 * 20 + 24 * 24 + 2 * 124) / 24)


@pytest.mark.parametrize(
    ("times", "fault"),
    [
        ([(0, 24), (36, 60)], "has 12 hours from H to B, which needs 20.0 knots"),
        ([(0, 24), (48, 60)], "stays 12 hours at B, where a call takes 24"),
        ([(0, 24), (140, 170)], "has -2 hours from B to H"),
    ],
)
def test_times_that_cannot_be_kept_are_named(times, fault):
    assert fault in feederlab.price(via_a_hub(), [("S", 1, ["H", "B"], times)]).reason


def test_cargo_that_would_be_late_is_left_behind(cli):
    case = via_a_hub(demand="origin,destination,volume,revenue,max_days\nA,B,10,9000,3.9\n")
    slow = [("S", 1, ["A", "H"]), ("S", 1, ["H", "B"])]
    (flow,) = feederlab.price(case, slow).flows
    assert (flow.why_left, flow.detail) == ("too slow", "4.0 days at best, and 3.9 are allowed")
    assert feederlab.price(case, slow, connection=45.6).carried == 10
    free = feederlab.price(case, slow, transit_limits=False)
    assert (free.carried, free.ignored) == (10, ("transit times",))


def every_path(case, terms, sailings, demand):
    """Written from the manual: each with its calls, and its cost of transshipment."""
    calls = [(s, n) for s, each in enumerate(sailings) for n in range(len(each.stays))]

    def port(call):
        return sailings[call[0]].service.calls[call[1]]

    def leaving(call, hours, cost, left):
        sailing, following = (
            sailings[call[0]],
            (call[0], (call[1] + 1) % len(sailings[call[0]].stays)),
        )
        arrival = sailing.timetable[following[1]][0]
        hours += (arrival - sailing.timetable[call[1]][1]) % sailing.hours
        if hours > 24 * demand.max_days:
            return
        if port(following) == demand.destination:
            yield [*left, call], cost
            return
        for other in (c for c in calls if port(c) == port(following) and c not in (*left, call)):
            gap, more = sailings[other[0]].timetable[other[1]][1] - arrival, 0
            if other != following:
                more, least = (
                    case.ports[port(other)].transshipment,
                    case.ports[port(other)].connection,
                )
                waits = sailing.service.times and sailings[other[0]].service.times
                gap = least + ((gap - least) % 168 if waits and terms.connections == "real" else 0)
            yield from leaving(other, hours + gap, cost + more, [*left, call])

    for call in (call for call in calls if port(call) == demand.origin):
        yield from leaving(call, 0, 0, [])


def limited(seed, ports, services):
    case = with_limits(random_case(seed, ports, ships=[30]), seed, 2, 14)
    case = replace(case, fleet=[case.fleet[0]._replace(capacity=120.0)])
    return case, random_network(case, seed, services, longest=4)


@pytest.mark.parametrize("seed", range(40))
def test_the_flow_equals_a_program_over_all_paths(seed, monkeypatch):
    if seed % 3 == 0:  # from a guess at its paths, as in a large case
        monkeypatch.setattr("feederlab.networks.pricing.flow._MANY_DEMANDS", 0)
    (case, network), terms = limited(seed, 5, 3), Terms(connections=["real", "flat"][seed % 4 == 0])
    week = price_network(case, terms, network).week
    calls = [(s, n) for s, service in enumerate(network) for n in range(len(service.calls))]
    earned, columns = [0], [[0] * (len(case.demands) + len(calls))]
    for demand in case.demands:
        handling = sum(case.ports[end].handling for end in demand[:2])
        for path, cost in every_path(case, terms, week.sailings, demand):
            earned.append(demand.revenue - handling - cost)
            columns.append([d is demand for d in case.demands] + [call in path for call in calls])
    room = [demand.volume for demand in case.demands] + [120] * len(calls)
    best = -linprog(np.negative(earned), np.transpose(columns), room).fun
    assert week.revenue - week.costs["handling"] - week.costs["transshipment"] == pytest.approx(
        best
    )
    assert math.fsum(week.profits) == pytest.approx(week.profit)


@settings(max_examples=40)
@given(
    st.integers(0, 10**6),
    st.booleans(),
    st.permutations(range(5)),
    st.lists(st.integers(0, 11), min_size=5, max_size=5),
)
def test_turning_and_reordering_services_changes_nothing(seed, has_limits, order, turns):
    case, network = limited(seed, 6, 5)
    if not has_limits:
        case = replace(case, demands=[d._replace(max_days=math.inf) for d in case.demands])
    other = [turned(network[n], turns[n] % len(network[n].calls)) for n in order]
    one, two = (Plan(case, Terms(), price_network(case, Terms(), n)) for n in (network, other))
    assert one.costs == pytest.approx(two.costs)
    for a, b in zip(one.flows, two.flows, strict=True):
        assert (a.why_left, a.detail) == (b.why_left, b.detail)
        assert [(w.ports, w.services) for w in a.ways] == [(w.ports, w.services) for w in b.ways]
        for figure in ("volume", "days"):
            assert [getattr(w, figure) for w in a.ways] == pytest.approx(
                [getattr(w, figure) for w in b.ways]
            )
    assert {s.name: s.profit for s in one.services} == pytest.approx(
        {s.name: s.profit for s in two.services}
    )
