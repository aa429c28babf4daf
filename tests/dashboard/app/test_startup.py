import asyncio
import gc
import weakref

import pytest
from bokeh.document import Document

from dashboard.app import startup
from dashboard.app.state.settings import Settings
from dashboard.app.views.visit import Visit


def ended_visit():
    visit = Visit(Document(), Settings(), print)
    # Bokeh reports both the lost connection and the end of the session.
    for report in 2 * list(visit.doc.session_destroyed_callbacks):
        report(None)
    return weakref.ref(visit)


@pytest.mark.parametrize(("count", "still_in_memory"), [(7, 7), (8, 0)])
def test_ended_visits_are_freed_in_batches_without_waiting_for_a_lull(monkeypatch, count, still_in_memory):
    monkeypatch.setattr(Visit, "uncollected", 0)
    monkeypatch.setattr(startup, "_COUNT_ENDED_VISITS_EVERY", 1)

    async def serve():
        visits = [ended_visit() for _ in range(count)]
        startup.collect_ended_visits()
        for _ in range(10):
            await asyncio.sleep(0.002)
        return sum(visit() is not None for visit in visits)

    gc.disable()
    try:
        assert asyncio.run(serve()) == still_in_memory
    finally:
        gc.enable()
