"""The faults that `bench faults` plants must keep up with the source."""

from benchmarks.faults import FAULTS, ROOT


def test_each_fault_has_one_place_in_the_source():
    lost = [
        (file, right)
        for file, faults in FAULTS.items()
        for right, _ in faults
        if (ROOT / "pipeline/feederlab" / file).read_text().count(right) != 1
    ]
    assert not lost
