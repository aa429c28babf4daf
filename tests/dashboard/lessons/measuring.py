"""What the library computes at the settings of a lesson's step."""

from typing import NamedTuple

import numpy as np

import av18model as av18
from av18model.definition.functions import FUNCTIONS, row_of
from av18model.expansions import accuracy
from dashboard.app.state import Settings
from dashboard.lessons import course
from dashboard.pages import page_list  # noqa: F401


def function_of(label):
    return FUNCTIONS[row_of(str(label))]


def radial(label, r):
    return av18.radial(r)[function_of(label).source - 1]


def transform(label, q):
    return av18.Transform()(q)[row_of(str(label))]


def form_of(settings):
    return settings.chosen(settings.expansion).form


def sample_of(settings):
    return accuracy.sample(form_of(settings), *settings.q, settings.paper_cut)


class ErrorCurve(NamedTuple):
    q: np.ndarray
    size: np.ndarray
    grey_band: np.ndarray


def error_of(settings):
    """Return the error of the chosen expansion for the chosen function, in the chosen measure."""
    sample = sample_of(settings)
    row = row_of(settings.function)
    errors = sample.errors(settings.measure)
    grey_band = sample.reference.floor(settings.measure)
    return ErrorCurve(sample.reference.q, abs(errors[row]), grey_band[row])


def largest_error(settings):
    return error_of(settings).size.max()


def zeros_of(x, values):
    """Return the first x after each change of sign."""
    return x[1:][np.diff(np.signbit(values))]


class StepSettings(NamedTuple):
    asked: Settings
    answered: Settings


def step_of(lesson, number):
    step = course.find_step(str(lesson), number)
    return StepSettings(course.step_settings(step, revealed=False), course.step_settings(step, revealed=True))
