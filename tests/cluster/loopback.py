"""A real cluster on this machine's loopback, whose processes a test can kill."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import distributed

PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PATIENCE = 120


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Loopback:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def _start(self, *arguments):
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *PRIVATE]
            self.processes.append(subprocess.Popen(command, stdout=log, stderr=log))
        return self.processes[-1]

    def start_scheduler(self):
        card = self.folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(card))
        until(lambda: card.exists() and card.read_text().endswith("}"))
        self.address = json.loads(card.read_text())["address"]

    def add_workers(self, count, *more):
        options = [*more, "--no-nanny", "--nthreads", "1", "--local-directory", str(self.folder)]
        with self.client() as client:
            before = len(client.nthreads())
            workers = [self._start("worker", self.address, *options) for _ in range(count)]
            client.wait_for_workers(before + count, timeout=PATIENCE)
        return workers

    def client(self):
        return distributed.Client(self.address, set_as_default=False)


@contextmanager
def loopback(folder):
    cluster = Loopback(folder)
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
