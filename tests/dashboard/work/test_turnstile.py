import asyncio

from dashboard.work.turnstile import Turnstile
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
