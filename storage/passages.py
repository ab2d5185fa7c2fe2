"""Full-text search, by SQLite's FTS5 or PostgreSQL's text search. Both get the same plain words, so they agree."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, column, func, literal_column, or_, select, table, text
from sqlalchemy.orm import Session

from storage.tables import FULL_TEXT, Lecture, Passage

_FEW_LECTURES = 200  # up to which the index is told of them
_RECENT = 30  # passages for each result, among which a common word is found often enough
# Reading a passage's words again costs far more than PostgreSQL reckons, and so does compiling the query.
_INDEX_ONLY = text(
    "SELECT set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true),"
    " set_config('work_mem', '64MB', true), set_config('max_parallel_workers_per_gather', '0', true)"
)
_LONGEST_WORD = 60
_INDEX = table(FULL_TEXT, column("rowid"), column(FULL_TEXT))


def plain_words(text: str) -> list[str]:
    """Without case, accents and punctuation."""
    letters = text.casefold()
    if not letters.isascii():
        letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", letters))
    return [word[:_LONGEST_WORD] for word in re.findall(r"[^\W_]+", letters)]


def find(
    session: Session, wanted: Sequence[Sequence[str]], visible: ColumnElement[bool], most: int
) -> Sequence[Passage]:
    """The latest passages that have one of each of these sets of plain words. `visible` is a condition on lectures."""
    few = session.scalars(select(Lecture.id).where(visible).limit(_FEW_LECTURES + 1)).all()
    if not few or not wanted:
        return []
    current = or_(Passage.version.is_(None), Passage.version == Lecture.version)
    found: Any = select(Passage).join(Lecture).where(visible, current).limit(most)
    if session.get_bind().dialect.name == "sqlite":
        query = " AND ".join(f"words:({_any_of(forms)})" for forms in wanted)
        query += f" AND lecture_id:({_any_of(few)})" if len(few) <= _FEW_LECTURES else ""
        found = found.join(_INDEX, _INDEX.c.rowid == Passage.id).where(_INDEX.c[FULL_TEXT].match(query))
        return list(session.scalars(found.order_by(_INDEX.c.rowid.desc())))
    query = " & ".join("(" + " | ".join(f"'{form}'" for form in forms) + ")" for forms in wanted)
    simple: Any = literal_column("'simple'")
    found = found.where(func.to_tsvector(simple, Passage.words).op("@@")(func.to_tsquery(simple, query)))
    found = found.order_by((Passage.id + 0).desc())  # or a rare word would be sought by reading every row in order
    if len(few) <= _FEW_LECTURES:
        return list(session.scalars(found.where(Passage.lecture_id.in_(few))))
    newest = session.scalar(select(func.max(Passage.id))) or 0
    session.execute(_INDEX_ONLY)
    oldest = newest - _RECENT * most
    recent = list(session.scalars(found.where(Passage.id > oldest)))
    return recent if len(recent) == most or oldest <= 0 else list(session.scalars(found))


def _any_of(words: Sequence[str]) -> str:
    return " OR ".join(f'"{word}"' for word in words)
