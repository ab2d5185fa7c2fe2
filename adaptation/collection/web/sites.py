"""Politeness toward one site: few connections, pauses, back-off, and giving up."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from adaptation.collection.web.errors import FetchError, OutOfTime

MOST_CONNECTIONS = 2
LONGEST_WAIT = 120.0  # seconds; a site that asks for more is left alone
_USABLE_SHARE = 0.95  # of the time left; a request that starts later would hardly be answered
_MOST_FAILURES = 6  # requests in a row that failed on the site's side


class Deadline:
    """When the crawl must end. It can be brought forward to now."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds
        self._cancelled = threading.Event()

    @property
    def left(self) -> float:
        return 0.0 if self._cancelled.is_set() else max(0.0, self._end - time.monotonic())

    def sleep(self, seconds: float) -> None:
        if seconds >= self.left or (seconds > 0 and self._cancelled.wait(seconds)):
            raise OutOfTime

    def cancel(self) -> None:
        self._cancelled.set()


class Pacer(Protocol):
    """Keeps the time of each site's next request, and counts its connections."""

    def take(self, site: str, interval: float, connections: int) -> float | Callable[[], None]:
        """Start a request and give the function that ends it; or, if it is too soon, give the seconds to wait."""

    def hold(self, site: str, seconds: float) -> None:
        """Let no request start for a while."""


class Site:
    """`pacer` makes the limits hold together with other processes.

    Where a limit counts requests in a window, `burst` is their number, and they need not be spread over it.
    """

    def __init__(self, name: str, deadline: Deadline, connections: int, pacer: Pacer | None, burst: int = 1) -> None:
        self.interval = 0.0  # least seconds between the starts of two requests, on average over a burst
        self.throttled = 0  # replies with HTTP 429
        self._name, self._deadline, self._pacer, self._most_connections = name, deadline, pacer, connections
        self._connections = threading.Semaphore(connections)
        self._lock = threading.Lock()
        self._held_until = -math.inf
        burst = 1 if pacer else burst  # a pacer knows only the next start
        self._starts = deque([-math.inf] * burst, burst)
        self._failures = 0

    def capacity(self) -> float:
        """How many more requests its rate limit allows before the deadline."""
        with self._lock:
            window, now = self.interval * len(self._starts), time.monotonic()
            waits = [max(start + window, self._held_until, now) - now for start in self._starts]
        seconds = _USABLE_SHARE * self._deadline.left
        return sum(math.ceil(max(seconds - wait, 0) / window) for wait in waits) if window else math.inf

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait until a request may start."""
        with self._connections:
            while not callable(outcome := self._take()):
                if outcome > LONGEST_WAIT:
                    raise FetchError("site asks for too long a wait")
                self._deadline.sleep(outcome)
            try:
                yield
            finally:
                outcome()

    def _take(self) -> float | Callable[[], None]:
        with self._lock:
            if self._failures >= _MOST_FAILURES:
                raise FetchError("site given up after repeated failures")
            free_at = max(self._starts[0] + self.interval * len(self._starts), self._held_until)
            if (wait := free_at - time.monotonic()) > 0:
                return wait
            outcome = (
                self._pacer.take(self._name, self.interval, self._most_connections) if self._pacer else lambda: None
            )
            if callable(outcome):
                self._starts.append(time.monotonic())
            return outcome

    def hold(self, seconds: float) -> None:
        """Start no request for a while."""
        with self._lock:
            self._held_until = max(self._held_until, time.monotonic() + seconds)
        if self._pacer:
            self._pacer.hold(self._name, seconds)

    def record(self, failed: bool) -> None:
        with self._lock:
            self._failures = self._failures + 1 if failed else 0
