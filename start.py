"""Set av18 up in .venv, then open the dashboard or run the tests. It needs only Python 3.11 or newer.

python3 start.py [options of av18 serve]
python3 start.py test [options of pytest]
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
BROWSER_STARTS = "from tests.browser.harness import chromium\nwith chromium(): pass"


def succeeds(*command: object, quiet: bool = False, timeout: int = 3600) -> bool:
    try:
        return subprocess.run([*map(str, command)], cwd=ROOT, capture_output=quiet, timeout=timeout).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def install(target: str) -> None:
    """Install the project, unless this very pyproject.toml has been installed from this folder already."""
    stamp = ENVIRONMENT / f"installed{target}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {ENVIRONMENT}; the first time takes a minute or two.", flush=True)
    if not succeeds(PYTHON, "-m", "pip", "--version", quiet=True):
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError):
            sys.exit(f"Could not create {ENVIRONMENT}. On Debian and Ubuntu, install python3-venv first.")
    if not succeeds(PYTHON, "-m", "pip", "install", "--quiet", "--editable", target):
        sys.exit("pip could not install av18; its message is above.")
    stamp.write_text(wanted)


def install_from_debian(packages: list[str]) -> None:
    if shutil.which("apt-get"):
        apt = [*(["sudo"] if os.geteuid() else []), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        print(f"Installing {', '.join(packages)} with apt-get.", flush=True)
        succeeds(*apt, "update")
        if succeeds(*apt, "install", "--yes", "--no-install-recommends", "-o=Dpkg::Use-Pty=0", *packages):
            return
    print(f"Install {', '.join(packages)} yourself; until then, the tests that need them are skipped.")


def install_test_tools() -> None:
    missing = [compiler for compiler in ("gcc", "gfortran") if not shutil.which(compiler)]
    if not succeeds(PYTHON, "-c", BROWSER_STARTS, quiet=True):
        print("Fetching a browser for the tests.", flush=True)
        succeeds(PYTHON, "-m", "playwright", "install", "--no-shell", "chromium", quiet=True, timeout=120)
        missing += [] if succeeds(PYTHON, "-c", BROWSER_STARTS, quiet=True) else ["chromium"]
    if missing:
        install_from_debian(missing + ["libc6-dev"] * ("gcc" in missing))


def run(*arguments: str) -> int:
    command = [str(PYTHON), "-m", *arguments]
    if os.name == "posix":
        sys.stdout.flush()
        os.execv(PYTHON, command)  # so that Ctrl-C and the exit status are the command's own
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("av18 needs Python 3.11 or newer.")
    if arguments[:1] != ["test"]:
        install(".")
        return run("dashboard.cli", "serve", *arguments)
    install(".[dev]")
    install_test_tools()
    os.chdir(ROOT)
    return run("pytest", "-n", "2", "--dist", "worksteal", *arguments[1:])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
