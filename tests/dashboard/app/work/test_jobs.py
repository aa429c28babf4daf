"""The jobs here read a clock that the test sets. A timeout only keeps a broken run from hanging."""

import asyncio
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import av18model as av18
from av18model.observables.deuteron.solution import Panels
from av18model.observables.scattering.k_matrix import Solver
from av18model.pacing import Pacer, Stopped, pause_point, steps
from av18model.waves.channels import DEUTERON
from av18model.waves.matrices import Interaction
from dashboard.app.links import read_link
from dashboard.app.spec import slots
from dashboard.app.work import jobs
from dashboard.app.work.jobs import CHANGED, QUICK, Job, shared
from dashboard.app.work.queues import Latest
from tests.support import on_a_loop

PATIENCE = 60


def until(condition):
    for _ in range(100 * PATIENCE):
        with CHANGED:
            if CHANGED.wait_for(condition, 0.01):
                return
    pytest.fail("it never happened")


class Worker:
    """A job that has used so many seconds, and then passes checkpoints until it is let go."""

    def __init__(self, seconds, through=lambda work: work()):
        self.now, self.passed, self.let_go = 0.0, 0, threading.Event()
        self.job = Job(lambda: self.now)

        def work():
            self.now = seconds
            for _ in steps([0, 1]):
                while not self.let_go.wait(0.001):
                    pause_point()
                    self.passed += 1
                    self.job.span = (0.5, 1.0)
            return seconds

        self.result = self.job.start(lambda: through(work))

    def goes_on(self):
        before = self.passed
        until(lambda: self.passed > before + 1)


@pytest.fixture
def worker():
    made = []
    yield lambda *arguments: made.append(Worker(*arguments)) or made[-1]
    for one in made:
        one.job.stop()
    for one in made:
        one.result.exception(PATIENCE)


def test_quick_work_runs_beside_any_number_of_slow_jobs_of_which_one_has_the_turn(worker):
    slow = [worker(100) for _ in range(14)]
    until(lambda: [one.job.waiting for one in slow] == [False] + 13 * [True])
    for quick in (worker(QUICK), worker(QUICK)):
        quick.goes_on()
    slow[0].goes_on()


def test_slow_work_gives_way_to_less_slow_work_and_then_resumes(worker):
    long = worker(100)
    long.goes_on()
    short = worker(1)
    until(lambda: long.job.waiting)
    short.let_go.set()
    assert short.result.result(PATIENCE) == 1
    long.goes_on()


def test_a_job_stops_part_way_whether_it_runs_or_waits(worker):
    running, waiting = worker(100), worker(100)
    until(lambda: waiting.job.waiting)
    for one in (waiting, running):
        one.job.stop()
        assert isinstance(one.result.exception(PATIENCE), Stopped)


@pytest.fixture
def sharers(worker):
    """Two visitors who ask for one result, and the list of the times that it was computed."""
    calls, mine = [], threading.local()

    @shared(4)
    def result(key):
        calls.append(key)
        return mine.work()

    def through(work):
        mine.work = work
        return result("the same")

    leader = worker(100, through)
    leader.goes_on()
    follower = worker(200, through)
    until(lambda: follower.job.share == 0.5)
    return leader, follower, calls


@pytest.mark.parametrize("first_leaves", [False, True])
def test_visitors_share_one_computation_which_outlasts_the_one_who_began_it(sharers, first_leaves):
    leader, follower, calls = sharers
    if first_leaves:
        leader.job.stop()
    leader.goes_on()
    leader.let_go.set()
    assert follower.result.result(PATIENCE) == 100 and len(calls) == 1


def test_a_shared_computation_stops_when_its_last_visitor_leaves(sharers):
    leader, follower, _ = sharers
    leader.job.stop()
    follower.job.stop()
    assert all(isinstance(one.result.exception(PATIENCE), Stopped) for one in (leader, follower))


def test_quick_work_does_not_wait_behind_a_slow_job_that_began_what_it_needs(sharers, worker):
    leader, *_ = sharers
    worker(1).goes_on()
    leader.goes_on()


def test_a_newer_request_stops_the_running_job_and_those_between_never_start():
    started, begun = [], threading.Event()

    def endless():
        begun.set()
        try:
            while True:
                pause_point()
        finally:
            started.append("stopped")

    async def visit():
        latest, last = Latest(grace=0), asyncio.Event()

        async def request(name):
            started.append(name)
            await (Job().run(endless) if name == "first" else asyncio.sleep(0))
            last.set()

        latest.start(lambda: request("first"))
        await asyncio.to_thread(begun.wait, PATIENCE)
        latest.start(lambda: request("between"))
        latest.start(lambda: request("last"))
        await asyncio.wait_for(last.wait(), PATIENCE)

    on_a_loop(visit)
    until(lambda: sorted(started) == ["first", "last", "stopped"])


def test_a_request_within_its_grace_finishes_before_the_next():
    order = []

    async def visit():
        latest, go, last = Latest(grace=PATIENCE), asyncio.Event(), asyncio.Event()

        async def request(name):
            await go.wait()
            order.append(name)
            if name == "second":
                last.set()

        latest.start(lambda: request("first"))
        await asyncio.sleep(0)
        latest.start(lambda: request("second"))
        await asyncio.sleep(0)
        go.set()
        await asyncio.wait_for(last.wait(), PATIENCE)

    on_a_loop(visit)
    assert order == ["first", "second"]


def test_a_job_that_waits_for_a_lock_gives_up_its_turn_to_the_holder(worker, monkeypatch):
    monkeypatch.setattr(jobs, "_SILENCE", 10 * PATIENCE)
    lock = threading.Lock()

    def locked(work):
        with lock:
            return work()

    holder = worker(100, locked)
    holder.goes_on()
    spent = iter([0.0])

    def wants_the_lock():
        pause_point()
        return locked(lambda: "got it")

    result = Job(lambda: next(spent, 1.0)).start(wants_the_lock)
    until(lambda: holder.job.waiting)
    monkeypatch.setattr(jobs, "_SILENCE", 0.05)
    with CHANGED:
        CHANGED.notify_all()
    holder.goes_on()
    holder.let_go.set()
    assert result.result(PATIENCE) == "got it"


def test_blas_is_limited_in_the_thread_that_does_the_work(monkeypatch):
    limited = {}
    libraries = SimpleNamespace(limit=lambda limits: limited.update({threading.get_ident(): limits}))
    monkeypatch.setattr(jobs, "_libraries", lambda: libraries)
    thread = Job().start(threading.get_ident).result(PATIENCE)
    assert limited == {thread: 1}


class Counter(Pacer):
    def __init__(self, stop_at=None):
        self.shares, self.stop_at = [], stop_at

    def check(self):
        self.shares.append(self.span[0])
        if len(self.shares) == self.stop_at:
            raise Stopped


@pytest.mark.parametrize(
    "slot",
    [
        "deuteron.in_momentum",
        "deuteron.summary",
        "deuteron.against_size",
        "deuteron.against_scale",
        "deuteron.table_8",
        "scattering.deviation",
        "partial_waves.matrix",
        "partial_waves.chebyshev_difference",
        "export.preview",
    ],
)
def test_the_heaviest_slots_can_be_stopped_part_way(slot):
    settings = read_link("form=chebyshev&source=chebyshev&paper_cut=on&chebyshev_terms=499&terms=199&em=on&k=0,99")[0]
    with Counter(stop_at=20).pacing(), pytest.raises(Stopped):
        slots()[slot].make(settings)


def test_progress_only_rises_and_pacing_changes_no_result():
    counter, form = Counter(), av18.Chebyshev()
    with counter.pacing():
        paced = av18.phase_shifts("1S0", [1, 50], form=form, em=True)
    assert paced.tolist() == av18.phase_shifts("1S0", [1, 50], form=form, em=True).tolist()
    assert np.diff(counter.shares).min() > -1e-12 and counter.shares[0] == 0 and 0.9 < counter.shares[-1] < 1
    assert np.diff(counter.shares).max() < 0.2


def test_a_calculation_that_is_held_up_holds_no_lock_that_another_needs():
    class Overtaken(Pacer):
        def check(self):
            Job().start(lambda: Solver(Interaction("np"), [DEUTERON], mesh).on_mesh).result(PATIENCE)
            raise Stopped

    mesh = Panels((0, 5), (8,))
    with Overtaken().pacing(), pytest.raises(Stopped):
        assert Solver(Interaction("np"), [DEUTERON], mesh).on_mesh


def test_threads_take_short_turns_only_while_a_job_runs():
    during = Job().start(sys.getswitchinterval).result()
    assert during <= 0.001
    with CHANGED:  # another test's job may not have ended yet
        assert CHANGED.wait_for(lambda: sys.getswitchinterval() > 0.004, timeout=60)
