"""Names for the kinds of array that travel between modules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.floating[Any]]
Vector = NDArray[np.floating[Any]]
Labels = NDArray[np.signedinteger[Any]]
Indices = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]
