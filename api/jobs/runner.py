"""Running a claimed job, and the loops that look for work.

Long jobs get a process of their own: it can be stopped at once, gives its memory back, and never slows the server.
"""

import logging
import signal
import subprocess
import threading
import time
from collections.abc import Callable
from functools import partial

from sqlalchemy.exc import SQLAlchemyError

from adaptation.support.isolation import python_command
from api.jobs import attempts
from api.jobs.callbacks import deliver
from api.service.core import Service
from api.service.maintenance import tidy_up
from storage.tables import Job

log = logging.getLogger("prelect.jobs")
_POLL = 1.0
_MAINTENANCE = 600.0
_LONGEST_JOB = 12 * 3600
_KILLED = (-signal.SIGTERM, -9)


def slots(service: Service) -> dict[str, int]:
    """How many jobs of each lane one process runs at once."""
    single = dict.fromkeys(("review", "request", "suggest", "translate", "voice"), 1)
    return {"long": service.config.workers, **single, "callback": 4}


def work_once(service: Service, lane: str, stopping: threading.Event) -> bool:
    """Run the lane's most urgent job, if there is one. The embedded worker and Celery's both call this."""
    job = attempts.claim(service, lane)
    if job and job.kind == "callback":
        deliver(service, job)
    elif job:
        _supervise(service, job, stopping)
    return job is not None


def _supervise(service: Service, job: Job, stopping: threading.Event) -> None:
    # Settings go through the pipe, since they may hold passwords. The child ends when the pipe closes.
    command = [*python_command("api.jobs.process", "main"), str(job.id), str(job.token)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, start_new_session=True) as child:
        try:
            assert child.stdin
            child.stdin.write(service.config.to_json().encode() + b"\n")
            status = _watch(service, job, child, stopping)
        finally:
            child.kill()
    if stopping.is_set() and status is None:
        attempts.end(service, job, state="queued", finished_at=None)
    elif status in _KILLED:
        attempts.interrupt(service, job)
    else:  # nothing happens here if the child ended the job itself, or if the lease is lost
        attempts.fail(service, job, "the job's process crashed or hung; see the service's log", attempts.RETRY_DELAYS)
    service.notify()


def _watch(service: Service, job: Job, child: "subprocess.Popen[bytes]", stopping: threading.Event) -> int | None:
    """Renew the lease while the child runs, and give its exit status; or None if it must be stopped."""
    started = renewed = time.monotonic()
    while child.poll() is None and not stopping.wait(0.2) and time.monotonic() < started + _LONGEST_JOB:
        if time.monotonic() > renewed + min(service.config.lease_seconds / 5, 2):
            try:
                if not attempts.renew(service, job):
                    break
            except SQLAlchemyError:  # the work can go on; if the lease runs out meanwhile, its result is refused
                log.warning("cannot renew a lease", extra={"job": job.id})
            renewed = time.monotonic()
    return child.poll()


class Loops:
    """Threads that repeat until they are stopped, whatever goes wrong in between."""

    def __init__(self, service: Service) -> None:
        self.service = service
        self.stopping = threading.Event()
        self._threads: list[threading.Thread] = []

    def start(self, step: Callable[[], object], pause: float = _POLL, wakes: bool = False) -> None:
        """`step` is repeated at once if its result is true, and else after the pause."""

        def loop() -> None:
            while not self.stopping.is_set():
                try:
                    if step():
                        continue
                except Exception:
                    log.exception("a background step failed")
                with self.service.wake:
                    if wakes and not self.stopping.is_set():
                        self.service.wake.wait(pause)
                self.stopping.wait(0 if wakes else pause)

        self._threads.append(threading.Thread(target=loop, daemon=True))
        self._threads[-1].start()

    def start_maintenance(self) -> None:
        self.start(partial(attempts.reclaim, self.service))
        self.start(partial(tidy_up, self.service), _MAINTENANCE)

    def start_workers(self) -> None:
        for lane, count in slots(self.service).items():
            for _ in range(count):
                self.start(partial(work_once, self.service, lane, self.stopping), wakes=True)

    def stop(self) -> None:
        """Running jobs go back to the queue."""
        self.stopping.set()
        self.service.notify()
        for thread in self._threads:
            thread.join(5)
