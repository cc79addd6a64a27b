"""Driving a kernel on threads, in slices short enough for Ctrl-C and a progress line."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from numbers import Integral
from typing import Any, Protocol

import numpy as np

from ...common.arrays import Floats, Integers
from ...common.errors import InputError
from ...common.progress import Progress
from ...common.text import duration
from .stopping import Target

SLICE = 2.0**21  # work between two looks at the stop signal: some milliseconds
PATIENCE_SECONDS = 4.0
LONG_SECONDS = 3600.0


class Job(Protocol):
    """Numbered runs that threads can share out. Each thread works at a desk of its own."""

    name: str
    advice: str  # what to do if it takes too long

    def new_desk(self) -> Any:
        """Memory for one thread. Its `run` is an array of one record that counts `finished`."""

    def extend(self, runs: int) -> None:
        """Make room for the results of this many runs in all."""

    def advance(self, desk: Any, queue: Integers, budget: float) -> bool:
        """Do a slice of work, taking run numbers from `queue`. Returns whether any is left."""

    def samples(self) -> Floats:
        """The times whose mean is wanted."""

    def share_done(self, desk: Any) -> float:
        """A rough guess at how much of the desk's current run is done; 0 if there is none."""


def drive(job: Job, target: Target, threads: int | None) -> None:
    """Make the runs of `job` until `target` is met."""
    threads = _settle_threads(threads)
    desks: list[Any] = []
    made, runs, expected = 0, target.first, target.first
    with Progress(job.name) as progress:
        while runs > made:
            job.extend(runs)
            queue = np.array([made], np.int64)
            desks += [job.new_desk() for _ in range(min(threads, runs) - len(desks))]
            if not made:
                # Compile here, where Ctrl-C is heard and the wait does not count as running.
                job.advance(desks[0], queue, 0.0)
                watch = _Watch(job, desks, progress)
            watch.expected = expected
            _work_through(job, desks, queue, watch.look)
            made = runs
            runs, expected = target.next_checkpoint(job.samples())


def _settle_threads(threads: int | None) -> int:
    if threads is None:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not isinstance(threads, Integral) or threads < 1:
        raise InputError(f"--threads must be a whole number, 1 or more, not {threads!r}.")
    return int(threads)


def _work_through(job: Job, desks: list[Any], queue: Integers, look: Callable[[], None]) -> None:
    stop = threading.Event()

    def work(desk: Any) -> None:
        while not stop.is_set() and job.advance(desk, queue, SLICE):
            pass

    with ThreadPoolExecutor(len(desks)) as pool:
        try:
            busy = {pool.submit(work, desk) for desk in desks}
            while busy:
                ended, busy = wait(busy, timeout=0.1, return_when=FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                look()
        finally:
            stop.set()


class _Watch:
    """Shows the time left, and warns once if the job looks long or has no end in sight."""

    def __init__(self, job: Job, desks: list[Any], progress: Progress) -> None:
        self.expected = 1
        self._job, self._desks, self._progress = job, desks, progress
        self._started = time.monotonic()
        self._warned = False

    def look(self) -> None:
        elapsed = time.monotonic() - self._started
        finished = sum(int(desk.run["finished"][0]) for desk in self._desks)
        if finished or elapsed < PATIENCE_SECONDS:
            done = float(finished)
        else:
            done = sum(self._job.share_done(desk) for desk in self._desks)
        left = elapsed * (self.expected - done) / done if done else math.inf
        self._progress.update(done, self.expected, left if math.isfinite(left) else None)

        if self._warned or elapsed < PATIENCE_SECONDS:
            return
        if LONG_SECONDS < left < math.inf:
            outlook = f"will take {'about' if finished else 'very roughly'} {duration(left)}"
        elif not finished and not done:
            least = duration(elapsed * math.ceil(self.expected / len(self._desks)))
            outlook = f"will take at least {least}, and perhaps far longer: none has ended yet"
        else:
            return
        self._warned = True
        logging.getLogger("votertheory").warning(
            "%s: %s runs %s. %s", self._job.name, f"{self.expected:,}", outlook, self._job.advice
        )
