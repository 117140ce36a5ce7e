"""The workers and the line of requests that wait for them. A thread minds each worker, and replaces one that ends."""

import queue
import threading
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress

from routewarp.formats.vroom.request import Request
from routewarp.server.settings import Settings
from routewarp.server.worker import Reply, Worker, log

IDLE_SECONDS = 0.2  # Between looks at a worker that has nothing to do.
RETRY_SECONDS = 1.0


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._closing = settings, threading.Event()
        self._line: queue.SimpleQueue[Future[Reply]] = queue.SimpleQueue()
        self._requests: dict[Future[Reply], Request] = {}  # Apart from the line, so that a cancelled one is freed.
        self._workers = [Worker(settings) for _ in range(settings.workers)]

    def start(self) -> None:
        """Returns once every worker has loaded its kernels."""
        if not all(worker.warm_up(self._closing.is_set) for worker in self._workers):
            raise OSError("a worker ended before it had loaded the kernels; `routewarp doctor` checks the installation")
        for slot in range(len(self._workers)):
            threading.Thread(target=self._mind, args=(slot,), daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        for worker in self._workers:
            worker.end()

    @property
    def is_healthy(self) -> bool:
        return any(worker.is_ready for worker in self._workers)

    def submit(self, request: Request) -> "Future[Reply]":
        """Cancelling the future takes the request out of the line, or ends its search."""
        future: Future[Reply] = Future()
        self._requests[future] = request
        future.add_done_callback(self._requests.pop)
        self._line.put(future)
        return future

    def _mind(self, slot: int) -> None:
        while not self._closing.is_set():
            if self._workers[slot].is_ready:
                self._serve_next(self._workers[slot])
            elif not self._replace(slot):
                self._closing.wait(RETRY_SECONDS)

    def _serve_next(self, worker: Worker) -> None:
        with suppress(queue.Empty, InvalidStateError):
            future = self._line.get(timeout=IDLE_SECONDS)
            if not worker.is_ready:
                self._line.put(future)
            elif request := self._requests.get(future):
                future.set_result(worker.answer(request, future.cancelled))

    def _replace(self, slot: int) -> bool:
        log("A worker has ended; starting another.")
        try:
            self._workers[slot] = Worker(self._settings)
        except OSError as error:
            log(f"Error: {error}")
            return False
        return self._workers[slot].warm_up(self._closing.is_set)
