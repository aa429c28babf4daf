"""Set av18 up in .venv, then open the dashboard or run the tests. It needs only Python 3.11 or newer.

python3 start.py [options of av18 serve]
python3 start.py test [--quick] [options of pytest]

--quick leaves out the slow tests and the browser tests, and so needs no browser and no compiler.
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OUR_MARK = "created-by-start-py"
CONSTRAINTS = ROOT / "constraints.txt"
BROWSER_STARTS = "from tests.browser.harness import chromium\nwith chromium(): pass"


def succeeds(*command: object, quiet: bool = False, timeout: int = 3600) -> bool:
    try:
        return subprocess.run([*map(str, command)], cwd=ROOT, capture_output=quiet, timeout=timeout).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def python_passes(condition: str) -> bool:
    return succeeds(PYTHON, "-P", "-c", f"import sys; sys.exit(not ({condition}))", quiet=True)


def create_environment() -> None:
    try:
        shutil.rmtree(ENVIRONMENT, ignore_errors=True)
        ENVIRONMENT.mkdir(exist_ok=True)
        (ENVIRONMENT / OUR_MARK).touch()  # first, so that one which fails halfway is known to be ours
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError):
        sys.exit(f"Could not create {ENVIRONMENT}. On Debian and Ubuntu, install python3-venv first.")


def prepare_environment() -> None:
    """Create .venv, or use the one that is there. Only one that this script created is ever deleted."""
    if (ENVIRONMENT / OUR_MARK).exists() and not ENVIRONMENT.is_symlink():
        if not python_passes(f"__import__('pip') and sys.version_info[:2] == {tuple(sys.version_info[:2])}"):
            print(f"{ENVIRONMENT} was made by another Python, or no longer works; making it anew.", flush=True)
            create_environment()
    elif not os.path.lexists(ENVIRONMENT) or (ENVIRONMENT.is_dir() and not any(ENVIRONMENT.iterdir())):
        create_environment()
    elif not python_passes("sys.version_info >= (3, 11)"):
        sys.exit(
            f"{ENVIRONMENT} has no working Python 3.11 or newer, and start.py does not delete what it may not have "
            "created. Move it or delete it yourself, and run start.py again."
        )


def pip_command() -> tuple[object, ...]:
    """Return the command that installs into .venv. One that uv has made has no pip."""
    if not python_passes("__import__('pip')"):
        if uv := shutil.which("uv"):
            # Unlike pip, uv applies --only-binary to the project itself.
            return uv, "pip", "install", "--python", PYTHON, "--no-binary", "av18"
        print(f"{ENVIRONMENT} has no pip; adding it.", flush=True)
        if not succeeds(PYTHON, "-m", "ensurepip", quiet=True):
            sys.exit("That failed. Run `uv run av18 serve` instead, or move .venv away and run start.py again.")
    return PYTHON, "-m", "pip", "install"


def install(target: str) -> None:
    """Install the project with the tested versions, unless just that has been done from this folder already."""
    prepare_environment()
    stamp = ENVIRONMENT / f"installed{target}"
    sources = [(ROOT / "pyproject.toml").read_bytes(), CONSTRAINTS.read_bytes(), bytes(ROOT)]
    wanted = hashlib.sha256(b"".join(sources)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {ENVIRONMENT}; the first time takes a minute or two.", flush=True)
    pip = (*pip_command(), "--quiet", "--editable", target)
    # Wheels only: on a Python that the tested versions have none for, pip would try to compile them.
    if not succeeds(*pip, "--constraint", CONSTRAINTS, "--only-binary", ":all:"):
        print(
            f"The tested versions in {CONSTRAINTS.name} could not be installed on Python {platform.python_version()}. "
            "Falling back to what pyproject.toml allows, which has not been tested.",
            flush=True,
        )
        if not succeeds(*pip):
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
    # Debian's nginx starts a service when it is installed, which only a CI machine is asked to bear.
    tools = ("gcc", "g++", "gfortran", *(["nginx"] if os.environ.get("CI") else []))
    missing = [tool for tool in tools if not shutil.which(tool)]
    if not succeeds(PYTHON, "-c", BROWSER_STARTS, quiet=True):
        print("Fetching a browser for the tests.", flush=True)
        succeeds(PYTHON, "-m", "playwright", "install", "--no-shell", "chromium", quiet=True, timeout=120)
        missing += [] if succeeds(PYTHON, "-c", BROWSER_STARTS, quiet=True) else ["chromium-headless-shell"]
    if missing:
        install_from_debian([*missing, "libc6-dev"] if "gcc" in missing else missing)


@contextmanager
def alone() -> Iterator[None]:
    """Wait for any other start.py that is installing tools: .ci/run starts two, and apt-get bears only one."""
    with (Path(tempfile.gettempdir()) / f"av18-tools-{Path.home().name}.lock").open("a") as lock:
        if os.name == "posix":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def run(*arguments: str) -> int:
    # With -P, a dashboard.py in the current folder does not stand in for ours.
    command = [str(PYTHON), "-P", "-m", *arguments]
    if os.name == "posix":
        sys.stdout.flush()
        os.execv(PYTHON, command)  # so that Ctrl-C and the exit status are the command's own
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("av18 needs Python 3.11 or newer.")
    if arguments[:1] != ["test"]:
        install(".")
        return run("av18model.launcher", "serve", *arguments)
    # Compiling every module takes pip half of its time. Python compiles the few that are used, and must keep them,
    # because the tests start dozens of processes.
    os.environ["PIP_COMPILE"] = "false"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    install(".[dev]")
    options = [option for option in arguments[1:] if option != "--quick"]
    if "--quick" in arguments:
        options += ["-m", "not slow and not browser"]
    else:
        with alone():
            install_test_tools()
    os.chdir(ROOT)
    return run("pytest", "-n", "2", "--dist", "worksteal", *options)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
