"""Keeps machine code in the user's cache directory, since an install may be read-only."""

import contextlib
import hashlib
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).parents[2]
KEPT_DAYS = 30  # Since an entry was last used.
KEPT_BYTES = 256 << 20
DIGEST_BYTES = 32
LONGEST_WAIT, POLL = 60, 0.05  # Seconds, for another process that compiles the same kernel. It may be suspended.


def cache_folder() -> Path:
    return Path(os.environ.get("ROUTEWARP_CACHE_DIR") or user_cache_path("routewarp", appauthor=False))


def unwritable() -> str | None:
    """Why nothing can be kept, if that is so."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_folder()).close()
    except OSError as error:
        return error.strerror
    return None


@cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """A module's digest, and all that it may import from the package. A name that is no module has no text."""
    path = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    text = path.read_text(encoding="utf-8") if path.is_file() else ""
    imported = []
    for parent, names in re.findall(r"^from (routewarp[\w.]*) import (\([^)]*|.*)", text, re.MULTILINE):
        is_package = PACKAGE.joinpath(*parent.split(".")[1:]).is_dir()
        imported += [f"{parent}.{name}" for name in re.findall(r"\w+", names)] if is_package else [parent]
    return hashlib.sha256(text.encode()).digest(), imported


def entry_for(name: str, modules: list[str], settings: str) -> Path:
    """Where the code is kept that these modules, and all that they draw on, give with these settings."""
    found, pending = set(), list(modules)
    while pending:
        if (module := pending.pop()) not in found:
            found.add(module)
            pending += _source(module)[1]
    digest = hashlib.sha256(b"".join(_source(module)[0] for module in sorted(found)) + settings.encode())
    return cache_folder() / "kernels" / f"{name}-{digest.hexdigest()[:20]}.bin"


def read(entry: Path) -> bytes | None:
    """None for an entry that is missing or damaged."""
    try:
        content = entry.read_bytes()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        os.utime(entry)
    code = content[DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == content[:DIGEST_BYTES] else None


def write(entry: Path, code: bytes) -> None:
    """With nowhere to write, the kernel is just compiled again in the next run."""
    with contextlib.suppress(OSError):
        entry.parent.mkdir(parents=True, exist_ok=True)
        _evict(entry.parent)
        with tempfile.NamedTemporaryFile(dir=entry.parent, suffix=".part", delete=False) as file:
            file.write(hashlib.sha256(code).digest() + code)
        os.chmod(file.name, 0o644)  # An image is often built by one user and run by another.
        os.replace(file.name, entry)


@contextlib.contextmanager
def claim(entry: Path, is_cancelled: Callable[[], bool]) -> Iterator[None]:
    """Wait for any other process that is making this entry. Without file locks, both just make it."""
    path, deadline = entry.with_suffix(".lock"), time.monotonic() + LONGEST_WAIT
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, ImportError):
            import fcntl

            path.parent.mkdir(parents=True, exist_ok=True)
            file = held.enter_context(path.open("ab"))
            while not is_cancelled() and time.monotonic() < deadline:
                with contextlib.suppress(BlockingIOError):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    held.callback(_remove, path)
                    break
                time.sleep(POLL)
        yield


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def _evict(folder: Path) -> None:
    """Remove the entries that have long lain unused, and the least recently used beyond the size that is kept."""
    entries = []
    for path in folder.rglob("*"):
        with contextlib.suppress(OSError):
            if path.suffix in (".bin", ".part", ".lock", ".nbi", ".nbc"):  # Version 0.1 wrote the last two.
                status = path.stat()
                entries.append((status.st_mtime, status.st_size, path))
    total, oldest = 0, time.time() - KEPT_DAYS * 86_400
    for used, size, path in sorted(entries, reverse=True):
        total += size
        if used < oldest or total > KEPT_BYTES:
            path.unlink(missing_ok=True)
