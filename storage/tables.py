"""The tables. Times are seconds since 1970, which mean the same in every database. Changes need a migration."""

import secrets
import time
from typing import Any, ClassVar

from sqlalchemy import JSON, BigInteger, Double, ForeignKey, Index, MetaData, Text, UniqueConstraint, false
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

FULL_TEXT = "passages_index"  # starts the names of what the database keeps for search


def new_id() -> str:
    return secrets.token_hex(10)


def _lecture_id(**options: Any) -> Mapped[str]:
    return mapped_column(ForeignKey("lectures.id", ondelete="CASCADE"), **options)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar = {str: Text, float: Double, dict[str, Any]: JSON, list[Any]: JSON}


class Credential(Base):
    """A key, a one-time sign-in link or a browser session. Only the secret's hash is kept."""

    __tablename__ = "credentials"
    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    kind: Mapped[str]  # key, link or session
    role: Mapped[str]  # operator or scheduler
    name: Mapped[str]  # credentials of one name are one user
    digest: Mapped[str] = mapped_column(unique=True)
    parent_id: Mapped[str | None]  # what a session was opened with
    created_at: Mapped[float] = mapped_column(default=time.time)
    expires_at: Mapped[float | None]
    revoked: Mapped[bool] = mapped_column(default=False)


class Lecture(Base):
    __tablename__ = "lectures"
    __table_args__ = (UniqueConstraint("owner", "external_id"),)
    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    owner: Mapped[str]  # the role and name of who made it
    lecturer: Mapped[str | None] = mapped_column(index=True)  # as single sign-on names them
    external_id: Mapped[str | None]
    title: Mapped[str]
    course: Mapped[str | None]
    course_key: Mapped[str | None] = mapped_column(index=True)  # the course, without case or extra spaces
    course_confirmed: Mapped[bool] = mapped_column(default=False)  # by a scheduler or an operator
    language: Mapped[str | None]  # None: detected from the slides
    starts_at: Mapped[float | None] = mapped_column(index=True)
    slides_url: Mapped[str | None]
    callback_url: Mapped[str | None]
    terms: Mapped[list[Any]] = mapped_column(default=list)  # the lecturer's own
    local_only: Mapped[bool] = mapped_column(default=False)
    review_required: Mapped[bool] = mapped_column(default=False)
    cancelled: Mapped[bool] = mapped_column(default=False)
    published: Mapped[bool] = mapped_column(default=False, server_default=false())  # its recordings, to students
    downloads: Mapped[list[Any]] = mapped_column(default=list, server_default="[]")  # that students are offered
    state: Mapped[str] = mapped_column(default="waiting", index=True)  # follows from the jobs and versions
    reason: Mapped[str | None]  # why the latest model job failed
    version: Mapped[int | None]  # the one in use
    reviewed: Mapped[bool] = mapped_column(default=False)  # whether the newest version is approved
    revision: Mapped[int] = mapped_column(default=0)  # counts changes to the decisions
    link_generation: Mapped[int] = mapped_column(default=0)  # raising it revokes the lecturer's link
    created_at: Mapped[float] = mapped_column(default=time.time, index=True)


class Version(Base):
    """A lecture model. It never changes, except that it can be approved as it is."""

    __tablename__ = "versions"
    lecture_id: Mapped[str] = _lecture_id(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    job_id: Mapped[int] = mapped_column(unique=True)  # no job can make two
    folder: Mapped[str]
    language: Mapped[str]
    origin: Mapped[str]  # slides or review
    author: Mapped[str]
    approved_by: Mapped[str | None]
    approved_at: Mapped[float | None]
    decisions: Mapped[list[Any]]  # those that it was built with
    inputs: Mapped[str]  # a digest of all that the review gave it
    summary: Mapped[dict[str, Any]]
    created_at: Mapped[float] = mapped_column(default=time.time)


class Decision(Base):
    """What a reviewer wants done with a word, document or site. An empty one marks where another was undone."""

    __tablename__ = "decisions"
    lecture_id: Mapped[str] = _lecture_id(primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)  # word, document or site
    subject: Mapped[str] = mapped_column(primary_key=True)
    action: Mapped[str] = mapped_column(default="")  # keep, remove, add or exclude
    spelling: Mapped[str] = mapped_column(default="")
    pronunciation: Mapped[str] = mapped_column(default="")
    author: Mapped[str]
    revision: Mapped[int]


class Event(Base):
    """Who did what to a lecture."""

    __tablename__ = "events"
    id: Mapped[int] = mapped_column(primary_key=True)
    lecture_id: Mapped[str] = _lecture_id(index=True)
    author: Mapped[str]
    text: Mapped[str]
    created_at: Mapped[float] = mapped_column(default=time.time)


class Recording(Base):
    __tablename__ = "recordings"
    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    lecture_id: Mapped[str] = _lecture_id(index=True)
    name: Mapped[str]  # as uploaded
    file: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    state: Mapped[str] = mapped_column(default="queued")  # live, queued, transcribing, ready, failed or cancelled
    reason: Mapped[str | None]
    version: Mapped[int | None]  # of the model that it was transcribed with
    playback: Mapped[str | None]  # the file that browsers play
    media_type: Mapped[str | None]
    duration: Mapped[float | None]
    speaker_names: Mapped[list[Any] | None]  # of speakers 1, 2 and so on, where a draft has named them
    warnings: Mapped[list[Any]] = mapped_column(default=list)
    revision: Mapped[int] = mapped_column(default=0, server_default="0")  # counts the edits of its transcript
    last_line: Mapped[int] = mapped_column(default=0, server_default="0")  # no number up to this is given again
    screens: Mapped[str | None]  # the file with what its video shows
    created_at: Mapped[float] = mapped_column(default=time.time)


class Line(Base):
    """One caption of a recording. Its number is its name, and stays when captions before it are split or merged."""

    __tablename__ = "lines"
    recording_id: Mapped[str] = mapped_column(ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    start: Mapped[float]
    end: Mapped[float]
    words: Mapped[list[Any]]  # of each: text, start, end, confidence, and perhaps speaker, alternatives and change
    correction: Mapped[str | None]
    revision: Mapped[int] = mapped_column(default=0)
    position: Mapped[float | None]  # in the transcript, if that is not its number
    speaker: Mapped[int | None]  # if a person has said who it is
    edited: Mapped[bool] = mapped_column(default=False, server_default=false())  # its text, bounds or times

    @property
    def order(self) -> float:
        return self.number if self.position is None else self.position


class Edit(Base):
    """One change to a transcript, with the lines and the speakers' names that it touched, so that it can be undone."""

    __tablename__ = "edits"

    recording_id: Mapped[str] = mapped_column(ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True)
    revision: Mapped[int] = mapped_column(primary_key=True)  # the recording's, after it
    author: Mapped[str]
    summary: Mapped[str]
    before: Mapped[dict[str, Any]]
    after: Mapped[dict[str, Any]]
    created_at: Mapped[float] = mapped_column(default=time.time)


class Passage(Base):
    """What search finds: half a minute of a recording, or a slide. The migration adds each database's own index."""

    __tablename__ = "passages"
    __table_args__ = (Index(None, "lecture_id", "version"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    lecture_id: Mapped[str] = _lecture_id()
    recording_id: Mapped[str | None] = mapped_column(ForeignKey("recordings.id", ondelete="CASCADE"), index=True)
    version: Mapped[int | None]  # of the model whose slide it is
    place: Mapped[int]  # among the half minutes, or among the slides
    lines: Mapped[list[Any]]  # of each: its start, if it is spoken, and its text
    words: Mapped[str]  # without case, accents and punctuation


class Suggestion(Base):
    """A place where a corrected term was probably said too. It is open while the transcript has `heard` there."""

    __tablename__ = "suggestions"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    recording_id: Mapped[str] = mapped_column(ForeignKey("recordings.id", ondelete="CASCADE"), index=True)
    term: Mapped[str]
    start: Mapped[float]
    end: Mapped[float]
    heard: Mapped[str]
    text: Mapped[str]  # what would replace it
    dismissed: Mapped[bool] = mapped_column(default=False)


class GlossaryEntry(Base):
    """What one of a lecture's terms is called in another language."""

    __tablename__ = "glossary"

    lecture_id: Mapped[str] = _lecture_id(primary_key=True)
    language: Mapped[str] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)  # the term, without case
    term: Mapped[str]
    translation: Mapped[str]  # empty if there is none
    author: Mapped[str]
    approved: Mapped[bool]
    revision: Mapped[int]  # of the lecture's glossary, when a person last changed this


class MachineTranslation(Base):
    """Of one sentence, wherever the recording has it."""

    __tablename__ = "machine_translations"

    recording_id: Mapped[str] = mapped_column(ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True)
    language: Mapped[str] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)  # a digest of the original
    basis: Mapped[str]  # a digest of the translator, and of the terms that it was held to
    text: Mapped[str]  # empty if the translator gave nothing usable
    missed: Mapped[list[Any]]


class WrittenTranslation(Base):
    """A person's, of what is said in a stretch of time."""

    __tablename__ = "written_translations"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    recording_id: Mapped[str] = mapped_column(ForeignKey("recordings.id", ondelete="CASCADE"), index=True)
    language: Mapped[str]
    start: Mapped[float]
    end: Mapped[float]
    original: Mapped[str]  # as it stood then
    text: Mapped[str]
    author: Mapped[str]


class Voice(Base):
    """That a lecturer has agreed to have their voice learned, and what has come of it."""

    __tablename__ = "voices"

    lecturer: Mapped[str] = mapped_column(primary_key=True)
    agreed_at: Mapped[float] = mapped_column(default=time.time)
    folder: Mapped[str | None]
    recordings: Mapped[list[Any]] = mapped_column(default=list)  # that it was trained on
    figures: Mapped[dict[str, Any]] = mapped_column(default=dict)
    trained_at: Mapped[float | None]
    job_id: Mapped[int | None]  # the latest training
    setback: Mapped[str | None]  # why that gave no voice


class LiveSession(Base):
    """Marks a recording as one that is, or was, captioned live."""

    __tablename__ = "live_sessions"
    recording_id: Mapped[str] = mapped_column(ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True)
    lecture_id: Mapped[str] = _lecture_id(index=True)
    file: Mapped[str]  # where the sound goes; empty unless the lecturer has agreed to keep it
    settled: Mapped[int] = mapped_column(BigInteger)  # samples whose captions are stored
    holder: Mapped[str | None]  # names the server that may add lines; None once it has ended
    seen_at: Mapped[float]


class Job(Base):
    __tablename__ = "jobs"
    __table_args__ = (Index(None, "state", "lane"), {"sqlite_autoincrement": True})
    id: Mapped[int] = mapped_column(primary_key=True)
    lecture_id: Mapped[str] = _lecture_id(index=True)
    kind: Mapped[str]  # adapt, rebuild, transcribe, suggest, translate, voice, request or callback
    lane: Mapped[str]
    payload: Mapped[dict[str, Any]]
    author: Mapped[str]
    state: Mapped[str] = mapped_column(default="queued")  # queued, running, done, failed or cancelled
    due_at: Mapped[float]  # the earliest is served first
    not_before: Mapped[float] = mapped_column(default=0.0)
    token: Mapped[str | None]  # names the attempt that holds the lease
    leased_until: Mapped[float | None]
    failures: Mapped[int] = mapped_column(default=0)
    interruptions: Mapped[int] = mapped_column(default=0)
    reason: Mapped[str | None]
    stage: Mapped[str] = mapped_column(default="")
    done: Mapped[int] = mapped_column(default=0)
    total: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[float] = mapped_column(default=time.time)
    started_at: Mapped[float | None]
    finished_at: Mapped[float | None]


class Platform(Base):
    """A course platform that may launch Prelect by LTI 1.3."""

    __tablename__ = "platforms"
    __table_args__ = (UniqueConstraint("issuer", "client_id"),)

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    issuer: Mapped[str]
    client_id: Mapped[str]
    auth_url: Mapped[str]
    keys_url: Mapped[str]
    private_key: Mapped[str]  # ours, for this platform
    deployments: Mapped[list[Any]]
    origins: Mapped[list[Any]]  # of the pages that may frame ours


class Placement(Base):
    """A lecture that an instructor has put into one of a platform's courses."""

    __tablename__ = "placements"

    platform_id: Mapped[str] = mapped_column(ForeignKey("platforms.id", ondelete="CASCADE"), primary_key=True)
    context: Mapped[str] = mapped_column(primary_key=True)  # the deployment and the course
    lecture_id: Mapped[str] = _lecture_id(primary_key=True)
    link_generation: Mapped[int]  # replacing the lecturer's link ends it


class Nonce(Base):
    """That of a launch which has been used."""

    __tablename__ = "nonces"

    value: Mapped[str] = mapped_column(primary_key=True)
    expires_at: Mapped[float]


class SitePace(Base):
    """When any worker may next ask a site, and until when each of the two connections to it is taken."""

    __tablename__ = "sites"
    name: Mapped[str] = mapped_column(primary_key=True)
    next_start: Mapped[float] = mapped_column(default=0.0)
    first_until: Mapped[float] = mapped_column(default=0.0)
    second_until: Mapped[float] = mapped_column(default=0.0)
