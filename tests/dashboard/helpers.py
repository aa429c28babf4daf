"""What the tests of several dashboard packages share."""

import csv
import re

from dashboard.content.catalogue import slots
from dashboard.display.files import file_bytes
from dashboard.links import read_link


def settings_of(query):
    state, complaints = read_link(query)
    assert not complaints
    return state


def made(slot, query=""):
    return slots()[slot].make(settings_of(query))


def text_of(html):
    return re.sub("<.*?>", "", html).replace("\xa0", " ")


def curve(chart, label):
    return next(layer for layer in chart.legend if layer.label == label)


def column(table, key):
    return [row[key] for row in csv.DictReader(file_bytes(table, "csv").decode().splitlines())]
