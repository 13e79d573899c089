import numpy as np
import pytest

from feederlab.geography.plane import euclidean
from feederlab.tours.model.instance import Instance, paper_d_max
from feederlab.tours.model.route import BrokenRouteError
from feederlab.tours.rules.check import check_route
from feederlab.tours.rules.distance import DistanceLimit

# The hub and three more corners of a 3 x 4 rectangle.
RECTANGLE = euclidean(np.array([[0.0, 0], [3, 0], [3, 4], [0, 4]]))


def test_a_route_is_measured_with_the_way_home():
    route = check_route(Instance(RECTANGLE, d_max=10), [[1, 2], [3]])
    assert route.tour_lengths == (12, 8)
    assert (route.length, route.feeders, route.spread, route.feasible) == (20, 2, 4, False)
    assert route.fitness(penalty=100, balance=0.5) == 20 + 100 * 2 + 0.5 * 4


def test_a_limit_met_exactly_is_kept():
    assert check_route(Instance(RECTANGLE, d_max=14), [[1, 2, 3]]).feasible
    assert not check_route(Instance(RECTANGLE, d_max=13.9999), [[1, 2, 3]]).feasible


@pytest.mark.parametrize(
    "tours", [[[1, 2]], [[1, 2, 3, 3]], [[0, 1, 2, 3]], [[1, 2, 3], []], [[1], [2], [3]]]
)
def test_what_is_no_route_is_refused(tours):
    with pytest.raises(BrokenRouteError):
        check_route(Instance(RECTANGLE, max_feeders=2), tours)


def test_the_papers_limit():
    assert paper_d_max(RECTANGLE, factor=3, max_feeders=5) == 7  # floor(3 / 5 * 12)


def test_the_proof_names_the_port_and_what_it_needs():
    assert DistanceLimit(Instance(RECTANGLE, d_max=9)).ports_beyond() == {2: 10}
    assert DistanceLimit(Instance(RECTANGLE, d_max=10)).ports_beyond() == {}


def test_the_proof_allows_for_detours():
    distance = np.array([[0.0, 1, 10], [1, 0, 1], [10, 1, 0]])
    assert DistanceLimit(Instance(distance, d_max=4)).ports_beyond() == {}
    assert DistanceLimit(Instance(distance, d_max=3)).ports_beyond() == {2: 4}
