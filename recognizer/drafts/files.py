"""Reading a draft from a file. Its content tells its format, since people rename what their platform gives them."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from adaptation.errors import PrelectError, require_file
from adaptation.text.files import read_text
from recognizer.drafts import USAGE
from recognizer.drafts.caption_files import Passage, read_captions, read_plain
from recognizer.drafts.draft import Draft, DraftWord
from recognizer.output.json_transcript import JSON_VERSION
from recognizer.transcript import Caption

LARGEST = 50 << 20  # bytes
_MOST_WORDS = 300_000  # more than 24 hours of speech
_LONGEST_WORD = 1000
_LABEL = re.compile(r"(?:>>+ ?|- )?(?P<name>[^\W\d_][^:?!\[\]\n]{0,59}):(?: |$)")
_PARTICLES = frozenset("de van von der den di da del la le bin al el".split())
_NOTE = re.compile(
    r"(\[[^\[\]]{1,120}\]|\((?i:laugh|applau|music|inaudible|silence|crosstalk|cough)[^()]{0,40}\)|>>+|[♪♫]+)"
)
_NUMBERED = re.compile(r"speaker[ _]?\d+", re.IGNORECASE)


def read_draft(path: Path, called: str = "draft") -> Draft:
    if not path.exists() and re.match(r"[\w-]{2,}:", str(path)):
        raise PrelectError(f"the draft {path} is no file and no recognizer; give a caption file, or {USAGE}")
    require_file(path)
    if path.stat().st_size > LARGEST:
        raise PrelectError(f"the {called} {path} is larger than {LARGEST >> 20} MB; give the captions of one recording")
    text = read_text(path).strip()
    if re.match(r'\{\s*"', text) or path.suffix.lower() == ".json":
        draft = _from_json(text, path, called)
    elif re.match(r"<(?:\?xml|tt\b|!doctype|html)", text, re.IGNORECASE):
        raise PrelectError(f"the {called} {path} is XML or a web page; download the captions as SRT or VTT")
    else:
        draft = _from_passages(read_captions(text) or read_plain(text))
    if not any(word.spoken for word in draft.words):
        raise PrelectError(f"the {called} {path} has no words; check the file, or download it again")
    if len(draft.words) > _MOST_WORDS or max(len(word.text) for word in draft.words) > _LONGEST_WORD:
        raise PrelectError(f"the {called} {path} is too long to be of one recording; give that recording's captions")
    return replace(draft, file=str(path))


def draft_of(lines: Sequence[str]) -> Draft:
    """From captions' texts, which name no speakers."""
    return Draft(tuple(word for line in lines for word in _words(line, "")))


def _from_json(text: str, path: Path, called: str) -> Draft:
    try:
        fields = json.loads(text)
        if fields["format_version"] > JSON_VERSION:
            raise PrelectError(
                f"{path} has transcript format {fields['format_version']}, which is newer; upgrade Prelect"
            )
        names = dict(enumerate(fields.get("speaker_names") or (), 1))
        words = [
            DraftWord(part, max(0.0, float(word["start"])), str(names.get(word.get("speaker"), "")))
            for word in fields["words"]
            for part in word["text"].split()
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise PrelectError(f"the {called} {path} is not Prelect's JSON; give that, or VTT, SRT or plain text") from None
    return Draft(tuple(words))


def _from_passages(passages: Sequence[Passage]) -> Draft:
    names, speaker = _speaker_names(passages), ""
    words: list[DraftWord] = []
    captions = []
    for passage in passages:
        own = []
        for voice, line in passage.lines:
            speaker = voice or speaker
            if (label := _LABEL.match(line)) and label["name"] in names:
                speaker, line = label["name"], line[label.end() :]
            own += _words(line, speaker)
        if own and passage.start is not None:
            each = ((passage.start if passage.end is None else passage.end) - passage.start) / len(own)
            own = [replace(word, time=passage.start + place * each) for place, word in enumerate(own)]
            if passage.end is not None:
                captions.append(Caption(passage.start, passage.end, len(own)))
        words += own
    return Draft(tuple(words), tuple(captions))


def _words(line: str, speaker: str) -> list[DraftWord]:
    notes = [match.span() for match in _NOTE.finditer(line)]
    words, place = [], 0
    for match in re.finditer(r"\S+", line):
        while place < len(notes) and notes[place][1] <= match.start():
            place += 1
        noted = place < len(notes) and notes[place][0] <= match.start()
        words.append(DraftWord(match[0], None, speaker, not noted and any(map(str.isalnum, match[0]))))
    return words


def _speaker_names(passages: Sequence[Passage]) -> set[str]:
    """What stands before a colon is a name if most captions have one, as Zoom's do, or if it looks like one."""
    labels = Counter(
        label["name"] for passage in passages for _, line in passage.lines if (label := _LABEL.match(line))
    )
    if labels.total() >= max(2, 0.7 * len(passages)) and 2 * len(labels) <= labels.total() + 1:
        return set(labels)
    opening = (
        next((label["name"] for _, line in passages[0].lines[:1] if (label := _LABEL.match(line))), "")
        if passages
        else ""
    )

    def is_name(label: str) -> bool:
        parts = label.split()
        return len(parts) <= 4 and all(not part[0].islower() or part in _PARTICLES for part in parts)

    # A file that names its speakers does so from the start; "Note:" or "Step 2:" in the middle of a script is text.
    labelled = bool(opening) and is_name(opening) and (labels[opening] > 1 or " " in opening or opening.isupper())
    return {label for label in labels if _NUMBERED.fullmatch(label) or (labelled and is_name(label))}
