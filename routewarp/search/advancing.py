"""Takes a batch of chains through steps, launch by launch, within a phase of the budget."""

import math
from collections.abc import Callable

from routewarp.engine.chains import Chains
from routewarp.search.run import Run
from routewarp.search.step_budget import Phase

MOST_REPEATS = 10


def advance(
    run: Run, chains: Chains, steps: float, count: float, phase: Phase, temperature: Callable[[], float]
) -> bool:
    """As much as that many steps for each of `count` chains. False if the phase was over before that.

    A step that several teams try at once is worth more than one: see `Chains.gain`.
    """
    gain = chains.gain(count)
    launches = math.ceil(steps / gain / chains.steps_per_launch)
    if chains.is_wide:  # Its launches are so short that the host's part of each would count.
        each, repeats = chains.steps_per_launch, min(launches, MOST_REPEATS)
    else:
        each, repeats = math.ceil(steps / launches), 1
    for _ in range(math.ceil(launches / repeats)):
        if not (taken := phase.next_steps(each, count * gain * repeats)):
            return False
        chains.run(taken, temperature(), run.rng, run.halted, repeats)
    return True
