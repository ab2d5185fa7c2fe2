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


def speaker_name(speaker: int, names: Sequence[str] = ()) -> str:
    return (speaker <= len(names) and names[speaker - 1]) or f"Speaker {speaker}"


def _vtt_text(cue: Cue, names: Sequence[str] | None) -> str:
    """With `names`, each speaker's words are in a voice tag. Those that a draft had skipped are in a class."""
    pieces = iter(re.findall(r"(\s*)(\S+)", "\n".join(cue.lines)))
    text, speaker, filled = "", None, False
    for word in cue.words:
        for _, (space, piece) in zip(word.text.split(), pieces, strict=False):
            fills = bool(word.change and word.change.kind == "filled")
            new = word.speaker if names is not None and word.speaker not in (None, speaker) else None
            if filled and (new or not fills):
                text, filled = text + "</c>", False
            text += "</v>" * bool(new and speaker) + space
            if new:
                text, speaker = text + f"<v {html.escape(speaker_name(new, names or ()), quote=False)}>", new
            text, filled = text + "<c.filled>" * (fills and not filled) + html.escape(piece, quote=False), fills
    return text + "</c>" * filled


def announced(words: Sequence[Word], names: Sequence[str]) -> list[Word]:
    """With the speaker's name before each turn."""
    named, before = [], None
    for word in words:
        if word.speaker and word.speaker != before:
            word, before = replace(word, text=f"{speaker_name(word.speaker, names)}: {word.text}"), word.speaker
        named.append(word)
    return named


def tells_speakers(transcript: Transcript) -> bool:
    return bool(transcript.speaker_names) or len({word.speaker for word in transcript.words} - {None}) > 1


def srt_of(cues: Iterable[Cue]) -> str:
    """SRT has no escapes, so what players would take for a tag or a timing gets a look-alike."""
    texts = (_timing(cue, ",") + _SRT_MARKUP.sub(_inert, "\n".join(cue.lines)) for cue in cues)
    return "".join(f"{number}\n{text}\n\n" for number, text in enumerate(texts, 1))


def _inert(markup: re.Match[str]) -> str:
    return markup[0].translate(str.maketrans("<>{}", "‹›()"))


def write_vtt(transcript: Transcript) -> str:
    names = transcript.speaker_names if tells_speakers(transcript) else None
    return "WEBVTT\n\n" + "".join(f"{_timing(cue, '.')}{_vtt_text(cue, names)}\n\n" for cue in make_cues(transcript))


def write_srt(transcript: Transcript) -> str:
    """SRT has no voice tags, so where there are several speakers their names are part of the text."""
    if tells_speakers(transcript):
        transcript = replace(transcript, words=tuple(announced(transcript.words, transcript.speaker_names)))
    return srt_of(make_cues(transcript))


def _timing(cue: Cue, mark: str) -> str:
    return f"{_clock(cue.start, mark)} --> {_clock(cue.end, mark)}\n"


def _clock(time: Seconds, mark: str) -> str:
    seconds, milliseconds = divmod(round(time * 1000), 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{mark}{milliseconds:03}"
