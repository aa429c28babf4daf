"""av18 serve: `panel serve` on the installed app, with safe defaults and plain errors."""

import errno
import gc
import os
import re
import runpy
import socket
import sys
import threading
import time
import webbrowser
from argparse import ArgumentParser, Namespace
from pathlib import Path

from av18model import limits
from av18model.files import load_all
from dashboard.app.assets import APP
from dashboard.app.state import own_expansions, typed
from dashboard.cli.options import Command, add_lessons_folder
from dashboard.cli.output import plain_warnings, say
from dashboard.lessons.course import FOLDER_VARIABLE

_PORT = limits.Limit(1, 65535, whole=True)
_PROCESSES = limits.Limit(1, 64, whole=True)
_ORIGINS = "BOKEH_ALLOW_WS_ORIGIN"
_EVERYWHERE = ("", "0.0.0.0", "::")


def _origin(text: str) -> str:
    """Return a host or a pasted address as Bokeh compares it: the name in lower case, and a port."""
    match = re.fullmatch(r"(?:https?://)?(\[[0-9a-f:.]+\]|[^\s/:,\[\]]+)(:[0-9]+)?(?:/.*)?", text.strip().lower())
    if not match:
        raise ValueError(f"--allow-websocket-origin must be HOST or HOST:PORT, not {text!r}")
    if match[0] == "*":
        return "*"
    host, port = match.groups()
    return host + (port or ":80")


def _check_free(address: str, port: int) -> None:
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise OSError(f"port {port} is in use; choose another with --port") from None
        raise OSError(f"cannot listen on {address}:{port}: {error.strerror}") from None


def _wait_until_listening(host: str, port: int) -> None:
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            return


class Serve(Command):
    summary = "open the dashboard"
    example = "av18 serve --port 5007 --no-show"
    has_plain_warnings = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", default="5006", help="the port to listen on (default: %(default)s)")
        parser.add_argument(
            "--address",
            default="127.0.0.1",
            help="the address to listen on; 0.0.0.0 lets other machines in (default: %(default)s, this machine alone)",
        )
        parser.add_argument(
            "--allow-websocket-origin",
            action="append",
            default=[],
            metavar="HOST[:PORT]",
            help="the host name that visitors use behind a proxy; repeat the option for several names (default: the "
            "host that the page came from)",
        )
        parser.add_argument(
            "--num-procs",
            default="1",
            metavar="N",
            help="the number of server processes; not on Windows (default: %(default)s)",
        )
        parser.add_argument(
            "--prefix", default="", metavar="PATH", help="serve under this path, behind a proxy (default: no prefix)"
        )
        add_lessons_folder(parser)
        parser.add_argument(
            "--expansion",
            action="append",
            default=[],
            metavar="FILE",
            help="an expansion of your own to compare, as a table's file or as FILE.py:CLASS; repeat the option for "
            "several (default: none)",
        )
        parser.add_argument("--no-show", action="store_true", help="do not open a browser (default: open one)")

    def run(self, args: Namespace) -> None:
        port = _PORT.count("port", typed.number("port", args.port))
        processes = _PROCESSES.count("num_procs", typed.number("num_procs", args.num_procs))
        if processes > 1 and not hasattr(os, "fork"):
            raise ValueError("num_procs must be 1 on this system, which cannot fork")
        if args.lessons and not Path(args.lessons).is_dir():
            raise ValueError(f"lessons must be a folder, and {args.lessons} is not one")
        origins = [_origin(text) for text in args.allow_websocket_origin]
        _check_free(args.address, port)
        load_all()
        with plain_warnings():
            for name in args.expansion:
                own_expansions.add(own_expansions.load(name))

        # Panel takes seconds to load, which a refusal above should not wait for. It loads faster with no
        # collections of garbage, which `startup.prepare` turns on again.
        gc.disable()
        if args.lessons:
            os.environ[FOLDER_VARIABLE] = str(Path(args.lessons).resolve())
        host = "localhost" if args.address in (*_EVERYWHERE, "127.0.0.1") else args.address
        named = f"[{host}]" if ":" in host else host
        origins += [_origin(f"{name}:{port}") for name in ("localhost", "127.0.0.1", named)]
        # Bokeh's setting takes an IPv6 address, which its option does not.
        os.environ[_ORIGINS] = ",".join(filter(None, [os.environ.get(_ORIGINS), *origins]))
        prefix = f"/{args.prefix.strip('/')}".rstrip("/")
        url = f"http://{named}:{port}{prefix}/dashboard"

        def announce() -> None:
            _wait_until_listening(host, port)
            say(f"The dashboard is at {url} (Ctrl-C stops it)")
            if args.address in _EVERYWHERE:
                say("Other machines use this one's name or address in place of localhost.")
            if not args.no_show:
                webbrowser.open(url)

        threading.Thread(target=announce, daemon=True).start()
        options = {
            "port": port,
            "address": args.address,
            "num-procs": processes,
            "prefix": prefix,
            "plugins": "dashboard.root_redirect",
            "log-level": "warning",
            # A class that arrives at once may keep a page waiting for its websocket; its session must outlast that.
            "unused-session-lifetime": 20_000,
            "check-unused-sessions": 2000,
        }
        flags = [f"--{name}={value}" for name, value in options.items()]
        sys.argv = ["panel", "serve", str(APP), *flags]
        runpy.run_module("panel", run_name="__main__")
