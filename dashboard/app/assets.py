"""The files that come with the dashboard: its stylesheets, scripts and lessons, and its citation as BibTeX."""

from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import yaml

APP = Path(str(resources.files("dashboard")))
# The assets and CITATION.cff lie inside the package once that is installed, and beside it in a checkout.
DATA = APP if (APP / "assets").is_dir() else APP.parent
ASSETS = DATA / "assets"

# BibTeX's fields, by the keys of the Citation File Format that hold them.
_FIELDS = {
    "journal": "journal",
    "volume": "volume",
    "start": "pages",
    "year": "year",
    "doi": "doi",
    "url": "url",
    "notes": "note",
}


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


class Citation(NamedTuple):
    request: str
    bibtex: str


def _name(author: dict[str, str]) -> str:
    """Braces keep the name of a project whole."""
    return f"{{{author['name']}}}" if "name" in author else f"{author['family-names']}, {author['given-names']}"


def _entry(key: str, work: dict[str, Any]) -> str:
    fields = {
        "author": " and ".join(map(_name, work["authors"])),
        "title": f"{{{work['title']}}}",  # the braces keep its capitals
        **{field: work[name] for name, field in _FIELDS.items() if name in work},
    }
    if "date-released" in work:
        fields["year"] = work["date-released"].year
    if "version" in work:
        fields["note"] = f"Version {work['version']}"
    lines = "".join(f"  {field} = {{{value}}},\n" for field, value in fields.items())
    return f"@{'article' if 'journal' in work else 'misc'}{{{key},\n{lines}}}"


@cache
def citation() -> Citation:
    software = yaml.safe_load((DATA / "CITATION.cff").read_text(encoding="utf-8"))
    entries = [
        _entry(f"{paper['authors'][0]['family-names']}{paper['year']}", paper) for paper in software["references"]
    ]
    return Citation(software["message"], "\n\n".join([*entries, _entry("av18", software)]))
