"""What the tests of several dashboard packages share."""

import csv
import re
from html import unescape

from dashboard.app.links import read_link
from dashboard.app.spec import PAGES, slots
from dashboard.app.views.layout import prepared
from dashboard.charts.files import file_bytes

# A number that has gone wrong. A script may write `np.nan` for the gap in a curve.
NOT_A_NUMBER = r"(?<!np\.)\b(nan|inf)\b"


def settings_of(query):
    state, complaints = read_link(query)
    assert not complaints
    return state


def made(slot, query=""):
    return slots()[slot].make(settings_of(query))


def text_of(html):
    return re.sub("<.*?>", "", html).replace("\xa0", " ")


def shown_items(query):
    """Return what the page of a link shows, by the slots' names."""
    state = settings_of(query)
    shown = [slot for slot in PAGES[state.page].slots.values() if slot.shown(state)]
    return {slot.name: slot.on_its_page(slot.item(state)) for slot in shown}


def page_text(query):
    """Return the words in the slots of a link's page."""
    return unescape(text_of(" ".join(prepared(item, name, 1.0).html for name, item in shown_items(query).items())))


def curve(chart, label):
    return next(layer for layer in chart.legend if layer.label == label)


def column(table, key):
    return [row[key] for row in csv.DictReader(file_bytes(table, "csv").decode().splitlines())]
