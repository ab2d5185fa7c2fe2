"""Recording an edit, and undoing one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, defer

from api.service import search
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.errors import Conflict, NotFound
from api.service.lines import line_text
from api.service.recordings import find_transcribed
from api.service.translation.translators import request_translation
from storage import lectures
from storage.tables import Edit, Lecture, Line, Recording

_FIELDS = "start", "end", "words", "correction", "position", "speaker", "edited", "revision"
_NAMES = "names"  # in an edit, beside the numbers of its lines
_KEPT = 2000  # edits of one transcript
_TYPING_SECONDS = 3  # without a further edit, after which translations are renewed

Snapshot = dict[str, Any] | None  # of a line that may not exist


def _snapshot(line: Line | None) -> Snapshot:
    return {name: getattr(line, name) for name in _FIELDS} if line else None


def _same(first: Snapshot, second: Snapshot) -> bool:
    if first is None or second is None:
        return first is second
    return all(first[name] == second[name] for name in _FIELDS if name not in ("revision", "edited"))


class Editing:
    """One edit under way. The caller holds the lecture's lock. Lines must be taken from here before they change."""

    def __init__(self, session: Session, lecture: Lecture, recording: Recording, author: str) -> None:
        self.session, self.lecture, self.recording, self.author = session, lecture, recording, author
        self._before: dict[int, Snapshot] = {}
        self._lines: dict[int, Line | None] = {}
        self._names = list(recording.speaker_names or ())
        self.revision: int | None = None  # of the edit, once it has changed something

    def line(self, number: int, revision: int | None = None) -> Line:
        """With a revision, it must not have changed since."""
        line = self.session.get(Line, (self.recording.id, number))
        if line is None:
            raise NotFound("The transcript has no line with this number. Someone may have merged it with another.")
        if revision not in (None, line.revision):
            raise Conflict(
                f"Someone has changed this line meanwhile, to “{line_text(line)}”. Look at it, and try again."
            )
        return self.take(line)

    def take(self, line: Line) -> Line:
        self._before.setdefault(line.number, _snapshot(line))
        self._lines[line.number] = line
        return line

    def add(self, lines: Sequence[Line]) -> None:
        """They get their numbers here."""
        for number, line in zip(
            lectures.new_line_numbers(self.session, self.recording, len(lines)), lines, strict=True
        ):
            line.number, line.revision, line.edited = number, 0, bool(line.edited)
            self._before[number], self._lines[number] = None, line
        self.session.add_all(lines)

    def remove(self, line: Line) -> None:
        self.session.delete(self.take(line))
        self._lines[line.number] = None

    def finish(self, summary: str) -> None:
        changed = [number for number, old in self._before.items() if not _same(old, _snapshot(self._lines[number]))]
        for number, line in self._lines.items():
            if line and (old := self._before[number]):
                line.revision = old["revision"] + (number in changed)
                line.edited = line.edited if number in changed else old["edited"]
        before: dict[str, Any] = {str(number): self._before[number] for number in changed}
        after: dict[str, Any] = {str(number): _snapshot(self._lines[number]) for number in changed}
        if self._names != (names := list(self.recording.speaker_names or ())):
            before[_NAMES], after[_NAMES] = self._names, names
        if not before:
            return
        self.revision = self.recording.revision = self.recording.revision + 1
        own = {"recording_id": self.recording.id, "revision": self.revision}
        self.session.add(Edit(**own, author=self.author, summary=summary, before=before, after=after))
        self.session.execute(
            delete(Edit).where(Edit.recording_id == self.recording.id, Edit.revision <= self.revision - _KEPT)
        )
        starts = [side[str(number)]["start"] for side in (before, after) for number in changed if side[str(number)]]
        search.index_transcript(self.session, self.recording, starts)

    def undo(self, revision: int) -> None:
        """Only if nothing that it touched has changed since. Undoing is an edit too, so it can be undone."""
        edit = self.session.get(Edit, (self.recording.id, revision))
        if edit is None:
            raise NotFound("That change is not in the history any more.")
        lines = {line.number: line for line in lectures.lines(self.session, self.recording)}
        numbers = [int(key) for key in edit.after if key != _NAMES]
        if edit.after.get(_NAMES, self._names) != self._names or not all(
            _same(edit.after[str(number)], _snapshot(lines.get(number))) for number in numbers
        ):
            raise Conflict("What that change touched has been changed again since. Undo the later change first.")
        self.recording.speaker_names = edit.before.get(_NAMES, self._names)
        for number in numbers:
            old = edit.before[str(number)]
            if old is None:
                self.remove(lines[number])
            elif number in lines:
                self.take(lines[number])
                for name, value in old.items():
                    setattr(lines[number], name, value)
            else:
                line = Line(recording_id=self.recording.id, number=number, **old | {"revision": old["revision"] + 1})
                self._before[number], self._lines[number] = None, line
                self.session.add(line)
        self.finish(f"undid: {edit.summary.removeprefix('undid: ')}")


@contextmanager
def editing(service: Service, user: User, lecture_id: str, recording_id: str) -> Iterator[Editing]:
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        edit = Editing(session, lecture, find_transcribed(session, lecture, recording_id, final=True), user.name)
        yield edit
        if edit.revision:
            request_translation(service, session, lecture, _TYPING_SECONDS)
    service.notify()


def latest_edits(session: Session, recording: Recording, most: int) -> Sequence[Edit]:
    own = select(Edit).where(Edit.recording_id == recording.id).options(defer(Edit.before), defer(Edit.after))
    return session.scalars(own.order_by(Edit.revision.desc()).limit(most)).all()


def touched_since(session: Session, recording: Recording, revision: int) -> set[int] | None:
    """The numbers of the lines that have changed; None if the history does not reach back that far."""
    later = session.scalars(select(Edit.after).where(Edit.recording_id == recording.id, Edit.revision > revision)).all()
    if len(later) != recording.revision - revision:
        return None
    return {int(key) for after in later for key in after if key != _NAMES}
