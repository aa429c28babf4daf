"""What a user's `progress` function is told."""

import numpy as np
import pytest

import av18model as av18
from av18model.pacing import Pacer, Stopped, portion, reporting, steps

MESH = av18.gauss_mesh([0, 3, 10], 100)
CALLS = {
    "a file": lambda folder, progress: av18.save_matrix(folder / "v.csv", "1S0", MESH, em=True, progress=progress),
    "an expansion": lambda folder, progress: av18.partial_wave("1S0", MESH, form=av18.Poles(), progress=progress),
    "large momenta": lambda folder, progress: av18.partial_waves([1, 500], j_max=1, em=True, progress=progress),
}


@pytest.mark.parametrize("call", CALLS)
def test_the_shares_rise_in_steps_and_end_at_1(call, tmp_path):
    shares = []
    CALLS[call](tmp_path, shares.append)
    gains = np.diff([0, *shares])
    assert gains.min() > 0 and gains.max() < 0.6
    assert shares[-1] == 1


def test_nested_loops_and_portions_divide_the_work_exactly():
    shares = []
    with reporting(shares.append):
        with portion(0.2):
            list(steps("ab"))
        for _ in steps("ab"):
            list(steps("ab"))
    assert shares == pytest.approx([0.1, 0.2, 0.4, 0.6, 0.8, 1])


def test_a_progress_function_may_have_loops_of_its_own():
    shares = []

    def progress(share):
        list(steps("xyz"))
        shares.append(share)

    with reporting(progress):
        list(steps("abcd"))
    assert shares == [0.25, 0.5, 0.75, 1]


def test_work_that_reports_can_still_be_stopped():
    class Impatient(Pacer):
        def check(self):
            raise Stopped

    with Impatient().pacing(), pytest.raises(Stopped):
        av18.partial_wave("1S0", MESH, progress=print)
