"""The file of records: one JSON object a line, one line a run, only ever appended to or replaced whole."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import filelock

from routewarp.bench.case import Case
from routewarp.formats.atomic import write_whole
from routewarp.formats.bounded_json import parse_json
from routewarp.model.errors import InputError

FORMAT, VERSION = "routewarp-record", 1
FILE_NAME = "records.jsonl"

Record = dict[str, Any]


def make_record(experiment: str, case: Case, reference: dict[str, Any] | None, outcome: dict[str, Any]) -> Record:
    """An outcome has an `error` or a `result`, and the `machine` if that is known."""
    head = {"format": FORMAT, "version": VERSION, "key": case.key, "experiment": experiment}
    finished = datetime.now(UTC).isoformat(timespec="seconds")
    blank = dict.fromkeys(("machine", "error", "result"))
    return {**head, "finished": finished, "case": asdict(case), "reference": reference, **blank, **outcome}


def _line(record: Record) -> bytes:
    return json.dumps(record).encode() + b"\n"


def read_records(path: Path) -> list[Record]:
    """A last line that a kill or a full disk cut short is no record. Damage anywhere else is refused."""
    try:
        lines = path.read_bytes().split(b"\n")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    records = []
    for number, line in enumerate(lines, 1):
        try:
            record = parse_json(line)
        except ValueError:
            if number == len(lines) or not line.strip():
                continue
            record = None
        if not (isinstance(record, dict) and record.get("format") == FORMAT):
            raise InputError(f"{path}, line {number}: is not a record of `routewarp bench run`; mend it or delete it")
        if record.get("version") != VERSION:
            raise InputError(f"{path}, line {number}: version {record.get('version')} needs a newer routewarp")
        records.append(record)
    return records


class Journal:
    """The records of one folder, for the one process that holds its lock."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.records = read_records(path) if path.exists() else []
        if path.exists() and not path.read_bytes().endswith(b"\n"):
            self._rewrite()

    def _rewrite(self) -> None:
        write_whole(self.path, b"".join(map(_line, self.records)))

    def forget_failures(self, keys: set[str]) -> None:
        self.records = [record for record in self.records if not (record["error"] and record["key"] in keys)]
        self._rewrite()

    def append(self, record: Record) -> None:
        with self.path.open("ab") as file:
            file.write(_line(record))
            file.flush()
            os.fsync(file.fileno())
        self.records.append(record)


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """The system drops the lock when its holder dies, so a killed run leaves nothing to clear away."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(folder / ".lock").acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(
            f"{folder}: another `bench run` is writing there; wait for it, or choose another --out"
        ) from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder for records: {error.strerror}") from None
    with lock:
        yield Journal(folder / FILE_NAME)
