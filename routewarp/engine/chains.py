"""A batch of annealing chains in a device's memory, and the launches that open, advance and close them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from routewarp.engine.engine import Engine, bytes_of
from routewarp.engine.fixed_point.scaling import float32_bits
from routewarp.kernels.annealing import batch, chain
from routewarp.kernels.annealing.closing import Closing, close_chain
from routewarp.kernels.annealing.merging import merge_trials
from routewarp.kernels.annealing.opening import Opening, open_chain
from routewarp.kernels.annealing.ruin import SIXTEENTHS
from routewarp.kernels.annealing.steps import REWEIGH_EVERY, Annealing, Steps, Workplace, anneal
from routewarp.kernels.annealing.trials import RESULT_ROWS, Trials
from routewarp.kernels.annealing.trying import stage_arcs, try_steps
from routewarp.kernels.formulas.day import DAY_ROWS
from routewarp.kernels.formulas.fleet import BY_LOSS, BY_PRIZE, SERVE_ALL
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.prices import DOUBLING
from routewarp.kernels.formulas.staging import staged_rows
from routewarp.kernels.language.backend import Buffer
from routewarp.kernels.language.random_numbers import FRACTION_BITS

# A launch is the unit of work on every device, so its length is part of what a seed means. At 100 nodes it has 1,500
# steps: enough to pay for staging arcs, and short enough for a GPU's watchdog.
LAUNCH_WORK = 300_000
STEP_OVERHEAD = 100  # What a step costs besides its scans, in places.
SCANS_A_STEP = 10
SLOT_WORK = 50  # Opening or closing a slot takes about as long as this many moves.
WIDE = 2  # Teams for each chain, from which trials pay.
# Steps that all teams try between two merges, and the fewest that each does. Few teams are threads, which are slow to
# start; many are a GPU's.
TRIED_A_LAUNCH, FEWEST_TRIED = 4096, 20
REVERSING = 0.1  # The share of steps that also reverse a stretch, where direction makes no difference.
KICK = 5  # A trial begins this many times hotter.
# The share of bold steps where roads are missing, and in problems so small that steps are plentiful.
BOLD_ON_SPARSE, BOLD_ON_TINY, TINY = 0.5, 0.25, 30
CHAINS_A_TEAM = 8  # Between looks at the clock.
STAGED_BYTES = 1 << 24  # For a team's staged arcs. Larger chains gather theirs again as needed.


@dataclass(frozen=True)
class Ruin:
    removed: float = 10  # Stops in a step, on average.
    longest_string: int = 10
    crossing: float = 0.1  # The share of steps that also exchange two tails.
    feasible_share: float = 0.5  # Of the time that each rule should hold, where its weight adapts.
    adaptation: float = 0.003  # Doublings in one adjustment. Quick weights swing, and cost up to 2% of quality.
    prize: float = 0.0  # For leaving a node out, in units of cost.

    @property
    def skipping(self) -> int:
        """With a fleet: a mere insertion serves all that fit, and an infinite prize leaves out what matters least."""
        return SERVE_ALL if not self.removed else BY_LOSS if self.prize == math.inf else BY_PRIZE


class Chains:
    """`groups` of up to `group_size` chains, each of up to `slots` slots.

    `width` teams work on them. With far more teams than chains the batch is *wide*: several try steps on one chain.
    """

    STEPS_A_REWEIGHING = REWEIGH_EVERY

    def __init__(
        self,
        engine: Engine,
        ruin: Ruin,
        groups: int,
        group_size: int,
        slots: int,
        length: int,
        usual: float,
        width: int = 1,
    ) -> None:
        self.is_wide = width >= max(WIDE * groups * usual, groups * group_size, 2)
        trials = width // groups if self.is_wide else 0
        self._engine, self._ruin, self._slots, self._groups, self._trials = engine, ruin, slots, groups, trials
        self.size, self.nominal_size = groups * group_size, 0
        self.patience, self.bonus, self.typical_arc = 0.0, 0.0, 0.0  # As in `Steps`, but in units of cost.
        self._bold_share = BOLD_ON_SPARSE if engine.fixed.is_sparse else BOLD_ON_TINY * (engine.count <= TINY)
        self.step_work = slots + STEP_OVERHEAD
        instance, self._items = engine.instance, groups * (trials or group_size)
        state, arc_rows = (chain.state_rows(instance), slots), staged_rows(instance)
        room = max(STAGED_BYTES // (4 * slots * arc_rows), 2)
        cached = 1 << min(slots.bit_length(), room.bit_length() - 1)
        self._shares_arcs = trials > 0 and cached >= slots
        arcs = ((min(cached, slots) + 1) * arc_rows, slots)
        lasting = [
            (1, batch.ROW_ROWS, length),
            (1, self.size, batch.MEMBER_COLUMNS),
            (1, self.size, len(engine.price_row())),
            (self.size, chain.slot_rows(instance), slots),
            (self.size, *state),
            (self.size, chain.link_rows(instance), slots),
            (1, 1, groups),
        ]
        handed_in = [(groups * trials, *state), (1, RESULT_ROWS, self._items)]
        shared_arcs = (self.size * self._shares_arcs, *arcs)
        day, own_arcs = (DAY_ROWS, engine.longest_day(slots)), (1, 1, 1) if self._shares_arcs else (1, *arcs)
        each_team = bytes_of((1, *day), (1, chain.SCRATCH_ROWS, slots), (2, *state), own_arcs)
        left = engine.require(
            bytes_of(*lasting, *handed_in, shared_arcs) + each_team, f"A batch of {self._items:,} searches"
        )
        teams = self._teams = min(engine.backend.teams, self._items, 1 + left // each_team)
        own = [
            (teams, *day),
            (teams, chain.SCRATCH_ROWS, slots),
            (2 * teams, *state),
            shared_arcs if self._shares_arcs else (teams, *arcs),
        ]
        self._buffers = [*map(engine.backend.allocate, [*lasting, *own, *handed_in])]
        self.rows, self.members, self.prices, *_, self.counts = self._buffers[: len(lasting)]
        tables = [each.table for each in self._buffers]
        self.batch = batch.Batch._make([*tables[: len(lasting) + 1], group_size, ruin.skipping])
        self._workplace = Workplace._make([*tables[len(lasting) + 1 : -2], 0 if self._shares_arcs else cached])
        self._handed_in = Trials._make([*tables[-2:], trials])

    @property
    def steps_per_launch(self) -> int:
        most = max(LAUNCH_WORK // self.step_work, 1)
        return min(most, max(TRIED_A_LAUNCH // self._items, FEWEST_TRIED)) if self.is_wide else most

    def gain(self, chains: float) -> float:
        """About how many steps of a lone team one step is worth, when the teams are shared among that many chains."""
        return math.sqrt(max(self._items / max(chains, 1), 1)) if self.is_wide else 1.0

    def open(self, members: range | None = None) -> None:
        """From the spans that `members` names in `rows`."""
        job = Opening(self.batch, round(SIXTEENTHS * self._ruin.removed), self._ruin.longest_string)
        self._engine.launch(open_chain, job, members or range(self.size), SLOT_WORK * self._slots, self._teams)
        if self._shares_arcs:
            work = self._slots**2 * self.size / self._items
            self._engine.launch(stage_arcs, self._job(0, 0, 0.0), range(self._items), work, self._teams)

    def close(self, target: Buffer, which: int) -> None:
        job = Closing(self.batch, target.table, which)
        self._engine.launch(close_chain, job, range(self.size), SLOT_WORK * self._slots, self._teams)

    def _job(self, seed: int, steps: int, temperature: float) -> Annealing:
        fixed, ruin = self._engine.fixed, self._ruin
        pace = DOUBLING * ruin.adaptation * (steps * self.gain(self.size) / REWEIGH_EVERY if self._trials else 1)
        settings = Steps(
            seed=seed,
            number=steps,
            nominal_size=0 if self._trials else self.nominal_size,
            heat=float32_bits(min(temperature * fixed.cost_scale, MOST_PENALTY) / (1 << FRACTION_BITS)),
            typical_arc=fixed.price(self.typical_arc),
            crossing=round(256 * ruin.crossing),
            reversing=round(256 * REVERSING) if fixed.is_reversible else 0,
            bold=round(256 * self._bold_share) if ruin.removed else 0,
            prize=fixed.price(ruin.prize),
            patience=max(fixed.price(self.patience), 1) if self.patience else 0,
            bonus=fixed.price(self.bonus),
            heavier=int(pace * ruin.feasible_share),
            kick=float32_bits(KICK),
            lighter=int(pace * (1 - ruin.feasible_share)),
        )
        return Annealing(self.batch, self._workplace, settings, self._handed_in)

    def run(
        self, steps: int, temperature: float, rng: np.random.Generator, stop: Callable[[], bool], repeats: int = 1
    ) -> None:
        """Up to `steps_per_launch` steps for each chain, at a temperature in units of cost."""
        engine, job = self._engine, self._job(int(rng.integers(1 << 31)), steps, temperature)
        work = SCANS_A_STEP * steps * self.step_work
        if self.is_wide:
            for _ in range(repeats):
                engine.launch(try_steps, job, range(self._items), work, self._teams)
                engine.launch(merge_trials, job, range(self.size), self._slots, self._teams)
            return engine.backend.wait()
        at_once = CHAINS_A_TEAM * self._teams
        for first in range(0, self._items, at_once):
            if first and stop():
                return
            engine.launch(anneal, job, range(first, min(first + at_once, self._items)), work, self._teams)
            engine.backend.wait()  # Or a GPU's queue would run on past the time limit.
