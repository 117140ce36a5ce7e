"""The shared kernels, by the work that needs them. A driver lists those that it uses, and they compile side by side."""

from routewarp.kernels.annealing.closing import close_chain
from routewarp.kernels.annealing.cutting import cut_pieces
from routewarp.kernels.annealing.merging import merge_trials
from routewarp.kernels.annealing.opening import open_chain
from routewarp.kernels.annealing.savings import join_by_savings
from routewarp.kernels.annealing.steps import anneal
from routewarp.kernels.annealing.trying import stage_arcs, try_steps
from routewarp.kernels.sweep.applying import apply_moves
from routewarp.kernels.sweep.insertions import price_insertions
from routewarp.kernels.sweep.regret_insertion import insert_pending
from routewarp.kernels.sweep.route_pairs import sweep_route
from routewarp.kernels.sweep.selection import select_moves
from routewarp.kernels.sweep.summarising import summarise
from routewarp.kernels.sweep.tabulation import tabulate_route

ANNEALING = (anneal, open_chain, close_chain)  # Construction and repair too.
PIECES = (cut_pieces,)
SAVINGS = (join_by_savings,)
TRIALS = (try_steps, merge_trials, stage_arcs)
PACKING = (summarise,)
DESCENT = (sweep_route, *PACKING, select_moves, apply_moves)
PLACES = (price_insertions, *PACKING)
REGRET = (insert_pending,)
EVALUATOR = (tabulate_route, *DESCENT, *PLACES)
