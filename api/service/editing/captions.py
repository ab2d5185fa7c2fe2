"""Splitting, merging and retiming captions, and saying who speaks."""

from sqlalchemy import select

from api.service.editing.history import Editing
from api.service.editing.text import LONGEST
from api.service.errors import Invalid
from api.service.lines import current_words, line_text, set_text, speaker_of
from recognizer.output.subtitles import speaker_name
from storage import lectures
from storage.tables import Line

_SHORTEST = 0.1  # seconds; a caption may break the limits, and is then marked, but it must show at all
_BEYOND = 10.0  # seconds after the recording's end


def _neighbour(edit: Editing, line: Line, later: bool) -> Line | None:
    order, own = lectures.LINE_ORDER, select(Line).where(Line.recording_id == line.recording_id).limit(1)
    beside = (
        own.where(order > line.order).order_by(order) if later else own.where(order < line.order).order_by(order.desc())
    )
    return edit.session.scalar(beside)


def split(edit: Editing, number: int, revision: int, at: int) -> None:
    """Before the word at this place."""
    line = edit.line(number, revision)
    words, following = current_words(line), _neighbour(edit, line, later=True)
    if not 0 < at < len(words) or line.end - line.start < 2 * _SHORTEST:
        raise Invalid("A caption is split between two of its words. Put the cursor there.")
    time = round(min(max(words[at].start, line.start + _SHORTEST), line.end - _SHORTEST), 3)
    cut = at if line.correction is None else sum(row[1] < words[at].start for row in line.words)
    position = (line.order + (following.order if following else line.order + 1)) / 2
    second = Line(recording_id=line.recording_id, start=time, end=line.end, words=line.words[cut:], position=position)
    second.speaker = speaker_of(line)
    line.end, line.words, line.speaker = time, line.words[:cut], second.speaker
    set_text(line, " ".join(word.text for word in words[:at]))
    set_text(second, " ".join(word.text for word in words[at:]))
    edit.add([second])
    edit.finish(f"split a caption before “{line_text(second)}”")


def merge(edit: Editing, number: int, revision: int) -> None:
    """With the next one."""
    line = edit.line(number, revision)
    following = _neighbour(edit, line, later=True)
    if following is None:
        raise Invalid("This is the last caption, so there is none to merge it with.")
    text = f"{line_text(line)} {line_text(following)}".strip()
    if len(text) > LONGEST:
        raise Invalid(f"Together they would have over {LONGEST} characters, so they were not merged.")
    line.speaker = speaker_of(line)
    line.end, line.words = max(line.end, following.end), line.words + following.words
    set_text(line, text)
    edit.remove(following)
    edit.finish(f"merged two captions into “{text}”")


def retime(edit: Editing, number: int, revision: int, start: float, end: float) -> None:
    """A neighbour gives way where they would overlap."""
    line = edit.line(number, revision)
    before, after = _neighbour(edit, line, later=False), _neighbour(edit, line, later=True)
    earliest = min(before.start + _SHORTEST, line.start) if before else 0.0
    latest = max(after.end - _SHORTEST if after else (edit.recording.duration or 0) + _BEYOND, line.end)
    if not (earliest <= start and start + _SHORTEST <= end <= latest):
        raise Invalid(
            f"This caption can lie between {earliest:.1f} s and {latest:.1f} s, and must end after it starts."
        )
    if before and before.end > start and start != line.start:
        edit.take(before).end, before.edited = start, True
    if after and after.start < end and end != line.end:
        edit.take(after).start, after.edited = end, True
    line.start, line.end, line.edited = start, end, True
    edit.finish(f"retimed “{line_text(line)}”")


def _name(edit: Editing, speaker: int) -> str:
    return speaker_name(speaker, edit.recording.speaker_names or ())


def reassign(edit: Editing, number: int, speaker: int) -> None:
    line = edit.line(number)
    line.speaker = speaker
    edit.finish(f"gave “{line_text(line)}” to {_name(edit, speaker)}")


def name(edit: Editing, speaker: int, given: str) -> None:
    """An empty name is none."""
    before, names = _name(edit, speaker), list(edit.recording.speaker_names or ())
    names += [""] * (speaker - len(names))
    names[speaker - 1] = given
    edit.recording.speaker_names = names if any(names) else []
    edit.finish(f"renamed {before} to {_name(edit, speaker)}")


def merge_speakers(edit: Editing, speaker: int, into: int) -> None:
    for line in lectures.lines(edit.session, edit.recording):
        if speaker_of(line) == speaker:
            edit.take(line).speaker = into
    edit.finish(f"merged {_name(edit, speaker)} into {_name(edit, into)}")
