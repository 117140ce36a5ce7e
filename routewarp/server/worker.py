"""A process that keeps the kernels loaded and answers one request at a time, so that a crash costs only that one."""

import json
import multiprocessing
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import psutil

from routewarp import dispatch
from routewarp.formats.vroom.errors import Code, refusal, refusal_for
from routewarp.formats.vroom.reading import read_request
from routewarp.formats.vroom.request import Request
from routewarp.model.errors import InputError, InputWarning
from routewarp.server.settings import Settings

LOOK_SECONDS = 0.05  # Between looks at whether the client is still there.
USUAL_CAPACITIES = (1, 2)


class Reply(NamedTuple):
    code: int
    body: bytes

    @classmethod
    def of(cls, answer: dict[str, Any]) -> "Reply":
        return cls(answer["code"], json.dumps(answer, separators=(",", ":")).encode())


class Worker:
    """The server's end of it. It sends a request and gets a reply; a None in between stops the search."""

    def __init__(self, settings: Settings) -> None:
        spawn = multiprocessing.get_context("spawn")
        self._limits, self._is_warm = settings.limits, False
        self._pipe, theirs = spawn.Pipe()
        self._process = spawn.Process(target=_work, args=(theirs, settings), daemon=True)
        self._process.start()
        theirs.close()

    @property
    def is_ready(self) -> bool:
        return self._is_warm and self._process.is_alive()

    def warm_up(self, given_up: Callable[[], bool]) -> bool:
        """Whether it came to load its kernels."""
        with suppress(EOFError, OSError):
            while not (self._is_warm or given_up()):
                self._is_warm = self._pipe.poll(LOOK_SECONDS) and self._pipe.recv()
        return self._is_warm

    def answer(self, request: Request, abandoned: Callable[[], bool]) -> Reply:
        allowed = self._limits.seconds + self._limits.grace_seconds
        deadline, is_told = time.monotonic() + allowed, False
        try:
            self._pipe.send(request)
            while time.monotonic() < deadline:
                if self._pipe.poll(LOOK_SECONDS):
                    return self._pipe.recv()
                if abandoned() and not is_told:
                    self._pipe.send(None)
                    is_told = True
            trouble = f"no answer within this server's limit of {allowed:g} s"
        except (EOFError, OSError):
            trouble = "internal error: the solver's process ended"
        self.end()
        return Reply.of(refusal(Code.INTERNAL, trouble))

    def end(self) -> None:
        """With any compilers that it has started."""
        self._is_warm = False
        with suppress(psutil.Error):
            for child in psutil.Process(self._process.pid).children() if self._process.is_alive() else ():
                child.kill()
        self._process.kill()
        self._process.join()


def log(message: object, *_: Any, **__: Any) -> None:
    print(message, file=sys.stderr, flush=True)


def _work(pipe: Connection, settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server to handle.
    warnings.simplefilter("always", InputWarning)  # Or each one's text would be remembered.
    warnings.showwarning = lambda message, *_, **__: log(f"Warning: {message}")
    for request in _usual_requests():
        if (answer := _answer(request, Settings(), lambda: False))["code"] == Code.INTERNAL:
            sys.exit(answer["error"])
    with suppress(EOFError, OSError):  # The server has ended.
        pipe.send(True)
        while True:
            if request := pipe.recv():
                pipe.send(Reply.of(_answer(request, settings, pipe.poll)))


def _answer(request: Request, settings: Settings, abandoned: Callable[[], bool]) -> dict[str, Any]:
    options = request.options.over(settings.defaults)
    options = options._replace(threads=min(options.threads or settings.threads, settings.threads))
    try:
        return dispatch.answer(
            request, options, settings.routers, longest=settings.limits.seconds, abandoned=abandoned, log=log
        )
    except Exception as error:
        if not isinstance(error, InputError):
            traceback.print_exc()
        return refusal_for(error)


def _usual_requests() -> Iterator[Request]:
    """One of each kind of problem that most requests are: with and without times."""
    for capacities in USUAL_CAPACITIES:
        for shift in {}, {"time_window": [0, 5]}:
            vehicle = {"id": 0, "start_index": 0, "end_index": 0, "capacity": [2] * capacities, **shift}
            jobs = [{"id": index, "location_index": index, "delivery": [1] * capacities} for index in (1, 2, 3)]
            matrix = [[abs(origin - target) for target in range(4)] for origin in range(4)]
            yield read_request({"vehicles": [vehicle], "jobs": jobs, "matrix": matrix})
