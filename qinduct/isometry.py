"""The exact matrix that a rounded or partial one stands for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def nearest_isometry(matrix: NDArray[Any]) -> NDArray[Any]:
    """The nearest matrix with orthonormal rows or columns: a unitary, if it is square."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    nearest: NDArray[Any] = left @ right
    return nearest
