"""Reading the transcript that is to be translated."""

import json
from contextlib import suppress
from pathlib import Path

from adaptation.errors import PrelectError, require_file
from adaptation.text.files import read_text
from adaptation.text.identification import identify
from recognizer.drafts.files import read_draft
from recognizer.output.json_transcript import read_words
from recognizer.transcript import Transcript, Word

_LATEST = 1e6  # seconds


def read_transcript(path: Path) -> Transcript:
    """WebVTT, SRT or Prelect's JSON. Its language is None if the text does not tell it."""
    require_file(path)
    draft = read_draft(path, "transcript")
    if draft.words[0].time is None or (draft.words[-1].time or 0) > _LATEST:
        raise PrelectError(f"{path} has no usable times; give WebVTT, SRT or Prelect's JSON")
    if not draft.captions:
        with suppress(ValueError, LookupError, TypeError):
            return _from_json(path)
        raise PrelectError(f"{path} is not Prelect's JSON; make one with `prelect transcribe --out FILE.json`")
    names = list(dict.fromkeys(word.speaker for word in draft.words if word.speaker))
    numbers = {name: number for number, name in enumerate(names, 1)}
    lengths = (
        (caption.end - caption.start) / caption.words for caption in draft.captions for _ in range(caption.words)
    )
    words = tuple(
        Word(word.text, word.time or 0, (word.time or 0) + length, speaker=numbers.get(word.speaker))
        for word, length in zip(draft.words, lengths, strict=True)
    )
    end = max(caption.end for caption in draft.captions)
    return Transcript(words, end, language=identify(draft.text), name=path.stem, speaker_names=tuple(names))


def _from_json(path: Path) -> Transcript:
    words, fields = read_words(path), json.loads(read_text(path))
    speakers = [abs(int(word.get("speaker") or 0)) or None for word in fields["words"]]
    spoken = tuple(
        Word(word.text, word.start, word.end, speaker=speaker)
        for word, speaker in zip(words, speakers, strict=True)
        if word.text
    )
    language = str(fields.get("language") or "") or identify(" ".join(word.text for word in words))
    end = min(max(float(fields.get("duration") or 0), spoken[-1].end), _LATEST)
    names = tuple(map(str, fields.get("speaker_names") or ()))
    return Transcript(spoken, end, language=language, name=path.stem, speaker_names=names)
