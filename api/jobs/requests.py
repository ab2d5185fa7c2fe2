"""The job that transcribes a file for a client of the OpenAI-compatible route, and writes the reply."""

import json
import math
import zlib
from collections.abc import Sequence
from typing import Any

from adaptation.progress import Reporter
from api.jobs import attempts
from api.service import engines, versions, voices
from api.service.core import Service
from api.service.requests import ANSWER
from api.service.stored_models import model_path
from api.service.terms import unmodelled_terms
from recognizer.output.cues import Cue, make_cues
from recognizer.output.nist import unpunctuated
from recognizer.output.writers import WRITERS
from recognizer.passes import transcribe
from recognizer.transcript import Transcript
from storage.files import item_of
from storage.tables import Job, Lecture

_LANGUAGES = {"en": "english", "de": "german", "fr": "french"}  # OpenAI names them; others keep their code


def answer_request(service: Service, job: Job, item: str, report: Reporter) -> None:
    with service.database.read() as session:
        lecture = session.get(Lecture, job.lecture_id)
        if not lecture:
            raise attempts.LeaseLost
        model = model_path(service, versions.in_use(session, lecture)) if lecture.version else None
        language, terms = engines.language_of(session, lecture), unmodelled_terms(service, session, lecture)
    given = job.payload
    transcript = transcribe(
        service.store.path(given["file"]),
        model,
        language=given["language"] or language,
        report=report,
        terms=[*terms, *given["terms"]],
        plan=voices.plan_for(service, lecture, given["language"] or language),
        **engines.recognizers(service, lecture, given["language"] or language, given.get("draft")),
    )
    reply = _reply(transcript, given["format"], given["granularities"])
    (service.store.path(item_of(given["file"])) / ANSWER).write_text(json.dumps(reply))
    service.store.remove(item)
    with attempts.ending(service, job):
        pass


def _reply(transcript: Transcript, kind: str, granularities: Sequence[str]) -> str | dict[str, Any]:
    if kind in ("srt", "vtt"):
        return WRITERS[f".{kind}"](transcript)
    if kind == "text":
        return transcript.text + "\n"
    reply: dict[str, Any] = {
        "text": transcript.text,
        "usage": {"type": "duration", "seconds": math.ceil(transcript.duration)},
    }
    if kind == "json":
        return reply
    reply |= {"task": "transcribe", "duration": round(transcript.duration, 3)}
    cues = list(enumerate(make_cues(transcript)))
    if kind == "diarized_json":
        return reply | {"segments": [_diarized(number, cue) for number, cue in cues]}
    reply["language"] = _LANGUAGES.get(transcript.language or "", transcript.language or "unknown")
    if "word" in granularities:
        reply["words"] = [
            {"word": text, "start": round(word.start, 3), "end": round(word.end, 3)}
            for word in transcript.words
            if (text := unpunctuated(word.text))
        ]
    return reply | ({"segments": [_segment(number, cue) for number, cue in cues]} if "segment" in granularities else {})


def _placed(cue: Cue) -> dict[str, Any]:
    return {"start": cue.start, "end": cue.end, "text": " " + " ".join(cue.lines)}


def _diarized(number: int, cue: Cue) -> dict[str, Any]:
    speaker = cue.speaker or 1
    name = chr(ord("A") + speaker - 1) if speaker <= 26 else str(speaker)
    return {"type": "transcript.text.segment", "id": f"seg_{number}", "speaker": name, **_placed(cue)}


def _segment(number: int, cue: Cue) -> dict[str, Any]:
    """`avg_logprob` comes from the words' confidences. Only speech is decoded, and there are no tokens to give."""
    text = " ".join(cue.lines).encode()
    logprob = sum(math.log(max(word.confidence, 1e-6)) for word in cue.words) / len(cue.words)
    measures = {"avg_logprob": round(logprob, 4), "compression_ratio": round(len(text) / len(zlib.compress(text)), 3)}
    return {
        "id": number,
        "seek": 0,
        **_placed(cue),
        "tokens": [],
        "temperature": 0.0,
        "no_speech_prob": 0.0,
        **measures,
    }
