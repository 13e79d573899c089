"""The search's own simplex method, against the linear program of `price`."""

import math
from dataclasses import replace

import numpy as np
import pytest

from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.week import price_network
from feederlab.networks.search import annealing
from feederlab.networks.search.loops import loops_of
from feederlab.networks.search.search import Search
from made_up_lines import random_case, random_network, with_limits


def problem(seed):
    """Small ships, so that legs are full. In every third case, one port has no transshipment."""
    case = random_case(seed, ports=6 + seed % 5, ships=[20])
    ports = [case.ports[0]._replace(transshipment=math.inf), *case.ports[1:]]
    fleet = [ship._replace(capacity=ship.capacity / 3) for ship in case.fleet]
    case = replace(case, fleet=fleet, ports=case.ports if seed % 3 else ports)
    case = with_limits(case, seed, 3, 16) if seed % 4 else case
    terms = Terms(max_changes=0, connections="flat" if seed % 5 == 0 else "real")
    return replace(case, today=random_network(case, seed, services=5, longest=6)), terms


@pytest.mark.parametrize("seed", range(60))
def test_it_reaches_the_optimum_from_any_duals(seed):
    case, terms = problem(seed)
    best = price_network(case, terms, case.today).week.profit
    for most in (0, 400):
        search = Search(case, terms, case.today, stream=0)
        state = search._state
        state.flow.port_duals[:] = np.random.default_rng(seed).uniform(
            0, most, state.flow.port_duals.shape
        )
        search._go_to(loops_of(case, terms, (), [True] * len(case.today)))
        assert state.worth[annealing.PRESENT] == pytest.approx(best, rel=1e-7)
        assert min(state.flow.basis.rows.volume.min(), state.flow.basis.keys.volume.min()) > -1e-6
