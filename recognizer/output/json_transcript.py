"""Prelect's own format, which has all that is known."""

import json
from pathlib import Path
from typing import Any

from adaptation.errors import PrelectError
from adaptation.text.files import read_text
from recognizer.transcript import Transcript, Word

JSON_VERSION = 1


def word_fields(word: Word) -> dict[str, Any]:
    others = [{"text": other.text, "probability": round(other.probability, 3)} for other in word.alternatives]
    numbers = {name: round(getattr(word, name), 3) for name in ("start", "end", "confidence")}
    changed = {"change": word.change.kind, "draft": word.change.draft} if word.change else {}
    return {"text": word.text, **numbers, "speaker": word.speaker, "alternatives": others, **changed}


def change_fields(transcript: Transcript) -> list[dict[str, Any]]:
    return [
        {
            "kind": change.kind,
            "start": round(words[0].start, 3),
            "end": round(words[-1].end, 3),
            "draft": change.draft,
            "text": " ".join(word.text for word in words),
            "confidence": round(min(word.confidence for word in words), 3),
        }
        for change, words in transcript.changes
    ]


def write_json(transcript: Transcript) -> str:
    turns = [
        {"speaker": turn.speaker, "start": round(turn.start, 3), "end": round(turn.end, 3)} for turn in transcript.turns
    ]
    fields = {
        "format_version": JSON_VERSION,
        "language": transcript.language,
        "duration": round(transcript.duration, 3),
        "text": transcript.text,
        "words": list(map(word_fields, transcript.words)),
        "turns": turns,
        "speaker_names": transcript.speaker_names,
        "changes": change_fields(transcript),
        "warnings": [warning.encode(errors="replace").decode() for warning in transcript.warnings],
    }
    return json.dumps(fields, ensure_ascii=False) + "\n"


def read_words(path: Path) -> list[Word]:
    """Their texts, times and confidences."""
    try:
        fields = json.loads(read_text(path))
        if fields["format_version"] > JSON_VERSION:
            raise PrelectError(
                f"{path} has transcript format {fields['format_version']}, which is newer; upgrade Prelect"
            )
        words = [
            Word(word["text"].strip(), float(word["start"]), float(word["end"]), float(word["confidence"]))
            for word in fields["words"]
        ]
        if not all(0 <= word.start <= word.end < 1e6 for word in words):
            raise ValueError
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise PrelectError(
            f"{path} is not Prelect's JSON; make one with `prelect transcribe --out FILE.json`"
        ) from None
    return words
