"""Names for array types. Unless a function says otherwise, rows are dates and columns are regions."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]
