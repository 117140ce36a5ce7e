import subprocess
import sys

from click.testing import CliRunner

from routewarp.cli import main


def test_after_compiling_ahead_a_solve_compiles_nothing(tmp_path, monkeypatch):
    def routewarp(*arguments):
        command = [sys.executable, "-c", "from routewarp.cli import main; main()", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stderr

    monkeypatch.setenv("ROUTEWARP_CACHE_DIR", str(tmp_path))
    assert "Compiled 1 of" in routewarp("compile", "instances/random-25.txt")
    assert "Compil" not in routewarp("solve", "instances/mixed-100.txt", "--iterations", "1")


def test_a_cache_that_cannot_be_written_is_refused(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("ROUTEWARP_CACHE_DIR", str(tmp_path / "file"))
    result = CliRunner().invoke(main, ["compile"])
    assert result.exit_code == 2
    assert "set ROUTEWARP_CACHE_DIR" in result.stderr
