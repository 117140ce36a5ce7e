"""Where the sweep keeps the moves that TS-I may not make."""

import numpy as np

from routewarp.kernels.sweep.route_pairs import PAIR_LAYERS, PAIR_VALUE


def inside_move_cells(solutions: int, routes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An index into the table of route pairs: the values of each route's best allowed and tabu move with itself."""
    layers, diagonal = np.arange(PAIR_VALUE, solutions * PAIR_LAYERS, PAIR_LAYERS // 2), np.arange(routes)
    return layers[:, None], diagonal, diagonal
