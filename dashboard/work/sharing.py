"""A cache whose visitors share a result while it is still being computed."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

from av18model.pacing import current_pacer
from dashboard.work.jobs import CHANGED, Job

_F = TypeVar("_F", bound=Callable[..., Any])


class _Results:
    def __init__(self, function: Callable[..., Any], size: int) -> None:
        self._function, self._size = function, size
        self._finished: OrderedDict[Hashable, Any] = OrderedDict()
        self._under_way: dict[Hashable, tuple[Job, tuple[float, float]]] = {}

    def get(self, arguments: tuple[Hashable, ...]) -> Any:
        # Only a job may wait for another: anything else could be the server's event loop.
        job = pacer if isinstance(pacer := current_pacer(), Job) else None
        while True:
            with CHANGED:
                if arguments in self._finished:
                    self._finished.move_to_end(arguments)
                    return self._finished[arguments]
                lead = self._under_way.get(arguments)
                if job and not lead:
                    self._under_way[arguments] = job, job.span
            if not (job and lead):
                return self._compute(arguments, leading=job is not None)
            # If the leader fails, the next round makes this job the leader, which then meets the error itself.
            job.follow(*lead, lambda: self._under_way.get(arguments) is not lead)  # noqa: B023

    def _compute(self, arguments: tuple[Hashable, ...], leading: bool) -> Any:
        try:
            value = self._function(*arguments)
            with CHANGED:
                self._finished[arguments] = value
                if len(self._finished) > self._size:
                    self._finished.popitem(last=False)
            return value
        finally:
            if leading:
                with CHANGED:
                    del self._under_way[arguments]
                    CHANGED.notify_all()


def shared(size: int) -> Callable[[_F], _F]:
    """Keep a function's last `size` results, by its arguments, which are positional and hashable."""

    def decorate(function: _F) -> _F:
        results = _Results(function, size)
        return cast(_F, wraps(function)(lambda *arguments: results.get(arguments)))

    return decorate
