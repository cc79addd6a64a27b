"""Progress and time left, on stderr, for work that turns out to be long."""

import sys
import time
from contextvars import ContextVar
from types import TracebackType

from .text import duration

_SILENT_SECONDS = 2.0
_nested: ContextVar[bool] = ContextVar("nested", default=False)


class Progress:
    """A context manager that reports on one task. Tasks inside another stay silent.

    A terminal gets one line that is rewritten. A log or a notebook gets ever rarer lines.
    """

    def __init__(self, task: str) -> None:
        self._task = task
        self._started = time.monotonic()
        self._due = _SILENT_SECONDS
        self._line_open = False

    def __enter__(self) -> "Progress":
        self._silent = _nested.get()
        self._token = _nested.set(True)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        _nested.reset(self._token)
        if self._line_open:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def update(self, done: float, total: float, seconds_left: float | None = None) -> None:
        """Report `done` of `total`. Without `seconds_left`, the pace so far gives it."""
        elapsed = time.monotonic() - self._started
        if self._silent or elapsed < self._due:
            return
        if seconds_left is None and done > 0:
            seconds_left = elapsed * max(total - done, 0) / done
        left = "estimating time" if seconds_left is None else f"about {duration(seconds_left)}"
        line = f"{self._task}: {min(done / total, 1):.0%}, {left} left"
        if sys.stderr.isatty():
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
            self._line_open = True
            self._due = elapsed + 0.2
        else:
            print(line, file=sys.stderr, flush=True)
            self._due = elapsed + min(2 * elapsed, 120)
