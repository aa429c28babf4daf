"""A class on loopback: python -m benchmarks.classroom [TRIAL ...] [options of av18 serve]

The trials are arrival, hundred, load, heavy, crowd, memory and fit. If the variable AV18_BASELINE names the checkout of
another version, the trial hundred takes turns with that one.

A visitor here fetches the page and speaks Bokeh's websocket protocol as a browser does, but draws nothing:
thirty browsers on the server's own cores would measure the browsers.
"""

import asyncio
import json
import os
import random
import re
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.browser.harness import AV18, Server, served
from tests.support import ROOT

VISITORS, SECONDS = 30, 120
_EDGES = ",".join(f"{edge:g}" for edge in np.linspace(0, 200, 65))
HEAVIEST = f"edges={_EDGES}&chebyshev_terms=512&paper_cut=on&terms=200&scale=0.5&em=on&form=chebyshev"


def objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from objects(child)


def as_map(**values: Any) -> dict[str, Any]:
    """Return a dictionary as Bokeh's protocol writes it."""
    return {"type": "map", "entries": list(values.items())}


class Visitor:
    def __init__(self) -> None:
        self.state: dict[str, Any] = {}
        self.sent = 0
        self.models: list[dict[str, Any]] = []

    async def arrive(self, server: Server, query: str = "") -> None:
        # Tornado's client counts the wait in its own queue as time for connecting.
        page = await AsyncHTTPClient().fetch(
            f"{server.url}/dashboard?{query}", connect_timeout=240, request_timeout=240
        )
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        self.socket = await websocket_connect(
            f"ws://localhost:{server.port}/dashboard/ws", subprotocols=["bokeh", token], max_message_size=10**8
        )
        await self.receive()
        await self.send("PULL-DOC-REQ", {})
        await self.receive()
        await self._send_event("document_ready")
        while "other visitors" in self.state.get("progress", ""):
            await self.receive()

    async def send(self, kind: str, content: Any) -> None:
        self.sent += 1
        for part in ({"msgid": str(self.sent), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def receive(self) -> Any:
        async def frame() -> Any:
            return await asyncio.wait_for(self.socket.read_message(), 240)

        header, _, content = [json.loads(await frame()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):
            await frame()
        for node in objects(content):
            self.models += [node] if "attributes" in node else []
            if "link" in (entries := dict(pair for pair in node.get("entries", ()) if node["type"] == "map")):
                self.state = entries
        assert header["msgtype"] != "ERROR" and not self.state.get("problem") and not self.state.get("notices")
        return content

    async def _send_event(self, name: str, **values: Any) -> None:
        event = {"type": "event", "name": name, "values": as_map(**values)}
        await self.send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    async def _change(self, model: str, attribute: str, value: Any) -> None:
        event = {"kind": "ModelChanged", "model": {"id": model}, "attr": attribute, "new": value}
        await self.send("PATCH-DOC", {"events": [event]})

    async def move(self, label: str, value: Any) -> None:
        slider = next(m for m in self.models if m["name"].endswith("Slider") and m["attributes"].get("tags") == [label])
        await self._change(slider["id"], "value", value)

    async def drag(self, label: str, value: Any, expected: str) -> float:
        """Move a slider, and return the seconds until the page's new numbers have arrived."""
        start = time.perf_counter()
        await self.move(label, value)
        while expected not in self.state["link"].split("&") or self.state.get("busy"):
            await self.receive()
        return time.perf_counter() - start

    async def click(self, kind: str, argument: str) -> None:
        bridge = next(m for m in self.models if m["attributes"].get("class_name") == "Bridge")
        message = as_map(kind=kind, argument=argument)
        await self._send_event("data_event", model={"id": bridge["id"]}, data=message)

    async def until(self, key: str, value: bool) -> None:
        while bool(self.state.get(key)) != value:
            await self.receive()


def processes(server: Server) -> list[psutil.Process]:
    parent = psutil.Process(server.process.pid)
    return [parent, *parent.children(recursive=True)]


def megabytes(server: Server) -> float:
    return sum(process.memory_info().rss for process in processes(server)) / 1e6


async def seconds_until_idle(server: Server) -> float:
    """Return when the first whole second began in which the server used under a twentieth of a core."""
    start, used = time.monotonic(), []
    while time.monotonic() < start + 60:
        used.append((time.monotonic(), sum(sum(process.cpu_times()[:2]) for process in processes(server))))
        if len(used) > 10 and used[-1][1] - used[-11][1] < 0.05:
            return used[-11][0] - start
        await asyncio.sleep(0.1)
    return float("inf")


def report(server: Server, title: str, times: list[float]) -> None:
    middle, high, worst = 1000 * np.quantile(times, [0.5, 0.95, 1])
    print(
        f"{title}: {len(times)} updates, median {middle:.0f} ms, 95 % {high:.0f} ms, "
        f"worst {worst:.0f} ms; {megabytes(server):.0f} MB"
    )


async def _arrive_together(server: Server, visitors: list[Visitor]) -> list[float]:
    """Return the seconds until each visitor's page has its plots."""

    async def enter(visitor: Visitor) -> float:
        await visitor.arrive(server)
        await visitor.until("busy", False)
        return time.monotonic() - start

    start = time.monotonic()
    return await asyncio.gather(*map(enter, visitors))


def hundred(options: list[str]) -> None:
    """A hundred visitors arrive in one instant at a server that has just started. The versions take turns."""
    checkouts = {"this version": str(ROOT)}
    if "AV18_BASELINE" in os.environ:
        checkouts["the baseline"] = os.environ["AV18_BASELINE"]
    longest: dict[str, list[float]] = {name: [] for name in checkouts}
    for _ in range(3):
        for name, checkout in checkouts.items():
            with served(*AV18, "serve", "--no-show", *options, PYTHONPATH=checkout) as server:
                waits = asyncio.run(_arrive_together(server, [Visitor() for _ in range(100)]))
                assert "Traceback" not in server.log, server.log
            longest[name].append(max(waits))
            print(f"of 100 visitors to {name}, half are in after {np.median(waits):.1f} s, all {max(waits):.1f} s")
    if len(checkouts) > 1:
        ours, baseline = map(np.median, longest.values())
        print(f"the last visitor waits {ours:.1f} s, which is {ours / baseline:.2f} of the baseline's {baseline:.1f} s")


async def arrival(server: Server) -> list[Visitor]:
    """A class arrives in one instant."""
    visitors = [Visitor() for _ in range(VISITORS)]
    waits = await _arrive_together(server, visitors)
    print(
        f"of {VISITORS} visitors arriving at once, half are in after {np.median(waits):.1f} s, all {max(waits):.1f} s"
    )
    return visitors


async def load(server: Server) -> None:
    times: list[float] = []
    largest = 0.0

    async def student(visitor: Visitor, dice: random.Random) -> None:
        nonlocal largest
        mine: dict[str, str] = {}
        while time.monotonic() < end:
            await asyncio.sleep(dice.uniform(1, 5))
            scale, terms, high, edge = (
                dice.randrange(205, 1400, 10) / 100,
                dice.randrange(11, 120, 2),
                dice.randrange(26, 90),
                dice.randrange(11, 40),
            )
            label, value, key, text = dice.choice(
                [
                    ("Λ (fm⁻¹)", scale, "scale", scale),
                    ("Rational terms", terms, "terms", terms),
                    ("q range (fm⁻¹)", [0, high], "q", f"0,{high}"),
                    ("Upper edge of the interval", edge, "edges", f"0,{edge},50,100"),
                ]
            )
            if mine.get(key) != str(text):
                mine[key] = str(text)
                times.append(await visitor.drag(label, value, f"{key}={text}"))
                assert dict(part.split("=") for part in visitor.state["link"].split("&")[1:]) == mine
                largest = max(largest, megabytes(server))

    visitors = await arrival(server)
    end = time.monotonic() + SECONDS
    await asyncio.gather(*(student(visitor, random.Random(seed)) for seed, visitor in enumerate(visitors)))
    report(server, f"{VISITORS} visitors for {SECONDS} s, peak {largest:.0f} MB", times)


async def heavy(server: Server) -> None:
    async def greedy(query: str, download: str) -> None:
        visitor = Visitor()
        await visitor.arrive(server, f"{HEAVIEST}&{query}")
        await visitor.until("busy", False)
        await visitor.click("download", download)
        await visitor.until("task", True)
        await visitor.until("task", False)
        visitor.socket.close()

    await (other := Visitor()).arrive(server)
    for query, download in (
        ("page=figures&figure=all&q=0,200", "figure.png"),
        ("page=tables&expansion=chebyshev", "coefficients.csv"),
        ("page=partial_waves&k=0,100&pair=pp&channel=3W18&coulomb_radius=1000", "matrix.pdf"),
        ("page=deuteron", "table_8.csv"),
        ("page=export&source=chebyshev&language=fortran", "source.file"),
    ):
        job, times, start = asyncio.create_task(greedy(query, download)), [], time.monotonic()
        while not job.done() and time.monotonic() < start + 300:
            scale = random.randrange(2005, 14000, 10) / 1000
            times.append(await other.drag("Λ (fm⁻¹)", scale, f"scale={scale}"))
            await asyncio.sleep(0.1)
        await job
        report(server, f"beside {query.split('&')[0]} at its heaviest ({time.monotonic() - start:.0f} s)", times)


async def crowd(server: Server) -> None:
    """Fourteen visitors ask for nearly the heaviest deuteron, each for another, stay a while, and leave."""

    async def change() -> float:
        scale = random.randrange(2005, 14000, 10) / 1000
        await asyncio.sleep(0.2)
        return await other.drag("Λ (fm⁻¹)", scale, f"scale={scale}")

    async def greedy(n: int) -> None:
        query = f"form=chebyshev&paper_cut=on&chebyshev_terms={500 - n}&terms={200 - n}&scale={0.5 + n / 100}&em=on"
        await visitors[n].arrive(server, f"page=deuteron&{query}")

    async def listen(visitor: Visitor) -> None:
        while True:
            await visitor.receive()

    await (other := Visitor()).arrive(server)
    visitors, times = [Visitor() for _ in range(14)], []
    arriving = asyncio.gather(*map(greedy, range(len(visitors))))
    while not arriving.done():
        times.append(await change())
    report(server, "beside 14 heavy visitors who arrive in one instant", times)
    listeners = [asyncio.create_task(listen(visitor)) for visitor in visitors]
    report(server, "while they stay", [await change() for _ in range(80)])
    print("they are told:", Counter(re.sub(r"\d+", "n", visitor.state.get("progress", "")) for visitor in visitors))
    for visitor, listener in zip(visitors, listeners, strict=True):
        listener.cancel()
        visitor.socket.close()
    report(server, "as they leave", [await change()])
    other.socket.close()
    print(f"idle {await seconds_until_idle(server):.1f} s after the last has left")


async def fit(server: Server) -> None:
    """One visitor drags the slider of a slow expansion across eight values, while another moves Λ."""

    async def drag() -> None:
        for step in range(1, 8):
            await dragger.move("Factor", 1 + step / 100)
            await asyncio.sleep(0.2)
        await dragger.drag("Factor", 1.08, "slow_factor=1.08")

    dragger, other, times = Visitor(), Visitor(), []
    for visitor in (dragger, other):
        await visitor.arrive(server)
        await visitor.until("busy", False)
    fits_before, dragging = server.log.count("fitting"), asyncio.create_task(drag())
    while not dragging.done():
        scale = random.randrange(2005, 14000, 10) / 1000
        times.append(await other.drag("Λ (fm⁻¹)", scale, f"scale={scale}"))
        await asyncio.sleep(0.2)
    await dragging
    report(server, f"beside a drag that ran {server.log.count('fitting') - fits_before} fits of 4 s", times)


async def memory(server: Server) -> None:
    pages = (
        "accuracy",
        "figures",
        "potential",
        "tables",
        "partial_waves",
        "deuteron",
        "scattering",
        "export",
        "lessons",
    )
    sizes = []
    for visit in range(1, 201):
        await (visitor := Visitor()).arrive(server, f"page={pages[visit % len(pages)]}")
        await visitor.until("busy", False)
        await visitor.click("set", f"page=accuracy&scale={2 + visit / 40}&q=0,{20 + visit % 60}")
        await visitor.until("busy", True)
        await visitor.until("busy", False)
        visitor.socket.close()
        if visit in (20, 200):
            await asyncio.sleep(35)  # until the server has let the sessions go
            sizes.append(megabytes(server))
    print(f"memory after 20 visits {sizes[0]:.0f} MB, after 200 {sizes[-1]:.0f} MB: {sizes[-1] / sizes[0] - 1:+.1%}")


def main(arguments: list[str]) -> None:
    trials = {trial.__name__: trial for trial in (arrival, load, heavy, crowd, memory, fit)}
    names = [*trials, "hundred"]
    options = [word for word in arguments if word not in names]
    for name in [word for word in arguments if word in names] or names:
        if name == "hundred":
            hundred(options)
            continue
        own = ["--expansion", f"{Path(__file__).with_name('slow_fit.py')}:Slow"] if name == "fit" else []
        with served(*AV18, "serve", "--no-show", *options, *own) as server:
            asyncio.run(trials[name](server))
            assert "Traceback" not in server.log, server.log


if __name__ == "__main__":
    main(sys.argv[1:])
