"""The job that mines a lecture's glossary, and translates the sentences that have no current translation."""

from sqlalchemy import delete
from sqlalchemy.orm import Session

from adaptation.collection.language_links import mine_glossary, wiki_of
from adaptation.errors import PrelectError
from adaptation.progress import Progress, Reporter
from api.jobs import attempts
from api.jobs.messages import for_users
from api.service.core import Service
from api.service.sources import settings_for
from api.service.translation import glossary, tracks
from api.service.translation.translators import pairs_of, translator_for
from recognizer.journal import digest
from recognizer.translation.base import Pair, TranslatorDown
from storage import jobs, lectures
from storage.rate_limits import SharedPacer
from storage.tables import Job, Lecture, MachineTranslation, Recording

_BATCH = 16  # sentences, which are stored together
_DELAYS = (10.0, 60.0, 600.0, 3600.0)  # before each further try


def translate_lecture(service: Service, job: Job, item: str, report: Reporter) -> None:
    """What is done is stored as it goes. One language's failure does not stop the others."""
    service.store.remove(item)
    with service.database.read() as session:
        lecture = _lecture(session, job)
        pairs = pairs_of(service, session, lecture)
        recordings = [each for each in lectures.recordings(session, lecture) if each.state == "ready"]
    faults: list[PrelectError] = []
    for pair in pairs:
        try:
            _mine(service, job, pair)
        except PrelectError as error:
            faults.append(TranslatorDown(str(error)))
        try:
            for recording in recordings:
                _translate(service, job, recording, pair, report)
        except PrelectError as error:
            faults.append(error)
    if faults:
        passing = any(isinstance(fault, TranslatorDown) for fault in faults)
        attempts.fail(service, job, for_users(service, str(faults[-1])), _DELAYS if passing else ())
    else:
        attempts.end(service, job)


def _lecture(session: Session, job: Job) -> Lecture:
    lecture = session.get(Lecture, job.lecture_id)
    if not lecture:
        raise attempts.LeaseLost
    return lecture


def _hold(session: Session, job: Job) -> Lecture:
    lecture = lectures.lock(session, job.lecture_id)
    if not lecture or not jobs.update_held(session, job, stage="translating"):
        raise attempts.LeaseLost
    return lecture


def _mine(service: Service, job: Job, pair: Pair) -> None:
    with service.database.read() as session:
        lecture = _lecture(session, job)
        known = {entry.key for entry in glossary.entries_of(session, lecture) if entry.language == pair.target}
        terms = [term for term in glossary.lecture_terms(service, session, lecture) if term.casefold() not in known]
    settings = settings_for(service, lecture)
    if terms and wiki_of(settings) is not None:
        found = mine_glossary(terms, pair.source, pair.target, settings, SharedPacer(service.database))
        with service.database.write() as session:
            glossary.add_mined(session, _hold(session, job), pair.target, found)


def _translate(service: Service, job: Job, recording: Recording, pair: Pair, report: Reporter) -> None:
    with service.database.read() as session:
        lecture = _lecture(session, job)
        spec, interpreter = (
            translator_for(service, lecture, pair),
            glossary.interpreter_for(service, session, lecture, pair),
        )
        if not interpreter:
            return
        track = tracks.track_of(session, recording, pair)
        known = tracks.machine_translations(session, recording, pair.target)
    texts = [each.original.text for each in track]
    before = {
        text: earlier for text, earlier, each in zip(texts, ["", *texts], track, strict=False) if not each.written
    }
    bases = {text: digest(spec, [span.wanted for span in interpreter.terms.spans(text)]) for text in before}
    due = [text for text in before if not (row := known.get(tracks.key_of(text))) or row.basis != bases[text]]
    own = {"recording_id": recording.id, "language": pair.target}
    for first in range(0, len(due), _BATCH):
        report(Progress("translating", first, len(due)))
        batch = due[first : first + _BATCH]
        results = interpreter.translate(batch, [before[text] for text in batch])
        with service.database.write() as session:
            _hold(session, job)
            if not session.get(Recording, recording.id):
                return
            for text, result in zip(batch, results, strict=True):
                row = MachineTranslation(**own, key=tracks.key_of(text), basis=bases[text], missed=list(result.missed))
                row.text = result.text if result.translated else ""
                session.merge(row)
    with service.database.write() as session:
        _hold(session, job)
        for key in known.keys() - set(map(tracks.key_of, texts)):
            session.execute(delete(MachineTranslation).filter_by(**own, key=key))
