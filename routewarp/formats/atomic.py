"""Writes a file whole or not at all."""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path

from routewarp.model.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that `write_whole` would fail on, while there is still no work to lose."""
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise InputError(f"{path}: is a folder, but a file name is needed")
        if not target.parent.is_dir():
            raise InputError(f"{path}: the folder {Path(path).parent} does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written: the file is read-only")
        if not _is_stream(path):
            tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise _failure(path, error) from None


def write_whole(path: str | os.PathLike[str], data: bytes | str) -> None:
    """Replace the file in one step, so that a full disk or a kill leaves the old one as it was. Text is UTF-8."""
    content = data.encode() if isinstance(data, str) else data
    try:
        if _is_stream(path):
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise _failure(path, error) from None


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".routewarp-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # a new file, or a file system with no modes
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: str | os.PathLike[str]) -> bool:
    """A pipe or a device must be written to, never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _failure(path: str | os.PathLike[str], error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written: {error.strerror or error}")
