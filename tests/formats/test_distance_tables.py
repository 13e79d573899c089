from pathlib import Path

import numpy as np
import pytest

import feederlab
from feederlab import InputError

ONE_WAY = [[0, 1.5, 9], [8, 0, 2], [3, 7, 0]]
PAIRS = "From,To,Distance (nm)\nH,A,1.5\nH,B,9\nA,H,8\nA,B,2\nB,H,3\nB,A,7\n"
SYMMETRIC = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def read(text, **options):
    Path("table").write_text(text)
    return feederlab.read_ports("table", **options)


@pytest.mark.parametrize(
    "text",
    [
        PAIRS,
        PAIRS + "H,B,12\n",
        ",H,A,B\nH,0,1.5,9\nA,8,0,2\nB,3,7,0\n",
        "Miles between ports\n\nfrom/to;H;A;B\nH;-;1,5;9\nB;3;7;-\nA;8;-;2\n",
        "H A B\nH 0 1.5 9\nA 8 0 2\nB 3 7 0\n",
        "H,A,B\n0,1.5,9\n8,0,2\n3,7,0\n",
        "H\t0\t1.5\t9\nA\t8\t0\t2\nB\t3\t7\t0\n",
    ],
)
def test_the_forms_of_a_table(text):
    ports = read(text)
    assert (ports.names, ports.distance.tolist()) == (("H", "A", "B"), ONE_WAY)


def test_ports_may_be_called_by_numbers_or_x_and_y():
    assert read(",7,8,9\n7,0,1.5,9\n8,8,0,2\n9,3,7,0\n").names == ("7", "8", "9")
    assert read(",H,X,Y\nH,0,1.5,9\nX,8,0,2\nY,3,7,0\n").distance.tolist() == ONE_WAY


def test_half_a_table_is_mirrored_with_a_warning(caplog):
    assert read(",H,A,B\nH,0\nA,1,0\nB,2,3,0\n").distance.tolist() == [
        [0, 1, 2],
        [1, 0, 3],
        [2, 3, 0],
    ]
    assert "one direction only" in caplog.text


def test_separators_of_thousands_follow_the_other_numbers():
    assert read(',H,A\nH,0,"1,234"\nA,"1,200.5",0\n').distance.tolist() == [[0, 1234], [1200.5, 0]]
    with pytest.raises(InputError, match="may mean 1234 or"):
        read(',H,A\nH,0,"1,234"\nA,900,0\n')


def test_a_table_is_cut_down_to_the_listed_ports():
    Path("pairs.csv").write_text(PAIRS + "H,Z,4\n")
    ports = read("name,x,y\nb,0,0\nH,1,1\n", distances="pairs.csv")
    assert (ports.distance.tolist(), ports.unit) == ([[0, 3], [9, 0]], "nm")
    with pytest.raises(InputError, match=r"pairs\.csv: it has no distances for C"):
        read("H\nA\nC\n", distances="pairs.csv")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (PAIRS.replace("A,B,2", "A,B,-2"), "row 5.*negative"),
        (PAIRS.replace("A,B,2", "A,B,far"), "row 5.*not a number"),
        (PAIRS + "H,C,1\n", "no distance, such as A and C"),
        (",H,A\nH,0,1,5\nA,1,0\n", "row 2 has 3 distances"),
    ],
)
def test_a_faulty_table_is_explained(text, said):
    with pytest.raises(InputError, match=said):
        read(text)


@pytest.mark.parametrize(
    ("form", "weights"),
    [
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_tsplib_triangles(form, weights):
    header = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\n"
    assert np.array_equal(read(f"{header}EDGE_WEIGHT_SECTION\n{weights}\n").distance, SYMMETRIC)
    with pytest.raises(InputError, match="needs"):
        read(f"{header}EDGE_WEIGHT_SECTION\n{weights[2:]}\n")


@pytest.mark.parametrize(
    ("kind", "distance"),
    [("EUC_2D", 5), ("CEIL_2D", 6), ("FLOOR_2D", 5), ("MAN_2D", 7), ("MAX_2D", 4), ("ATT", 2)],
)
def test_tsplib_functions_with_a_depot_and_a_limit(kind, distance):
    ports = read(
        f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nDISTANCE: 50\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3.1 4.2\nDEPOT_SECTION\n2\n-1\n"
    )
    assert (ports.distance[0, 1], ports.names, ports.d_max) == (distance, ("2", "1"), 50)
