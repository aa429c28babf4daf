import io
import os
import subprocess
import sys

from dashboard.cli.output import prepare_streams


def test_a_file_gets_utf_8_under_a_legacy_locale():
    command = [sys.executable, "-m", "dashboard.cli", "tables", "--at-q", "1"]
    written = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}).decode()
    assert "q = 1 fm⁻¹" in written and "Ṽ" in written and "?" not in written


def test_a_legacy_terminal_gets_the_escapes_of_its_missing_symbols(monkeypatch):
    terminal = type("Terminal", (io.TextIOWrapper,), {"isatty": lambda self: True})(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    prepare_streams()
    print("Λ = 7", end="", flush=True)
    assert terminal.buffer.getvalue() == rb"\u039b = 7"
