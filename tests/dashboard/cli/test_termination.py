"""A command that is told to end leaves nothing half written."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import av18model as av18
from dashboard.cli.main import main
from tests.support import ROOT

# While the matrix is being written, it waits once for a line of input.
WAITING = """
import glob

import av18model as av18


class Waiting(av18.Rational):
    has_waited = False

    def __call__(self, q):
        if glob.glob(".av18-*") and not self.has_waited:
            self.has_waited = True
            print("waiting", flush=True)
            input()
        return super().__call__(q)
"""


def signalled(folder, number, handler_at_start):
    """Send a signal to a command that is half way through writing v.csv, and return its exit status."""
    (folder / "waiting.py").write_text(WAITING)
    (folder / "v.csv").write_text("old")
    program = (
        f"import signal, sys; signal.signal({int(number)}, signal.{handler_at_start.name}); "
        "from av18model.launcher import main; sys.exit(main())"
    )
    arguments = ["matrix", "1S0", "--form", "waiting.py:Waiting", "--mesh", "0,1:2", "--out", "v.csv"]
    with subprocess.Popen(
        [sys.executable, "-c", program, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        try:
            assert process.stdout.readline() == b"waiting\n"
            assert list(folder.glob(".av18-*"))
            process.send_signal(number)
            _, errors = process.communicate(b"\n", timeout=60)
        finally:
            process.kill()
    assert b"Traceback" not in errors
    assert sorted(path.name for path in folder.iterdir()) == ["v.csv", "waiting.py"]
    return process.returncode


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without telling it")
class TestASignal:
    @pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
    def test_it_ends_the_command_and_leaves_only_the_old_file(self, name, tmp_path):
        number = getattr(signal, name)
        assert signalled(tmp_path, number, signal.SIG_DFL) == 128 + number
        assert (tmp_path / "v.csv").read_text() == "old"

    def test_under_nohup_a_closed_terminal_does_not_end_the_command(self, tmp_path):
        assert signalled(tmp_path, signal.SIGHUP, signal.SIG_IGN) == 0
        assert "k_out" in (tmp_path / "v.csv").read_text()


def test_the_library_leaves_a_programs_signals_alone(tmp_path):
    before = signal.getsignal(signal.SIGTERM)
    during = set()
    av18.save_matrix(tmp_path / "v.csv", "1S0", [1.0], progress=lambda _: during.add(signal.getsignal(signal.SIGTERM)))
    assert during == {before}


def test_a_call_from_python_leaves_the_signals_alone_and_runs_in_any_thread(tmp_path):
    before = signal.getsignal(signal.SIGTERM)
    arguments = ["matrix", "1S0", "--mesh", "0,1:2", "--out", str(tmp_path / "v.csv")]
    assert main(arguments) == 0
    assert signal.getsignal(signal.SIGTERM) is before
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(main, arguments).result() == 0
