import numpy as np

from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.request import make_request
from feederlab.workflows.kinds import TOURS
from helpers import BALTIC


def ports_of(*overrides, seed=3):
    request = make_request(TOURS, Command(overrides))
    configuration = request.sweeps[0].configurations[0]
    read = request.files.get(configuration.file_digest)
    return TOURS.presentation().scene(configuration.settings, seed, read and read())


def test_anyone_can_rebuild_a_uniform_instance():
    expected = 50 * np.random.default_rng([20, 3]).random((20, 2))
    assert np.array_equal(ports_of("n_ports=20").coordinates, expected)


def test_clusters_without_scatter_are_their_centres():
    ports = ports_of("n_ports=200", "layout=clusters", "layout.clusters=5", "layout.scatter=0")
    assert len(np.unique(ports.coordinates, axis=0)) == 5


def test_a_coast_is_a_line_from_west_to_east():
    points = ports_of("n_ports=300", "layout=coast", "layout.scatter=0").coordinates
    x, y = points[points[:, 0].argsort()].T
    assert x[0] < 2
    assert x[-1] > 48
    assert (np.abs(np.diff(y)) <= 3 * np.diff(x) + 1e-9).all()


def test_the_hub_position_picks_among_the_same_ports():
    random, central, edge = (
        ports_of("n_ports=60", f"hub_position={where}") for where in ("random", "central", "edge")
    )
    assert sorted(random.names) == sorted(central.names) == sorted(edge.names)
    assert central.distance.sum(axis=1).argmin() == 0
    assert edge.distance.sum(axis=1).argmax() == 0


def test_ports_drawn_from_a_file_keep_a_named_hub_and_vary_by_seed():
    words = (f"ports={BALTIC}", "metric=great-circle", "layout=file", "n_ports=6", "hub=Riga")
    first, second = ports_of(*words, seed=0), ports_of(*words, seed=1)
    assert first.names[0] == second.names[0] == "Riga"
    assert len(set(first.names)) == 6
    assert set(first.names) != set(second.names)
