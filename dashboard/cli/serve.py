"""av18 serve: `panel serve` on the installed app, with safe defaults and plain errors."""

import errno
import gc
import os
import socket
import sys
import threading
import time
import webbrowser
from argparse import ArgumentParser, Namespace
from pathlib import Path

from av18model import limits
from av18model.files.coefficients import load_all
from dashboard.assets_folder import APP
from dashboard.state import typed

_PORT = limits.Limit(1, 65535, whole=True)
_PROCESSES = limits.Limit(1, 64, whole=True)
_EVERYWHERE = ("", "0.0.0.0", "::")


def _check_free(address: str, port: int) -> None:
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise OSError(f"port {port} is in use; choose another with --port") from None
        raise OSError(f"cannot listen on {address}:{port}: {error.strerror}") from None


def _open_when_listening(host: str, port: int, url: str) -> None:
    for _ in range(300):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(url)
            return


def serve(args: Namespace) -> None:
    port = _PORT.count("port", typed.number("port", args.port))
    processes = _PROCESSES.count("num_procs", typed.number("num_procs", args.num_procs))
    if processes > 1 and not hasattr(os, "fork"):
        raise ValueError("num_procs must be 1 on this system, which cannot fork")
    if args.lessons and not Path(args.lessons).is_dir():
        raise ValueError(f"lessons must be a folder, and {args.lessons} is not one")
    _check_free(args.address, port)
    load_all()

    # Panel takes seconds to load, which a refusal above should not wait for. It loads faster with no
    # collections of garbage, which `startup.prepare` turns on again.
    gc.disable()
    from panel.command.serve import Serve

    from dashboard.lessons.course import FOLDER_VARIABLE

    if args.lessons:
        os.environ[FOLDER_VARIABLE] = str(Path(args.lessons).resolve())
    host = "localhost" if args.address in (*_EVERYWHERE, "127.0.0.1") else args.address
    named = f"[{host}]" if ":" in host else host
    origins = {
        f"localhost:{port}",
        f"127.0.0.1:{port}",
        *([] if ":" in host else [f"{host}:{port}"]),
        *args.allow_websocket_origin,
    }
    prefix = f"/{args.prefix.strip('/')}".rstrip("/")
    url = f"http://{named}:{port}{prefix}/dashboard"
    print(f"The dashboard is at {url} (Ctrl-C stops it)", flush=True)
    if args.address in _EVERYWHERE and not args.allow_websocket_origin:
        print(
            "Other machines also need --allow-websocket-origin, with the name that they use for this one.", flush=True
        )
    if not args.no_show:
        threading.Thread(target=_open_when_listening, args=(host, port, url), daemon=True).start()
    options = {
        "port": port,
        "address": args.address,
        "num-procs": processes,
        "prefix": prefix,
        "log-level": "warning",
        # A class that arrives at once may keep a page waiting for its websocket; its session must outlast that.
        "unused-session-lifetime": 20_000,
        "check-unused-sessions": 2000,
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    flags += [f"--allow-websocket-origin={origin}" for origin in sorted(origins)]
    parser = ArgumentParser(prog="av18 serve")
    Serve(parser).invoke(parser.parse_args([str(APP), *flags]))
    # A normal exit would wait for the worker threads, whose results nobody can receive any more.
    sys.stdout.flush()
    os._exit(0)
