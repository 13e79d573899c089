import json
import shutil
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from matplotlib.path import Path as Outline

import feederlab
from feederlab.geography.passages import FAIRWAYS, PASSAGES
from feederlab.geography.sea import sea_legs, sea_table
from feederlab.geography.shores import shorelines
from feederlab.geography.sphere import arc, arc_points, great_circle, length_of
from helpers import BALTIC, ROOT, rows

HAMBURG, KIEL, ROTTERDAM = (53.54, 9.95), (54.33, 10.15), (51.95, 4.05)
REGIONS = {
    "Baltic": [(54.53, 18.55), (59.33, 18.10), (60.16, 24.96), (56.15, 10.22), (57.69, 11.88)],
    "Aegean": [(37.94, 23.62), (40.63, 22.93), (38.44, 27.14), (35.35, 25.14), (36.45, 28.23)],
    "Indonesia": [
        (-6.10, 106.88),
        (-7.20, 112.73),
        (-5.12, 119.41),
        (1.44, 125.19),
        (-8.74, 115.21),
    ],
    "Fiji": [
        (-18.13, 178.42),
        (-17.60, 177.44),
        (-16.78, 179.33),
        (-16.77, -179.97),
        (-17.68, 178.84),
    ],
}


def points(*places):
    return np.array(places, float)[:, ::-1]


def leg(start, end, *avoid):
    table = sea_table(points(start, end), avoid)
    return table.miles[0, 1], table.passages_on([0, 1])


@pytest.mark.parametrize(
    ("start", "end", "low", "high"),
    [
        pytest.param(HAMBURG, KIEL, 85, 97, id="the Kiel Canal"),
        pytest.param((8.067, 98.917), (7.40, 99.517), 55, 90, id="Krabi to Kantang"),
        pytest.param((8.633, -83.183), (8.267, -82.85), 30, 80, id="Golfito to Armuelles"),
        pytest.param((-18.133, 178.417), (-13.817, -171.767), 620, 680, id="Suva to Apia"),
        pytest.param((69.70, 170.27), (64.42, -173.23), 600, 750, id="Pevek to Provideniya"),
        pytest.param((13.09, 80.30), (6.95, 79.84), 560, 640, id="around Sri Lanka"),
        pytest.param((37.94, 23.62), (38.25, 21.73), 270, 330, id="around the Peloponnese"),
        pytest.param((41.88, -87.60), (43.03, -87.89), 68, 90, id="on Lake Michigan"),
        pytest.param((40.37, 49.88), (43.60, 51.22), 200, 270, id="on the Caspian"),
        pytest.param((-32.95, -60.63), (-33.34, -60.17), 33, 55, id="on the Paraná"),
        pytest.param((-23.980, -46.293), (-23.923, -46.328), 3.9, 7, id="in one harbour"),
        pytest.param(ROTTERDAM, (1.26, 103.83), 8150, 8450, id="Rotterdam to Singapore"),
        pytest.param((35.45, 139.66), (33.73, -118.26), 4780, 4950, id="across the Pacific"),
    ],
)
@pytest.mark.slow
def test_known_legs(start, end, low, high):
    assert low < leg(start, end)[0] < high


def test_open_water_is_crossed_on_the_great_circle():
    assert leg((40, -60), (30, -20))[0] == pytest.approx(
        arc(*points((40, -60), (30, -20))), abs=0.5
    )


@pytest.mark.parametrize("key", PASSAGES)
def test_each_passage_is_open_and_named_and_can_be_closed(key):
    passage = PASSAGES[key]
    gate = np.array(passage.gate)
    across = np.array([[0, 1], [-1, 0]]) @ (gate[1] - gate[0])
    sides = gate.mean(axis=0) + np.outer([0.3, -0.3], across / np.hypot(*across))
    ends = np.array(passage.fairway)[[0, -1]] if passage.fairway and key != "singapore" else sides
    used, closed = sea_table(ends), sea_table(ends, (key,))
    assert key in used.passages_on([0, 1])
    assert key not in closed.passages_on([0, 1])
    assert closed.miles[0, 1] > 1.3 * used.miles[0, 1]


@pytest.mark.parametrize("name", FAIRWAYS)
def test_each_fairway_is_joined_to_the_sea(name):
    assert sea_table(np.array([FAIRWAYS[name][-1], (-30, 30)])).ashore[0] == 0


def test_the_answer_names_the_canals_and_avoid_closes_them(cli):
    Path("p.csv").write_text("name,lat,lon\nHamburg,53.54,9.95\nKiel,54.33,10.15\n")
    assert "Through the Kiel Canal." in cli("solve", "p.csv")[1]
    answer = json.loads(cli("solve", "p.csv", "--avoid", "Kiel Canal,suez", "--json")[1])
    assert (answer["avoid"], answer["tours"][0]["passages"]) == (["kiel", "suez"], ["great-belt"])
    assert 1000 < answer["length"] == feederlab.solve("p.csv", avoid=["kiel"]).length < 1200
    assert "Did you mean 'kiel'" in cli("solve", "p.csv", "--avoid", "keil")[2]
    assert cli("solve", "p.csv", "--avoid", "kiel", "--metric", "great-circle")[0] == 2


def test_a_port_behind_a_closed_strait_has_no_route(cli):
    Path("p.csv").write_text("name,lat,lon\nPiraeus,37.94,23.62\nVarna,43.19,27.92\n")
    code, _, err = cli("solve", "p.csv", "--avoid", "bosporus")
    assert code == 3
    assert "to Varna" in err


def test_a_closed_canal_is_not_crossed_over_land():
    assert leg((9.36, -79.90), (8.95, -79.57), "panama")[0] > 9000


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.slow
def test_tracks_stay_off_the_land_and_have_the_length_of_their_legs(region):
    ports, shores = points(*REGIONS[region]), shorelines()
    miles, samples = sea_table(ports).miles, []
    assert (miles >= great_circle(ports) - 0.01).all()
    for start, end in combinations(range(len(ports)), 2):
        (path,) = sea_legs(ports, [start, end])
        assert length_of(path) == pytest.approx(miles[start, end], abs=0.01)
        samples += [arc_points(*ends, apart_nm=0.5) for ends in pairwise(path)]
    samples = np.unique(np.vstack(samples).round(3), axis=0)
    samples = samples[arc(samples[:, None], ports).min(axis=1) > 15]  # past rivers and harbours
    for line in np.flatnonzero(shores.level == 1):
        if shores.north[line] > samples[:, 1].min() and shores.south[line] < samples[:, 1].max():
            land = shores.points[shores.first[line] :][: shores.sizes[line]]
            near = samples[
                ((samples > land.min(axis=0)) & (samples < land.max(axis=0))).all(axis=1)
            ]
            ashore = near[Outline(land).contains_points(near)] if len(near) else near
            assert all(arc(point, land).min() < 0.7 for point in ashore)


def test_a_distance_depends_on_its_two_ports_alone():
    ports = feederlab.read_ports(BALTIC)
    for pair in ([0, 11], [8, 1], [6, 13]):
        assert sea_table(ports.coordinates[pair]).miles[0, 1] == ports.distance[*pair]


def test_distances_are_cached_in_any_order_of_the_ports(caplog):
    caplog.set_level("INFO", "feederlab")
    places = points((57.1, 5.01), (58.2, 3.02), (55.3, 4.03))
    assert np.array_equal(sea_table(places).miles[::-1, ::-1], sea_table(places[::-1]).miles)
    assert caplog.text.count("Measuring") == 1


def test_ports_inland_and_in_the_arctic_get_a_warning(caplog):
    Path("p.csv").write_text("name,lat,lon\nPevek,69.7,170.27\nAlice Springs,-23.7,133.9\n")
    feederlab.read_ports("p.csv")
    assert "No waterway is known all the way to Alice Springs" in caplog.text
    assert "In the Arctic: Pevek." in caplog.text


def test_avoid_is_a_key_of_a_study(run):
    run(f"ports={BALTIC} arms=[exact] avoid=null,kiel+sound seed=0")
    lengths = {row["avoid"]: row["length"] for row in rows("a")}
    assert lengths["kiel+sound"] > lengths[None] == feederlab.solve(BALTIC).length


def test_a_stored_study_keeps_the_distances_that_it_was_solved_on(run):
    shutil.copytree(ROOT / "tests/store/format_1_sea", "a")
    (before,) = rows("a")
    said = run("ports=a/ports.csv arms=[exact] seed=0,1")
    assert "keeps the sea distances" in said
    assert [(row["run_key"], row["length"]) for row in rows("a")] == [
        (before["run_key"], before["length"])
    ] * 2
    assert feederlab.replay("a", seed=0).identical
    assert feederlab.solve("a/ports.csv").length < before["length"] / 2
