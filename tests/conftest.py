import gc
import os

# Before NumPy loads: the tests run side by side, and BLAS threads would only fight them for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
import sys

import pytest
from hypothesis import HealthCheck, settings

from av18model.choosing import scans
from dashboard.pages import page_list  # noqa: F401

# With Panel and Bokeh loaded, each full collection of garbage is slow, so we ask for fewer of them.
gc.set_threshold(100_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def short_scans(monkeypatch):
    """Have `av18 coefficients` scan only a few expansions, since all of them take minutes."""
    monkeypatch.setattr(scans, "SCALES", (7.0,))
    monkeypatch.setattr(scans, "TERMS", (20, 21))
    monkeypatch.setattr(scans, "_CHEBYSHEV_SIZES", range(20, 21))
    monkeypatch.setattr(scans, "_POLE_COUNTS", (12,))
    monkeypatch.setattr(scans, "_KNOTS", (12,))


def pytest_itemcollected(item):
    if item.path.parent.name == "browser":
        item.add_marker(pytest.mark.browser)


def pytest_collection_modifyitems(items):
    """Put the tests of each shared server together and first. One worker then runs them on one server."""
    items.sort(key=lambda item: [name not in item.fixturenames for name in ("server", "lecturers_server", "browser")])


@pytest.fixture(autouse=True)
def import_system(monkeypatch):
    """Loading a user's class adds her folder to the path, where its modules would clash with a later test's."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
