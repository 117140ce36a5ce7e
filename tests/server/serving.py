"""`routewarp serve` as a process of its own, on a free port of loopback."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import psutil

PATIENCE = 600  # seconds, for kernels to compile on a busy machine


def wait_until(holds):
    deadline = time.monotonic() + PATIENCE
    while not (value := holds()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


class Served:
    def __init__(self, process, log):
        self.process, self._log = process, log
        self.port = int(wait_until(self._listening)[1])
        self.url = f"http://127.0.0.1:{self.port}"

    def _listening(self):
        assert self.process.poll() is None, self.log
        return re.search(r"Listening on http://127\.0\.0\.1:(\d+)\n", self.log)

    @property
    def log(self):
        return self._log.read_text()

    @property
    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [each for each in children if "--multiprocessing-fork" in each.cmdline()]

    def send(self, body, path="/", method="POST", **headers):
        """The connection, with the reply still to come."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
        return connection

    def ask(self, *arguments, **headers):
        return reply_on(self.send(*arguments, **headers))


def reply_on(connection):
    with closing(connection):
        reply = connection.getresponse()
        return reply.status, json.loads(reply.read() or "null")


@contextmanager
def serving(*flags, **environment):
    command = [sys.executable, "-c", "from routewarp.cli import main; main()", "serve", "--port", "0", *flags]
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file, env=os.environ | environment)
        try:
            yield Served(process, log)
        finally:
            process.terminate()
            process.wait(PATIENCE)
