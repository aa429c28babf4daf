import asyncio
from types import SimpleNamespace

from dashboard.app.work.queues import Turnstile
from tests.support import on_a_loop


def test_it_is_crowded_for_a_moment_after_an_arrival():
    now = [50.0]
    turnstile = Turnstile(0.1, lambda: now[0])
    assert not turnstile.crowded
    turnstile.note_arrival()
    now[0] += 0.09
    assert turnstile.crowded
    now[0] += 0.02
    assert not turnstile.crowded


def test_visitors_enter_in_order_with_other_work_between_them_and_one_who_left_is_skipped():
    turnstile, log = Turnstile(0), []

    async def enter(name):
        log.append(name)
        assert turnstile.crowded
        asyncio.get_running_loop().call_soon(log.append, "other work")

    async def crowd():
        tasks = [asyncio.create_task(turnstile.let_in(lambda name=name: enter(name))) for name in "abc"]
        await asyncio.sleep(0)
        tasks[1].cancel()
        await asyncio.gather(tasks[0], tasks[2])

    on_a_loop(crowd)
    assert log == ["a", "other work", "c", "other work"] and not turnstile.crowded


def test_the_pause_between_visitors_is_long_only_while_others_are_making_requests(monkeypatch):
    now, pauses = [50.0], []
    turnstile = Turnstile(0.1, lambda: now[0])

    async def pause(seconds=None):
        pauses.append(seconds)

    async def three_arrivals():
        await turnstile.let_in(pause)
        turnstile.note_request()
        await turnstile.let_in(pause)
        now[0] += 60
        await turnstile.let_in(pause)

    monkeypatch.setattr("dashboard.app.work.queues.asyncio", SimpleNamespace(sleep=pause))
    on_a_loop(three_arrivals)
    assert pauses[1::2] == [0.005, 0.1, 0.005]
