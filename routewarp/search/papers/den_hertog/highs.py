"""Runs HiGHS in a process of its own, since it can go for many seconds without a look at its clock or its callbacks."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from routewarp.model.errors import InputError

OLDEST_HIGHSPY = (1, 11)  # Before it, a callback gets a solution as a bare pointer.
WAIT_SECONDS = 0.05
OPTIMAL, INFEASIBLE = "kOptimal", "kInfeasible"


@dataclass
class Outcome:
    status: str = ""  # HiGHS's name for how it ended; empty if it was stopped.
    bound: float = -np.inf
    nodes: int = 0
    failure: str = ""  # What the process said, if it died.


def require_highs() -> None:
    if find_spec("highspy") is None:
        raise InputError('--algorithm mip needs highspy, from the mip extra: pip install ".[mip]"')
    installed = metadata.version("highspy")  # pip holds it to our floor only if it came with the extra
    if tuple(map(int, installed.split(".")[:2])) < OLDEST_HIGHSPY:
        oldest = ".".join(map(str, OLDEST_HIGHSPY))
        raise InputError(f'--algorithm mip needs highspy {oldest} or later, not {installed}: pip install ".[mip]"')


def _converse(process: Any, job: dict[str, Any], inbox: SimpleQueue) -> None:
    try:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            while True:
                inbox.put(pickle.load(process.stdout))
    finally:
        inbox.put(None)


def _listen(inbox: SimpleQueue, found: Callable[[np.ndarray], None], stop: Callable[[], bool]) -> Outcome:
    outcome = Outcome()
    while not outcome.status and not (stop() and inbox.empty()):
        with contextlib.suppress(Empty):
            news = inbox.get(timeout=WAIT_SECONDS)
            if news is None:
                outcome.failure = "its process ended"
                break
            if "values" in news:
                found(np.asarray(news["values"]))
            else:
                outcome = Outcome(**news)
    return outcome


def minimise(job: dict[str, Any], found: Callable[[np.ndarray], None], stop: Callable[[], bool]) -> Outcome:
    """`job` is `Linear.arrays` with an `objective`, a `start` and `options`. `found` gets each better solution."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("highs_worker.py"))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    inbox: SimpleQueue = SimpleQueue()
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=environment,
            start_new_session=True,
        )
        talk = threading.Thread(target=_converse, args=(process, job, inbox), daemon=True)
        try:
            talk.start()
            outcome = _listen(inbox, found, stop)
        finally:
            process.kill()
            talk.join()
            process.communicate()
        if outcome.failure:
            errors.seek(0)
            last_words = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            outcome.failure = last_words or f"{outcome.failure} with status {process.returncode}"
    return outcome
