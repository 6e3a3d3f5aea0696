"""The name that the numerical code gives its arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
