"""Runs the default solver on the modelled device."""

import textwrap
import time
from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from routewarp.cpu_fallback.modelled import ASSUMPTIONS, ModelledDevice
from routewarp.model.problem import Problem
from routewarp.model.result import Result
from routewarp.search import memetic
from routewarp.search.attempts import Request, run_on
from routewarp.search.run import Budget
from routewarp.search.settings import Config, load_settings
from routewarp.solver import result_of, screen

LINE_WIDTH = 100


class Modelled(NamedTuple):
    result: Result  # Its seconds are modelled.
    cpu_seconds: float  # What playing the device took here, with loading the problem and without compiling.

    def summary(self) -> str:
        result, plan = self.result, self.result.plan
        found = f"cost {plan.cost:.2f}, vehicles {plan.vehicles}" if plan.feasible else "no feasible plan"
        lines = [
            f"Modelled plan     {found}",
            f"Modelled seconds  {result.seconds:.3f}",
            f"CPU seconds       {self.cpu_seconds:.1f}, which playing the model took on this machine",
            textwrap.fill(f"No GPU was measured. The model assumes that {ASSUMPTIONS}.", LINE_WIDTH),
        ]
        return "\n".join(lines)


def solve_modelled(
    problem: Problem, seconds: float, seed: int, config: Config = None, log: Callable[[str], None] = lambda _: None
) -> Modelled:
    settings = load_settings(memetic.Settings, "memetic", config)
    request = Request(
        problem, "memetic", memetic, settings, Budget(seconds), seed, None, screen(problem, False), log=log
    )
    import_module("scipy.spatial")  # Part of starting up, like compiling.
    began = time.process_time()
    return Modelled(result_of(run_on(request, ModelledDevice(log))), time.process_time() - began)
