"""Spreads independent runs over a cluster, one a worker at a time, so that none disturbs another's timing."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import Any

from routewarp.cluster.connection import with_crew
from routewarp.cluster.crew import Crew, is_loss
from routewarp.model.problem import Problem

MOST_ATTEMPTS = 3  # A run that has lost this many workers is probably what kills them.


def spread(
    address: str,
    function: Callable[..., Any],
    cases: Sequence[Any],
    problem_of: Callable[[Any], Problem],
    finish: Callable[[Any, Any], None],
    log: Callable[[str], None],
) -> None:
    """Calls `finish(case, outcome)` here, once for each case, with None if workers keep dying under it.

    The outcome is that of `function(problem, case, cores, cancelled)` on a worker.
    """
    waiting, attempts, done = deque(range(len(cases))), Counter[int](), deque[tuple[Any, Any]]()

    def hand_in() -> bool:
        """Outside the workers' jobs, so that a full disk here is not held against a worker."""
        while done:
            finish(*done.popleft())
        return False

    async def work(crew: Crew) -> None:
        async def job(worker: str) -> None:
            number = waiting.popleft()
            case = cases[number]
            try:
                done.append((case, await crew.call(worker, function, problem_of(case), case)))
            except BaseException as error:
                attempts[number] += is_loss(error)
                waiting.appendleft(number)
                raise

        def wanted() -> bool:
            while waiting and attempts[waiting[0]] >= MOST_ATTEMPTS:
                done.append((cases[waiting.popleft()], None))
            return bool(waiting)

        try:
            await crew.staff(job, wanted, hand_in)
        finally:
            hand_in()

    with_crew(address, work, log)
