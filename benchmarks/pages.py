"""Time the pages in a real browser, beside a bare one-plot Panel app: python -m benchmarks.pages"""

import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

import psutil

from dashboard.pages.page_list import PAGES
from tests.browser.harness import Server, chromium, served

BARE = (sys.executable, "-m", "panel", "serve", str(Path(__file__).with_name("bare_app.py")))
PAINTED = """() => {
    const views = window.Bokeh?.index ? [...Bokeh.index.all_views()] : []
    const plots = views.filter(v => ["Figure", "Plot"].includes(v.model.type))
    const busy = document.body?.dataset.busy == "true"
    return !busy && plots.length && plots.every(v => v.has_finished()) && performance.now()
}"""
_CLOCK = """
    const start = performance.now(), elapsed = () => performance.now() - start
    const frame = () => new Promise((go, stop) => elapsed() > 30000 ? stop("timed out") : requestAnimationFrame(go))
"""
# From setting a widget as a hand would, or clicking on the map of that name, to the frame after the data have changed.
CHANGE = f"""async ([label, kind, value, until_idle]) => {{
    const models = Bokeh.documents[0].roots().flatMap(root => [...root.references()])
    const widget = models.find(m => m.tags[0] == label && m.type.endsWith(kind))
    const sources = models.filter(m => m.type == "GlyphRenderer").map(m => m.data_source)
    const before = sources.map(s => s.data)
    {_CLOCK}
    if (widget) widget.value = value
    else av18.gesture({{event_name: "tap", origin: {{name: label, tags: []}}, x: value[0], y: value[1]}})
    while (sources.every((s, i) => s.data === before[i]) || (until_idle && av18.state().busy)) await frame()
    await frame()
    await new Promise(setTimeout)
    return elapsed()
}}"""
# From setting the number of a mesh's points to the frame after the sentence on its errors has changed.
SENTENCE = f"""async (points) => {{
    const models = Bokeh.documents[0].roots().flatMap(root => [...root.references()])
    const answer = models.find(m => m.text?.includes?.("This mesh"))
    const before = answer.text
    {_CLOCK}
    models.find(m => m.tags[0] == "Mesh points" && m.type.endsWith("Slider")).value = points
    while (answer.text == before) await frame()
    await frame()
    return elapsed()
}}"""
OPEN = f"""async (page) => {{
    {_CLOCK}
    document.querySelector(`nav a[data-page=${{page}}]`).click()
    const drawn = () => [...Bokeh.index.all_views()].every(v => v.model.type != "Plot" || v.has_finished())
    while (av18.state().page != page || av18.state().stale === 0 || !drawn()) await frame()
    await frame()
    const first = elapsed()
    while (av18.state().busy || !drawn()) await frame()
    return [first, elapsed()]
}}"""


def visit(browser: Any, url: str) -> tuple[Any, float]:
    """Open a page with an empty cache, and return it with the milliseconds until all its plots are painted."""
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.goto(url, wait_until="commit")
    return page, page.wait_for_function(PAINTED, polling=20).json_value()


def first_plot(browser: Any, url: str) -> float:
    page, elapsed = visit(browser, url)
    page.wait_for_timeout(700)  # what a server does after a page has loaded must not fall into the other's turn
    page.context.close()
    return elapsed


def change(page: Any, label: str, kind: str, value: Any, until_idle: bool = False) -> float:
    page.wait_for_timeout(400)
    return page.evaluate(CHANGE, [label, kind, value, until_idle])


def changes(page: Any, label: str, kind: str, values: list[Any], until_idle: bool = False) -> float:
    return median(change(page, label, kind, value, until_idle) for value in values)


def mesh_sentence(browser: Any, url: str, mesh: str) -> None:
    """Move to and fro between few points and many, so that each move changes the sentence. No size comes twice."""
    page, _ = visit(browser, f"{url}?page=mesh&mesh={mesh}")
    times = []
    for step in range(9):
        for points in (11 + step, 119 - step):
            page.wait_for_timeout(400)
            times.append(page.evaluate(SENTENCE, points))
    page.context.close()
    few, many = median(times[::2]), median(times[1::2])
    print(f"the sentence on a mesh like {mesh}: {few:.0f} ms at 11 to 19 points, {many:.0f} ms at 111 to 119")


def force_page(browser: Any, url: str) -> None:
    """Time a drag until all three plots have followed, in turns with Λ on the first page. No value comes twice."""
    first, page = (visit(browser, f"{url}?page={key}")[0] for key in ("accuracy", "force"))
    for label, start, step in (("Core", 0.9, 0.01), ("Tensor", 0.8, 0.02)):
        times = [
            (
                change(first, "Λ (fm⁻¹)", "Slider", start + 2 + 0.7 * n),
                change(page, label, "Slider", start + step * n + 0.005, until_idle=True),
            )
            for n in range(15)
        ]
        scale, force = map(median, zip(*times, strict=True))
        print(f"{label} on the Force page: {force:.0f} ms, {force / scale:.2f} times as long as a change of Λ")
    first.context.close()
    page.context.close()


def wait_until_idle(server: Server) -> None:
    """Wait until the server has used its spare time to prepare the pages, and has then rested for four seconds."""
    process = psutil.Process(server.process.pid)
    while process.cpu_percent(interval=4) > 3:
        pass


def main() -> None:
    with chromium() as browser:
        began = time.perf_counter()
        with served() as ours:
            page, first = visit(browser, f"{ours.url}/dashboard")
            print(
                f"av18 serve to a usable page: {time.perf_counter() - began:.1f} s; the first visitor: {first:.0f} ms"
            )
            page.context.close()
            with served(*BARE) as bare:
                urls = f"{bare.url}/bare_app", f"{ours.url}/dashboard"
                first_plot(browser, urls[0])
                floor, mine = map(
                    median, zip(*([first_plot(browser, url) for url in urls] for _ in range(9)), strict=True)
                )
                print(f"first plot: {mine:.0f} ms, bare app {floor:.0f} ms, ratio {mine / floor:.2f}")
                scales = [3 + 0.7 * n for n in range(15)]
                beside, page = (visit(browser, url)[0] for url in urls)
                for name, label, values in (
                    ("Λ", "Λ (fm⁻¹)", scales),
                    ("terms", "Rational terms", list(range(40, 100, 4))),
                    ("an edge", "Upper edge of the interval", [4 + 0.7 * n for n in range(15)]),
                    ("the q range", "q range (fm⁻¹)", [[0, 12.5 + 3 * n] for n in range(15)]),
                ):
                    # In turns, since the machine's speed wanders.
                    times = [
                        (change(beside, "Λ (fm⁻¹)", "Slider", scale), change(page, label, "Slider", value))
                        for scale, value in zip(scales, values, strict=True)
                    ]
                    floor, mine = map(median, zip(*times, strict=True))
                    print(f"change of {name}: {mine:.0f} ms, bare app {floor:.0f} ms, ratio {mine / floor:.2f}")
                page.context.close()
                page = visit(browser, f"{urls[1]}?function=1")[0]
                times = [
                    (
                        change(beside, "Λ (fm⁻¹)", "Slider", scale),
                        change(page, "q range (fm⁻¹)", "Slider", [0, 6 * scale]),
                    )
                    for scale in scales
                ]
                floor, mine = map(median, zip(*times, strict=True))
                print(f"the same with one function's two plots open: {mine:.0f} ms, ratio {mine / floor:.2f}")
                beside.context.close()
            page.click("#reset")
            wait_until_idle(ours)
            force_page(browser, urls[1])
            for mesh in ("0,3,10:60,60", "tangent:120:5"):
                mesh_sentence(browser, urls[1], mesh)
            for key in ("accuracy", "choose", "mesh", "deuteron", "partial_waves", "scattering"):
                times = [first_plot(browser, f"{ours.url}/dashboard?page={key}") for _ in range(5)]
                print(f"{key} in a new tab, until every slot is filled: {median(times):.0f} ms")
            for key in (key for key in PAGES if key not in ("accuracy", "check")):  # the second has no plot yet
                page.wait_for_timeout(800)
                shown, complete = page.evaluate(OPEN, key)
                print(f"opening {key}: {shown:.0f} ms; every slot filled: {complete:.0f} ms")
                if key == "choose":
                    cells = [(3 + 0.5 * n, 20 + 4 * n) for n in range(11)]
                    times = [
                        (change(page, "Λ (fm⁻¹)", "Slider", scale + 0.2), change(page, "scale_map", "", (scale, terms)))
                        for scale, terms in cells
                    ]
                    slider, click = map(median, zip(*times, strict=True))
                    print(f"a click on the map: {click:.0f} ms, {click / slider:.2f} times as long as a change of Λ")
                    page.click("#reset")
                if key == "partial_waves":
                    channels = ["1S0", "3P0", "3P2-3F2", "1P1", "3D3-3G3", "3D2", "3F4-3H4", "1D2", "3G5-3I5"]
                    top, whole = (
                        changes(page, "Channel", "Select", part, idle)
                        for part, idle in ((channels, False), (["3P1", "3H6-3K6", "1F3", "3I7-3L7", "3F3"], True))
                    )
                    print(f"change of channel: {top:.0f} ms; until the whole page is filled: {whole:.0f} ms")
                    page.click("#reset")


if __name__ == "__main__":
    main()
