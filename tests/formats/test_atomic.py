import errno
import os

import pytest

from routewarp.formats.atomic import check_writable, write_whole
from routewarp.model.errors import InputError


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "plan.sol"
    write_whole(path, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_whole(path, "new")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_replacing_keeps_a_link_and_the_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_whole(link, b"new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o640)


def test_a_bad_path_is_found_without_writing(tmp_path):
    check_writable(tmp_path / "plan.sol")
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="does not exist"):
        check_writable(tmp_path / "missing" / "plan.sol")
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path)
