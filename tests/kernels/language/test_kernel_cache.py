import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.kernels.language import kernel_cache
from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.compiler import Compiler, Target
from tests.kernels.language import programs


@pytest.fixture
def compile_afresh(tmp_path, monkeypatch):
    """As a new process would. It returns the notices."""
    monkeypatch.setenv("ROUTEWARP_CACHE_DIR", str(tmp_path / "cache"))

    def run():
        monkeypatch.setattr(Compiler, "_loaded", {})
        notices = []
        CpuBackend(1, notices.append).compiler.kernel(programs.arithmetic, Common(programs.Settings(True, (1,))))
        return notices

    return run


def test_a_kernel_is_compiled_once_with_progress_and_again_if_its_entry_is_damaged(compile_afresh, tmp_path):
    assert compile_afresh()[-1] == "Compiled 1 of 1: arithmetic"
    assert not compile_afresh()
    (entry,) = tmp_path.rglob("*.bin")
    entry.write_bytes(entry.read_bytes()[:-9])
    assert compile_afresh()
    assert not compile_afresh()


def test_a_cache_that_cannot_be_written_only_costs_time(compile_afresh, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert compile_afresh()
    assert kernel_cache.unwritable()


def test_two_that_miss_a_kernel_at_once_build_it_once(tmp_path, monkeypatch):
    pytest.importorskip("fcntl")
    monkeypatch.setenv("ROUTEWARP_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(Compiler, "_loaded", {})
    both_missed, built, claim = threading.Barrier(2), [], kernel_cache.claim
    monkeypatch.setattr(kernel_cache, "claim", lambda *arguments: (both_missed.wait(600), claim(*arguments))[1])
    monkeypatch.setattr(Compiler, "_build", lambda *_: (built.append(1), time.sleep(0.1), b"code")[2])

    def kernel(device):
        compiler = Compiler(Target("builder", ()), bytes, device=device)
        return compiler.kernel(programs.arithmetic, Common(programs.Settings(True, (1,))))

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(kernel, (0, 1))) == [b"code", b"code"]
    assert (len(built), list(tmp_path.rglob("*.lock"))) == (1, [])


@pytest.mark.parametrize(("is_cancelled", "longest_wait"), [(True, 1e9), (False, 0.1)])
def test_a_claim_that_is_never_given_up_is_not_waited_for(is_cancelled, longest_wait, tmp_path, monkeypatch):
    pytest.importorskip("fcntl")
    monkeypatch.setattr(kernel_cache, "LONGEST_WAIT", longest_wait)
    with kernel_cache.claim(tmp_path / "a.bin", lambda: False):
        with kernel_cache.claim(tmp_path / "a.bin", lambda: is_cancelled):
            pass
        assert (tmp_path / "a.lock").exists()


def test_old_entries_leave_and_then_the_least_recently_used(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "KEPT_BYTES", 250)
    for name, days in {"a.bin": 1, "b.bin": 2, "c.bin": 3, "notes.txt": 90, "old.nbc": 31}.items():
        (tmp_path / name).write_bytes(bytes(100 if days < 31 else 1))
        os.utime(tmp_path / name, (time.time() - days * 86_400,) * 2)
    assert kernel_cache.read(tmp_path / "c.bin") is None  # Damaged, but it now counts as used.
    kernel_cache.write(tmp_path / "new.bin", b"code")
    assert {path.name for path in tmp_path.iterdir()} == {"a.bin", "c.bin", "new.bin", "notes.txt"}
    assert kernel_cache.read(tmp_path / "new.bin") == b"code"


def test_an_entry_depends_on_every_formula_that_its_kernel_draws_on(monkeypatch):
    def entry():
        return kernel_cache.entry_for("anneal", ["routewarp.kernels.annealing.steps"], "")

    before, real = entry(), kernel_cache._source
    for changed, matters in ("formulas.load", True), ("language.random_numbers", True), ("sweep.selection", False):
        name = f"routewarp.kernels.{changed}"
        monkeypatch.setattr(kernel_cache, "_source", lambda each, name=name: (b"", []) if each == name else real(each))
        assert (entry() != before) == matters
