"""The search's own simplex method, against the linear program of `price`."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from feederlab.networks.model.case import Service
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.flow import best_flow as flow_by_highs
from feederlab.networks.pricing.flow import calls_of, loading_costs, margins
from feederlab.networks.pricing.sailing import sailing_of
from feederlab.networks.search.data import data_of, loops_of
from feederlab.networks.search.paths import empty_labels, empty_legs, list_legs, set_labels
from feederlab.networks.search.simplex import best_flow, empty_basis
from made_up_lines import random_case

TERMS = Terms(max_repeats=3)


@njit
def solve(data, loops, legs, labels, basis, duals, needed):
    list_legs(data, loops, legs)
    set_labels(data.cargo, legs, duals, labels)
    return best_flow(data.cargo, legs, labels, basis, needed)


def problem(seed):
    """Small ships, so that legs are full. In every third case, one port has no transshipment."""
    rng = np.random.default_rng(seed)
    case = random_case(seed, ports=6 + seed % 5, ships=[4, 4])
    ports = [case.ports[0]._replace(transshipment=math.inf), *case.ports[1:]]
    fleet = [ship._replace(capacity=ship.capacity / 3) for ship in case.fleet]
    case = replace(case, fleet=fleet, ports=case.ports if seed % 3 else ports)
    loops = (rng.permutation(len(case.ports))[: rng.integers(2, 7)].tolist() for _ in range(4))
    return case, [Service(place % 2, 3, tuple(calls)) for place, calls in enumerate(loops)]


def by_the_simplex(case, network, duals, needed=-math.inf):
    data = data_of(case, TERMS)
    parts = empty_legs(data, 30), empty_labels(data, 30), empty_basis(data, 30)
    return solve(data, loops_of(case, TERMS, network), *parts, duals, needed), parts[-1]


def by_highs(case, network):
    calls = calls_of([sailing_of(case, TERMS, service) for service in network])
    flow = flow_by_highs(case, TERMS, calls)
    costs = np.nan_to_num(loading_costs(case, calls, flow.origins), posinf=0)
    return flow.carried @ margins(case, TERMS) - (flow.loaded * costs).sum()


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_it_reaches_the_optimum_from_any_duals(seed):
    case, network = problem(seed)
    for duals in (np.zeros(30), np.random.default_rng(seed).uniform(0, 400, 30)):
        earned, basis = by_the_simplex(case, network, duals)
        assert earned == pytest.approx(by_highs(case, network), rel=1e-6)
        assert min(basis.rows.volume.min(), basis.keys.volume.min()) > -1e-6


@pytest.mark.parametrize("seed", range(10))
def test_it_gives_up_only_on_a_flow_that_earns_less_than_is_needed(seed):
    case, network = problem(seed)
    best = by_highs(case, network)
    assert by_the_simplex(case, network, np.zeros(30), 0.99 * best)[0] == pytest.approx(best)
    assert by_the_simplex(case, network, np.zeros(30), 1.01 * best)[0] == -math.inf
