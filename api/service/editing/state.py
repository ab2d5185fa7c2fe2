"""A transcript as the editor's script gets it."""

from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from api.service import recordings, suggestions
from api.service.editing.history import latest_edits, touched_since
from api.service.lines import current_words, speaker_of
from api.service.transcripts import DOUBTFUL
from recognizer.output.cues import broken_limits
from storage import jobs, lectures
from storage.tables import Line, Recording

_HISTORY = 30
_MANY = 500  # changed lines, from which all are sent


def _line(line: Line) -> dict[str, Any]:
    words = current_words(line)
    text = " ".join(word.text for word in words)
    doubts = {
        place: [other.text for other in word.alternatives]
        for place, word in enumerate(words)
        if word.confidence < DOUBTFUL
    }
    return {
        "number": line.number,
        "order": line.order,
        "revision": line.revision,
        "start": line.start,
        "end": line.end,
        "speaker": speaker_of(line),
        "text": text,
        "corrected": line.correction is not None,
        "times": [round(word.start, 2) for word in words],
        "doubts": doubts,
        "faults": broken_limits(text, line.end - line.start),
    }


def state_since(session: Session, recording: Recording, revision: int | None) -> dict[str, Any]:
    """With the lines that have changed since that revision of the recording; or with `whole`, and all of them."""
    touched = None if revision is None else touched_since(session, recording, revision)
    if touched is None or len(touched) > _MANY:
        touched, lines = None, lectures.lines(session, recording)
    else:
        lines = session.scalars(select(Line).where(Line.recording_id == recording.id, Line.number.in_(touched))).all()
    return {
        "revision": recording.revision,
        "whole": touched is None,
        "lines": list(map(_line, lines)),
        "removed": sorted((touched or set()) - {line.number for line in lines}),
        "names": recording.speaker_names or [],
        "suggestions": list(map(suggestions.fields_of, suggestions.offers(session, recording))),
        "searching": bool(suggestions.searches(session, recording, jobs.OPEN)),
        "renewing": any(job.state in jobs.OPEN for job in recordings.jobs_of(session, recording)),
        "history": [
            {"revision": edit.revision, "author": edit.author, "summary": edit.summary, "time": edit.created_at}
            for edit in latest_edits(session, recording, _HISTORY)
        ],
    }
