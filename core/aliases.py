"""Type aliases for NumPy arrays of floats and of integers."""

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Indices = NDArray[np.int64]
