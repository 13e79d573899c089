"""Hours are worked out from distances, so a speed is refused where there are none."""

import pytest

import feederlab
from helpers import BALTIC


def test_a_speed_is_refused_on_distances_in_degrees():
    with pytest.raises(feederlab.InputError, match="not allowed on distances in degrees"):
        feederlab.solve(BALTIC, metric="euclidean", speed=14, max_hours=168)
