"""WebVTT and SRT."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from recognizer.output.cues import Cue, make_cues
from recognizer.transcript import Seconds, Transcript, Word

# FFmpeg also takes "< b and c >" for a tag, and players that render through ASS hide whatever stands in braces.
_SRT_MARKUP = re.compile(
    r"-->|[{}]|<(?=[/!?]|[^\W\d])|<(?=[\w#]*>)|<(?=\s+/?\s*(?:[bisu]|br|font)(?:[\s/][^<>]*)?>)", re.IGNORECASE
)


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


def write_vtt(transcript: Transcript) -> str:
    return vtt_of(make_cues(transcript))


def write_srt(transcript: Transcript) -> str:
    """SRT has no voice tags, so where there are several speakers their names are part of the text."""
    if len({word.speaker for word in transcript.words} - {None}) > 1:
        transcript = replace(transcript, words=tuple(announced(transcript.words)))
    return srt_of(make_cues(transcript))


def _timing(cue: Cue, mark: str) -> str:
    return f"{_clock(cue.start, mark)} --> {_clock(cue.end, mark)}\n"


def _clock(time: Seconds, mark: str) -> str:
    seconds, milliseconds = divmod(round(time * 1000), 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{mark}{milliseconds:03}"
