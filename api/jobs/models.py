"""The jobs that make a model version: from new slides, or from a review."""

import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote, urlsplit

from adaptation.collection.web.client import Limits, Web
from adaptation.collection.web.guard import AddressGuard
from adaptation.collection.web.sites import Deadline
from adaptation.model.folder import LectureModel
from adaptation.model.review import Review
from adaptation.pipeline import adapt_reviewed, rebuild
from adaptation.progress import Progress, Reporter
from adaptation.settings import Settings
from api.jobs import attempts
from api.jobs.budget import crawl_seconds
from api.jobs.indexing import index_version
from api.jobs.messages import for_users
from api.service import decisions, lifecycle, search, versions
from api.service.core import Service
from api.service.quota import require_room
from api.service.sources import settings_for
from api.service.stored_models import model_path, pack_version
from api.service.translation.translators import request_translation
from api.service.word_index import INDEX
from storage import jobs, lectures
from storage.files import safe_name
from storage.rate_limits import SharedPacer
from storage.tables import Job, Lecture, Version

_DOWNLOAD_SECONDS = 600


class _Inputs:
    """Gathers what people have decided, once the lecture's language is known."""

    def __init__(self, service: Service, job: Job) -> None:
        self._service, self._job = service, job
        self.entries = decisions.loaded(job.payload.get("decisions", ()))
        self.review = Review()

    def __call__(self, language: str) -> Review:
        with self._service.database.write() as session:
            if not (lecture := lectures.lock(session, self._job.lecture_id)):
                raise attempts.LeaseLost
            if self._job.kind == "adapt":
                decisions.inherit(session, lecture, language)
                self.entries = decisions.draft(session, lecture)
        with self._service.database.read() as session:
            self.review = decisions.review_of(session, lecture, self.entries, language)
        return self.review


def build_version(service: Service, job: Job, item: str, report: Reporter) -> None:
    folder, inputs = service.store.path(item), _Inputs(service, job)
    with service.database.read() as session:
        if not (lecture := session.get(Lecture, job.lecture_id)):
            raise attempts.LeaseLost
        previous = versions.shown(session, lecture)
        base = session.get(Version, (lecture.id, job.payload.get("base", 0)))
        starts = jobs.coming_starts(session, 500)
    if base:
        source = LectureModel(model_path(service, base))
        model = rebuild(source, folder / "model", inputs(source.language), report)
    else:
        if not job.payload["files"]:  # an upload was checked as it came
            require_room(service, lecture.id)
        files = [service.store.path(name) for name in job.payload["files"]] or [
            _download(service, job.payload["url"], folder, report)
        ]
        settings = _settings(service, lecture, starts)
        model = adapt_reviewed(files, folder / "model", settings, inputs, SharedPacer(service.database), report)

    report(Progress("indexing"))
    summary = index_version(model, folder / INDEX, versions.open_index(service, previous) if previous else None)
    summary["warnings"] = [for_users(service, warning) for warning in model.warnings]
    pack_version(folder, service.store.path(base.folder) if base else None)
    service.store.sync(item)
    approved = bool(base) and not job.payload.get("unapproved")
    with attempts.ending(service, job) as (session, lecture):
        number = 1 + max((version.number for version in lectures.versions(session, lecture)), default=0)
        version = Version(lecture_id=lecture.id, number=number, job_id=job.id, folder=item, language=model.language)
        version.origin, version.author, version.summary = "review" if base else "slides", job.author, summary
        version.decisions, version.inputs = decisions.stored(inputs.entries), decisions.digest(inputs.review)
        if approved:
            version.approved_by, version.approved_at = job.author, time.time()
            lifecycle.note(session, lecture, job.author, f"approved version {number}")
        session.add(version)
        search.index_slides(service, session, version)
        request_translation(service, session, lecture)
        lecture.reviewed = approved
        if not base and number > 1:  # so that an approval given for the earlier slides is refused
            lecture.revision += 1
        if approved or not versions.needs_review(service, lecture):
            lecture.version = number


def _settings(service: Service, lecture: Lecture, starts: list[float]) -> Settings:
    settings = settings_for(service, lecture)
    seconds = crawl_seconds(settings.max_time, lecture.starts_at, starts, service.config.workers, time.time())
    return replace(settings, max_time=seconds)


def _download(service: Service, url: str, folder: Path, report: Reporter) -> Path:
    report(Progress("downloading"))
    settings, limits = service.config.settings, Limits(_DOWNLOAD_SECONDS, service.config.slides_megabytes << 20)
    with closing(
        Web(AddressGuard(settings.allow_networks), Deadline(_DOWNLOAD_SECONDS), settings.contact, limits)
    ) as web:
        body = web.download(url).body
    path = folder / "0" / safe_name(unquote(urlsplit(url).path) or "slides")
    path.parent.mkdir()
    path.write_bytes(body)
    return path
