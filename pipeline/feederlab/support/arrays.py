"""The type of array that most of the source works with."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
