"""A cache whose visitors share a result while it is still being computed."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial, wraps
from typing import Any, TypeVar, cast

from av18model.pacing import current_pacer
from dashboard.work.jobs import CHANGED, Job, Lead

_F = TypeVar("_F", bound=Callable[..., Any])


class _Results:
    """One function's results by their arguments: those that are finished, and those that a job is computing."""

    def __init__(self, function: Callable[..., Any], size: int) -> None:
        self._function = function
        self._size = size
        self._finished: OrderedDict[Hashable, Any] = OrderedDict()
        self._under_way: dict[Hashable, Lead] = {}

    def get(self, arguments: tuple[Hashable, ...]) -> Any:
        """Return a finished result, or wait for the job that is computing it, or else compute it."""
        # Only a job may wait for another: anything else could be the server's event loop.
        pacer = current_pacer()
        job = pacer if isinstance(pacer, Job) else None
        while True:
            with CHANGED:
                if arguments in self._finished:
                    self._finished.move_to_end(arguments)
                    return self._finished[arguments]
                lead = self._under_way.get(arguments)
                if job and not lead:
                    start, end = job.span
                    self._under_way[arguments] = Lead(job, start, end)
            if not job:
                return self._compute(arguments, leading=False)
            if not lead:
                return self._compute(arguments, leading=True)
            # If the leader fails, the next round makes this job the leader, which then meets the error itself.
            job.follow(lead, has_ended=partial(self._has_ended, arguments, lead))

    def _has_ended(self, arguments: tuple[Hashable, ...], lead: Lead) -> bool:
        """Return whether that job has finished or failed, even if another has since begun on the same arguments."""
        return self._under_way.get(arguments) is not lead

    def _compute(self, arguments: tuple[Hashable, ...], leading: bool) -> Any:
        """Compute a result and keep it. A leader then wakes its followers, whether it has succeeded or not."""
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

        @wraps(function)
        def sharing(*arguments: Hashable) -> Any:
            return results.get(arguments)

        return cast(_F, sharing)

    return decorate
