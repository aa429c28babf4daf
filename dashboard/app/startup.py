"""Get a server process ready, so that the first visitor waits no longer than the rest."""

import ctypes
import gc
import os
import sys
import threading
import time
import warnings
from functools import partial

from tornado import process
from tornado.ioloop import PeriodicCallback

from av18model.files import load_all
from dashboard.app.spec import Slot
from dashboard.app.state import Settings
from dashboard.app.state.own_expansions import add_from_environment
from dashboard.app.work.jobs import Job, spare_the_cores
from dashboard.pages.page_list import slots

# The seconds without a visitor's request, after which the server counts as idle.
_IDLE = 2.5
# Milliseconds.
_TRIM_EVERY = 5000
_COUNT_ENDED_VISITS_EVERY = 3000
_LOOK_FOR_PARENT_EVERY = 300
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_VISITS_BETWEEN_COLLECTIONS = 8
# From glibc's malloc.h.
_M_ARENA_MAX = -8


def prepare() -> None:
    load_all()
    add_from_environment()
    gc.disable()
    # Imported here so that a damaged file is reported before the seconds that these take.
    import panel as pn
    from bokeh.document import Document
    from bokeh.util.warnings import BokehUserWarning

    from dashboard.app.views.shell import Shell

    spare_the_cores()
    # Panel would keep the first visitor's session and her uploads for good, and draw others' headers from her link.
    pn.config.reuse_sessions = False
    # The browser sends a button back whole if its click is the first message since it arrived. The server rightly
    # keeps its own, and need not say so.
    warnings.filterwarnings("ignore", "reference already known", BokehUserWarning)
    # Without this first page, the first visitor would wait three times as long.
    doc = Document()
    Shell(doc, "").template.server_doc(doc, location=False)
    doc.to_json()
    # Without these settings of the collector, the longest wait in a class is twice as long.
    # Garbage is collected after visits, and that need not walk through the libraries each time.
    gc.freeze()
    # A visit makes some 30,000 objects that all live on. By default they are searched for garbage many times over.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()


def warm_up_when_idle() -> None:
    """Compute the other pages' default views in the gaps between requests. They then open ten times as fast."""
    from dashboard.app.views.layout import prepared
    from dashboard.app.views.visit import Visit

    def warm() -> None:
        for name, slot in slots().items():
            while time.monotonic() < Visit.last_active + _IDLE:
                time.sleep(0.2)
            # A job for each, since one that slept here would keep its turn.
            Job().start(partial(prepare_slot, name, slot)).exception()

    def prepare_slot(name: str, slot: Slot) -> None:
        settings = Settings()
        if slot.shown(settings):
            item, _ = slot.fill(settings)
            prepared(item, name, 1.0)

    Visit.last_active = time.monotonic()  # the first visitor usually comes at once
    threading.Thread(target=warm, daemon=True).start()


def collect_ended_visits() -> None:
    """Collect the garbage of every few visits. Panel waits for a lull in departures, which a busy server never has.

    Without this, 250 visits leave half as much memory again in use.
    """
    from dashboard.app.views.visit import Visit

    def collect_if_due() -> None:
        if Visit.uncollected >= _VISITS_BETWEEN_COLLECTIONS:
            Visit.uncollected = 0
            gc.collect()

    PeriodicCallback(collect_if_due, _COUNT_ENDED_VISITS_EVERY).start()


def return_freed_memory() -> None:
    """Have glibc hand freed memory back. Left alone, it keeps the high-water mark of each thread's own heap.

    That is a quarter more memory after a class.
    """
    if sys.platform != "linux":
        return
    libc = ctypes.CDLL(None)
    if hasattr(libc, "malloc_trim"):
        libc.mallopt(_M_ARENA_MAX, 1)
        PeriodicCallback(partial(libc.malloc_trim, 0), _TRIM_EVERY).start()


def stop_with_parent() -> None:
    """End a worker of --num-procs when the process that forked it has gone."""
    if process.task_id() is not None:
        parent = os.getppid()

        def exit_if_orphaned() -> None:
            if os.getppid() != parent:
                os._exit(0)

        PeriodicCallback(exit_if_orphaned, _LOOK_FOR_PARENT_EVERY).start()
