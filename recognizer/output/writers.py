"""Transcript files. The suffix picks the format."""

import html
import json
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from adaptation.errors import PrelectError
from adaptation.support.files import atomic_file
from recognizer.output.cues import Cue, make_cues
from recognizer.output.sentences import sentence_ends
from recognizer.transcript import Seconds, Transcript, Word

_JSON_VERSION = 1
# FFmpeg also takes "< b and c >" for a tag, and players that render through ASS hide whatever stands in braces.
_SRT_MARKUP = re.compile(
    r"-->|[{}]|<(?=[/!?]|[^\W\d])|<(?=[\w#]*>)|<(?=\s+/?\s*(?:[bisu]|br|font)(?:[\s/][^<>]*)?>)", re.IGNORECASE
)

Writer = Callable[[Transcript], str]


def text_of(words: str, language: str | None = None) -> str:
    """A sentence a line."""
    texts = words.split(" ")
    spaces = ("\n" if ends else " " for ends in sentence_ends(texts, language))
    return "".join(map(str.__add__, texts, spaces))[:-1] + "\n" * bool(words)


def speaker_name(speaker: int) -> str:
    return f"Speaker {speaker}"


def vtt_of(cues: Sequence[Cue]) -> str:
    """Where there are several speakers, each caption has a voice tag."""
    several = len({cue.speaker for cue in cues} - {None}) > 1
    return "WEBVTT\n\n" + "".join(
        _timing(cue, ".")
        + (f"<v {speaker_name(cue.speaker)}>" if several and cue.speaker else "")
        + html.escape("\n".join(cue.lines), quote=False)
        + "\n\n"
        for cue in cues
    )


def announced(words: Sequence[Word], before: int | None = None) -> list[Word]:
    """With the speaker's name before each turn. `before` spoke last."""
    named = []
    for word in words:
        if word.speaker not in (None, before):
            word = replace(word, text=f"{speaker_name(before := word.speaker or 0)}: {word.text}")
        named.append(word)
    return named


def srt_of(cues: Iterable[Cue]) -> str:
    """SRT has no escapes, so what players would take for a tag or a timing gets a look-alike."""
    texts = (_timing(cue, ",") + _SRT_MARKUP.sub(_inert, "\n".join(cue.lines)) for cue in cues)
    return "".join(f"{number}\n{text}\n\n" for number, text in enumerate(texts, 1))


def _inert(markup: re.Match[str]) -> str:
    return markup[0].translate(str.maketrans("<>{}", "‹›()"))


def _srt(transcript: Transcript) -> str:
    """SRT has no voice tags, so where there are several speakers their names are part of the text."""
    if len({word.speaker for word in transcript.words} - {None}) > 1:
        transcript = replace(transcript, words=tuple(announced(transcript.words)))
    return srt_of(make_cues(transcript))


def word_fields(word: Word) -> dict[str, Any]:
    others = [{"text": other.text, "probability": round(other.probability, 3)} for other in word.alternatives]
    numbers = {name: round(getattr(word, name), 3) for name in ("start", "end", "confidence")}
    return {"text": word.text, **numbers, "speaker": word.speaker, "alternatives": others}


def _json(transcript: Transcript) -> str:
    turns = [
        {"speaker": turn.speaker, "start": round(turn.start, 3), "end": round(turn.end, 3)} for turn in transcript.turns
    ]
    fields = {
        "format_version": _JSON_VERSION,
        "language": transcript.language,
        "duration": round(transcript.duration, 3),
        "text": transcript.text,
        "words": list(map(word_fields, transcript.words)),
        "turns": turns,
        "warnings": [warning.encode(errors="replace").decode() for warning in transcript.warnings],
    }
    return json.dumps(fields, ensure_ascii=False) + "\n"


def _field(name: str) -> str:
    """NIST's formats part fields by spaces, and take a line that starts with semicolons for a comment."""
    return re.sub(r"[^\w.-]+", "_", name) or "recording"


def unpunctuated(word: str) -> str:
    return word.strip('.,;:!?"“”„«»()[]{}…–—')


def _ctm(transcript: Transcript) -> str:
    """Words keep their case, and lose the punctuation around them."""
    return "".join(
        f"{_field(transcript.name)} 1 {word.start:.3f} {word.end - word.start:.3f} {text} {word.confidence:.4f}\n"
        for word in sorted(transcript.words, key=lambda word: word.start)
        if (text := "_".join(unpunctuated(word.text).split()))
    )


def _rttm(transcript: Transcript) -> str:
    return "".join(
        f"SPEAKER {_field(transcript.name)} 1 {turn.start:.3f} {turn.end - turn.start:.3f} "
        f"<NA> <NA> speaker{turn.speaker} <NA> <NA>\n"
        for turn in transcript.turns
    )


def _timing(cue: Cue, mark: str) -> str:
    return f"{_clock(cue.start, mark)} --> {_clock(cue.end, mark)}\n"


def _clock(time: Seconds, mark: str) -> str:
    seconds, milliseconds = divmod(round(time * 1000), 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{mark}{milliseconds:03}"


WRITERS: dict[str, Writer] = {
    ".txt": lambda transcript: text_of(transcript.text, transcript.language),
    ".vtt": lambda transcript: vtt_of(make_cues(transcript)),
    ".srt": _srt,
    ".json": _json,
    ".ctm": _ctm,
    ".rttm": _rttm,
}


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in WRITERS:
        raise PrelectError(f"the name {path.name!r} gives no known format; end it in {', '.join(WRITERS)}")
    return WRITERS[path.suffix.lower()]


def write_transcript(transcript: Transcript, path: Path | str) -> None:
    text = writer_for(Path(path))(transcript)
    with atomic_file(Path(path)) as draft:
        draft.write_bytes(text.encode())
