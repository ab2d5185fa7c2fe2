"""A recording's transcript in another language.

A track is put together from the transcript as it stands. Machine translations are filed under their original's text,
so a corrected sentence has none until it is translated again. What a person has written holds for its stretch of time.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from adaptation.text.languages import language_name
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.errors import Conflict, NotFound
from api.service.lines import current_words, line_of, speaker_of
from api.service.recordings import find_transcribed
from api.service.translation.translators import request_translation, translated_pairs
from recognizer.journal import digest
from recognizer.output.cues import Cue, make_cues
from recognizer.output.writers import WRITERS
from recognizer.transcript import Transcript, Word
from recognizer.translation.base import Pair
from recognizer.translation.captions import Sentence, captioned, sentence_of, sentences_of
from storage import lectures
from storage.tables import Lecture, Line, MachineTranslation, Recording, WrittenTranslation


@dataclass(frozen=True)
class Translated:
    original: Sentence
    text: str  # the original's, while there is no translation
    state: str  # waiting, failed, machine, edited, or outdated: edited before the original was corrected
    missed: tuple[str, ...] = ()
    written: str | None = None  # the id of what a person has written

    @property
    def key(self) -> str:
        return self.written or f"{self.original.start:.3f}-{key_of(self.original.text)[:12]}"


def key_of(sentence: str) -> str:
    return digest(sentence)


def find_pair(service: Service, session: Session, lecture: Lecture, language: str) -> Pair:
    if pair := translated_pairs(service, session, lecture).get(language):
        return pair
    raise NotFound(f"This lecture is not translated into {language_name(language[:20])}.")


def machine_translations(session: Session, recording: Recording, language: str) -> dict[str, MachineTranslation]:
    found = select(MachineTranslation).filter_by(recording_id=recording.id, language=language)
    return {row.key: row for row in session.scalars(found)}


def _words(session: Session, recording: Recording) -> list[Word]:
    words = []
    for line in lectures.lines(session, recording):
        own, speaker = current_words(line), speaker_of(line)
        if own and line.edited and not line.start <= (own[0].start + own[-1].end) / 2 <= line.end:  # it was moved
            each = (line.end - line.start) / len(own)
            own = [Word(word.text, line.start + at * each, line.start + (at + 1) * each) for at, word in enumerate(own)]
        words += [Word(word.text, word.start, word.end, speaker=speaker) for word in own]
    return words


def track_of(session: Session, recording: Recording, pair: Pair) -> list[Translated]:
    found = select(WrittenTranslation).filter_by(recording_id=recording.id, language=pair.target)
    written = session.scalars(found.order_by(WrittenTranslation.start)).all()
    starts, machine = [row.start for row in written], machine_translations(session, recording, pair.target)

    def covering(word: Word) -> WrittenTranslation | None:
        middle = (word.start + word.end) / 2
        place = bisect_right(starts, middle) - 1
        return written[place] if place >= 0 and middle <= written[place].end else None

    track: list[Translated] = []
    shown: set[str] = set()
    for row, words in groupby(_words(session, recording), covering):
        if row and row.id not in shown:
            sentence = sentence_of(list(words))
            state = "edited" if sentence.text == row.original else "outdated"
            track.append(Translated(sentence, row.text, state, written=row.id))
            shown.add(row.id)
        else:
            track += (
                _by_machine(each, machine.get(key_of(each.text))) for each in sentences_of(list(words), pair.source)
            )
    return track


def _by_machine(sentence: Sentence, row: MachineTranslation | None) -> Translated:
    if row and row.text:
        return Translated(sentence, row.text, "machine", tuple(row.missed))
    return Translated(sentence, sentence.text, "failed" if row else "waiting")


@lru_cache(8)
def _captioned(sentences: tuple[Sentence, ...], like: Transcript, names_in_text: bool) -> tuple[Transcript, list[Cue]]:
    """Cutting an hour takes about a second, and a whole class asks for the same."""
    transcript = captioned(sentences, like, names_in_text)
    return transcript, make_cues(transcript)


def _cut(recording: Recording, track: Sequence[Translated], pair: Pair, kind: str) -> tuple[Transcript, list[Cue]]:
    names = tuple(recording.speaker_names or ())
    like = Transcript((), recording.duration or 0, language=pair.target, speaker_names=names)
    return _captioned(tuple(replace(each.original, text=each.text) for each in track), like, kind == "srt")


def lines_of(recording: Recording, track: Sequence[Translated], pair: Pair) -> list[Line]:
    """The track's captions, in the form of the original's. They are not stored."""
    return [line_of(recording, number, cue) for number, cue in enumerate(_cut(recording, track, pair, "vtt")[1], 1)]


def captions(session: Session, recording: Recording, pair: Pair, kind: str) -> str:
    return WRITERS[f".{kind}"](_cut(recording, track_of(session, recording, pair), pair, kind)[0])


def write(
    service: Service, user: User, lecture_id: str, recording_id: str, language: str, key: str, seen: str, text: str
) -> None:
    """`seen` is the translation that the author started from. An empty text gives the sentence back to the machine."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        recording = find_transcribed(session, lecture, recording_id, final=True)
        track = track_of(session, recording, find_pair(service, session, lecture, language))
        current = next((each for each in track if each.key == key), None)
        if current is None:
            raise Conflict("Someone has changed this sentence meanwhile. Copy your text, and load the page again.")
        row = session.get(WrittenTranslation, current.written) if current.written else None
        if row and row.text not in (seen, text):
            raise Conflict(f"{row.author} has changed this meanwhile, to “{row.text}”. Load the page again.")
        if text:
            start, end = current.original.start, current.original.end
            if not row:  # any that lies within it has lost all its words
                own = {"recording_id": recording.id, "language": language}
                within = WrittenTranslation.start >= start, WrittenTranslation.end <= end
                session.execute(delete(WrittenTranslation).filter_by(**own).where(*within))
                row = WrittenTranslation(**own, start=start, end=end)
            row.original, row.text, row.author = current.original.text, text, user.name
            session.add(row)
        elif row:
            session.delete(row)
            request_translation(service, session, lecture)
    service.notify()
