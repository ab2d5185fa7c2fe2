"""The process that runs one adaptation, rebuild or transcription."""

import errno
import logging
import os
import sqlite3
import sys
import threading
import time
from contextlib import suppress

from sqlalchemy.exc import SQLAlchemyError

from adaptation.collection.web.errors import FetchError, TryLater
from adaptation.errors import PrelectError
from adaptation.progress import Progress
from api.jobs import attempts
from api.jobs.messages import as_reason, for_users
from api.logs import log_as_json
from api.service.config import Config
from api.service.core import Service
from api.service.errors import Refusal
from storage import jobs
from storage.tables import Job

log = logging.getLogger("prelect.jobs")
DISK_FULL = "the service's disk is full; an operator must free space, and can then try again"


class ProgressWriter:
    def __init__(self, service: Service, job: Job) -> None:
        self._service, self._job = service, job
        self._stage, self._written = "", 0.0

    def __call__(self, progress: Progress) -> None:
        if progress.stage != self._stage or time.monotonic() > self._written + 1:
            self._stage, self._written = progress.stage, time.monotonic()
            with suppress(SQLAlchemyError), self._service.database.write() as session:
                if not jobs.update_held(session, self._job, **vars(progress)):
                    raise attempts.LeaseLost


def run(service: Service, job: Job) -> None:
    try:
        item = service.store.new_item(job.lecture_id, job.token)
        if job.kind == "transcribe":
            from api.jobs.transcription import transcribe_recording as task
        elif job.kind == "request":
            from api.jobs.requests import answer_request as task
        elif job.kind == "suggest":
            from api.jobs.suggestions import suggest_places as task
        elif job.kind == "translate":
            from api.jobs.translation import translate_lecture as task
        elif job.kind == "voice":
            from api.jobs.voices import train_lecturer as task
        else:
            from api.jobs.models import build_version as task
        task(service, job, item, ProgressWriter(service, job))
    except attempts.LeaseLost:
        attempts.discard(service, job)
    except Exception as error:
        attempts.discard(service, job)  # first, since on a full disk the database needs the room
        _record(service, job, error)


def _record(service: Service, job: Job, error: Exception) -> None:
    if _is_disk_full(error):
        attempts.fail(service, job, DISK_FULL)
    elif isinstance(error, FetchError):
        passing = isinstance(error, TryLater) or str(error) == "timed out"
        reason = f"slides_url could not be fetched: {error}; check the address, or upload the slides"
        attempts.fail(service, job, reason, attempts.RETRY_DELAYS if passing else ())
    elif isinstance(error, Refusal):
        attempts.fail(service, job, as_reason(error))
    elif isinstance(error, PrelectError):
        attempts.fail(service, job, for_users(service, str(error)))
    else:
        log.error("job crashed", exc_info=error, extra={"job": job.id})
        attempts.fail(
            service, job, f"an internal error ({type(error).__name__}); see the service's log", attempts.RETRY_DELAYS
        )


def _is_disk_full(error: BaseException | None) -> bool:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return True
    if isinstance(error, sqlite3.Error) and getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_FULL:
        return True
    return error is not None and _is_disk_full(error.__cause__)


def main() -> None:
    config = Config.from_json(sys.stdin.readline())

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    log_as_json()
    with suppress(AttributeError, OSError):
        os.nice(10)  # requests come first
    service = Service(config, migrate=False)
    with service.database.read() as session:
        job = session.get(Job, int(sys.argv[1]))
    if job and job.token == sys.argv[2]:
        if job.kind == "voice":
            with suppress(AttributeError, OSError):
                os.nice(9)  # and so does every other job
        run(service, job)
