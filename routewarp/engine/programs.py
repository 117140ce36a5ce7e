"""The shared kernels, by the work that needs them. A driver lists those that it uses, and they compile side by side."""

from routewarp.kernels.annealing.steps import anneal
from routewarp.kernels.sweep.applying import apply_moves
from routewarp.kernels.sweep.insertions import price_insertions
from routewarp.kernels.sweep.packed import summarise
from routewarp.kernels.sweep.regret import choose_candidate
from routewarp.kernels.sweep.regret_insertion import insert_pending
from routewarp.kernels.sweep.route_pairs import sweep_route
from routewarp.kernels.sweep.selection import select_moves
from routewarp.kernels.sweep.tabulation import tabulate_route

ANNEALING = (anneal,)  # Construction and repair too.
PACKING = (summarise,)
DESCENT = (sweep_route, *PACKING, select_moves, apply_moves)
PLACES = (price_insertions, *PACKING)
REGRET = (insert_pending, choose_candidate)
EVALUATOR = (tabulate_route, *DESCENT, *PLACES)
