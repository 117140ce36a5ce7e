"""TSPLIB's nine ways to lay out an EDGE_WEIGHT_SECTION."""

import numpy as np

from routewarp.formats.numbers import Block

# Whether the numbers fill the lower triangle row by row, and whether they include the diagonal.
# The matrix is symmetric, so one triangle by columns is the other by rows.
TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}
LAYOUTS = ("FULL_MATRIX", *TRIANGLES)


def read_matrix(block: Block, layout: str, size: int) -> np.ndarray:
    if layout == "FULL_MATRIX":
        return _exactly(block, size * size, layout, size).reshape(size, size)
    lower, diagonal = TRIANGLES[layout]
    values = _exactly(block, size * (size + 1 if diagonal else size - 1) // 2, layout, size)
    triangle = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    filled = triangle if lower else triangle.T
    matrix = np.zeros((size, size))
    matrix[filled] = matrix.T[filled] = values
    return matrix


def _exactly(block: Block, count: int, layout: str, size: int) -> np.ndarray:
    if len(block.values) != count:
        cause = f"{block.name} has {len(block.values)} numbers, but a {layout} of DIMENSION {size} has {count}"
        raise block.error(cause, count)
    return block.values
