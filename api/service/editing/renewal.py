"""Putting a new transcription in the place of an old one, while every caption that a person has edited stays."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from rapidfuzz.distance import Levenshtein

from api.service.editing.history import Editing
from api.service.lines import line_of, line_text, recognized, speaker_of
from recognizer.lattice.graph import bare
from recognizer.output.cues import Cue, make_cues
from recognizer.transcript import Transcript, Word
from storage import lectures
from storage.tables import Line

_NEAR = 3.0  # seconds; equal words that are further apart are not the same word
_SHORTEST = 0.1


def is_edited(line: Line) -> bool:
    return line.edited or line.correction is not None


def renew(edit: Editing, transcript: Transcript) -> None:
    """Speakers stay as they were too, since people may have named, merged and reassigned them."""
    old = lectures.lines(edit.session, edit.recording)
    owners = _owners(old, transcript.words)
    kept = [place for place, line in enumerate(old) if is_edited(line)]
    named = any(line.speaker for line in old) or any(edit.recording.speaker_names or ())
    gaps: dict[int, list[Word]] = {}  # by the number of kept lines before them
    for word, (owner, inside) in zip(transcript.words, owners, strict=True):
        if not (inside and is_edited(old[owner])):
            own = replace(word, speaker=speaker_of(old[max(owner, 0)])) if named else word
            gaps.setdefault(bisect_right(kept, owner), []).append(own)
    fresh: list[Line] = []
    unchanged = {(line_text(line), line.start, line.end, speaker_of(line)): line for line in old if not is_edited(line)}
    for gap, words in gaps.items():
        before, after = (old[kept[at]] if 0 <= at < len(kept) else None for at in (gap - 1, gap))
        cues = make_cues(transcript) if not kept and not named else _cues(words, transcript, before, after)
        first = before.order if before else (after.order if after else 1) - len(cues) - 1
        step = (after.order - first) / (len(cues) + 1) if after else 1
        for place, cue in enumerate(cues, 1):
            line = line_of(edit.recording, 0, cue)
            line.position = first + place * step
            if same := unchanged.pop((line_text(line), line.start, line.end, speaker_of(line)), None):
                edit.take(same).words, same.position = line.words, line.position  # it keeps its number
            else:
                fresh.append(line)
    edit.add(fresh)
    for line in unchanged.values():
        edit.remove(line)
    edit.finish(f"transcribed again, keeping {len(kept)} edited {'caption' if len(kept) == 1 else 'captions'}")


def _owners(old: Sequence[Line], words: Sequence[Word]) -> list[tuple[int, bool]]:
    """For each new word: the last old line that starts by then, or -1, and whether the word is within it.

    Times differ between engines, so a word that both have goes by the text, and only the others by their time.
    """
    known = [(word, place) for place, line in enumerate(old) for word in recognized(line)]
    starts = [
        min([line.start, *(row[1] for row in line.words)]) if not line.words else line.words[0][1] for line in old
    ]
    owners = []
    for word in words:
        middle = (word.start + word.end) / 2
        place = bisect_right(starts, middle) - 1
        owners.append((place, place >= 0 and middle <= max([old[place].end, *(row[2] for row in old[place].words)])))
    for run in Levenshtein.opcodes([bare(word.text) for word, _ in known], [bare(word.text) for word in words]):
        if run.tag in ("equal", "replace"):
            for (word, place), at in zip(
                known[run.src_start : run.src_end], range(run.dest_start, run.dest_end), strict=True
            ):
                if abs(word.start - words[at].start) < (_NEAR if run.tag == "equal" else _SHORTEST):
                    owners[at] = place, True
    return owners


def _cues(words: Sequence[Word], transcript: Transcript, before: Line | None, after: Line | None) -> list[Cue]:
    """Within the time that two kept lines leave. A scrap with no time at all is dropped: it is what they say."""
    start, end = before.end if before else 0.0, after.start if after else max(transcript.duration, words[-1].end)
    turns = (list(turn) for _, turn in groupby(words, lambda word: word.speaker))
    cues = make_cues(Transcript(tuple(word for turn in turns for word in turn), end, language=transcript.language))
    fitted = (replace(cue, start=max(cue.start, start), end=min(cue.end, end) if after else cue.end) for cue in cues)
    return [cue for cue in fitted if cue.end - cue.start >= _SHORTEST]
