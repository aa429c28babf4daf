"""One-line reports of the errors in a user's expansion."""

import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import param

from av18model.expansions.protocol import UnusableAnswer
from av18model.params.parameters import is_ours


class ExpansionError(ValueError):
    """An expansion of the class `kind` raised an error, or returned something that cannot be used."""

    def __init__(self, kind: type, cause: str) -> None:
        super().__init__(f"{kind.__name__} failed: {cause}")
        self.kind, self.cause = kind, cause


def in_one_line(error: BaseException, modules: Collection[str]) -> str:
    """Return an error's type and message, preceded by the last file and line in `modules` that it passed through."""
    places = [
        f"{Path(frame.f_code.co_filename).name}, line {line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__") in modules
    ]
    message = " ".join(str(error).split())[:500]
    if not places and isinstance(error, ValueError):  # the library refused a value, and its message is enough
        return f"it {error.complaint}" if isinstance(error, UnusableAnswer) else message
    return ": ".join(filter(None, [*places[-1:], type(error).__name__, message]))


@contextmanager
def blaming(kind: type) -> Iterator[None]:
    """Turn an error in an expansion's code into an ExpansionError."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if is_ours(kind) and not isinstance(error, ValueError):
            raise  # the settings are not to blame if, say, a coefficient file is missing
        users = [base for base in kind.__mro__ if not is_ours(base) and base not in param.Parameterized.__mro__]
        raise ExpansionError(kind, in_one_line(error, {base.__module__ for base in users})) from error
