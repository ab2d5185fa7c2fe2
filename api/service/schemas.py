"""What may be said about a lecture. The API and the forms validate with the same classes."""

import re
import unicodedata
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from adaptation.errors import PrelectError
from adaptation.text.languages import profile_for


def one_line(value: Any) -> Any:
    """Text that every database and page can hold: no control characters, no lone surrogates, single spaces."""
    if not isinstance(value, str):
        return value
    return " ".join(unicodedata.normalize("NFC", re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufeff]", " ", value)).split())


def _language(code: str) -> str:
    try:
        return profile_for(code).code
    except PrelectError as error:
        raise ValueError(str(error)) from None


def _moment(value: datetime) -> datetime:
    if not 1971 <= value.year <= 2999:
        raise ValueError("the year must be from 1971 to 2999")
    return value if value.tzinfo else value.replace(tzinfo=UTC)


Short = Annotated[str, StringConstraints(min_length=1, max_length=300), BeforeValidator(one_line)]
MaybeEmpty = Annotated[str, StringConstraints(max_length=300), BeforeValidator(one_line)]
Address = Annotated[str, StringConstraints(min_length=1, max_length=2000), BeforeValidator(one_line)]
Long = Annotated[str, StringConstraints(max_length=5000), BeforeValidator(one_line)]
Language = Annotated[Short, AfterValidator(_language)]
Moment = Annotated[datetime, AfterValidator(_moment)]
Revision = Annotated[int, Field(ge=0, le=2**31 - 1)]


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid")


class LectureDetails(Input):
    course: MaybeEmpty | None = Field(default=None, description="Decisions and corrections carry over within a course.")
    language: Language | None = Field(
        default=None, description="ISO 639-1. Without it, detected from the slides.", examples=["en"]
    )
    starts_at: Moment | None = Field(default=None, description="RFC 3339. A time without an offset is UTC.")
    slides_url: Address | None = Field(default=None, description="Fetched at once, as if it had been uploaded.")
    callback_url: Address | None = Field(default=None, description="Receives Standard Webhooks.")
    lecturer: MaybeEmpty | None = Field(
        default=None, description="Their name in single sign-on, where that is set up. A voice belongs to it."
    )
    terms: list[Short] = Field(default=[], max_length=500, description="Added to the vocabulary as leading terms.")
    local_only: bool = Field(default=False, description="Send no query to any outside service.")
    review_required: bool = Field(default=False, description="Use no model until it is approved.")


class LectureCreate(LectureDetails):
    title: Short
    external_id: Short | None = Field(
        default=None, description="Your own id. Repeating it returns the lecture it made."
    )


class LectureUpdate(LectureDetails):
    """Only the fields that are given change."""

    title: Short = Field(default="Lecture")
    cancelled: bool = False
    published: bool = Field(default=False, description="Whether the students' link shows recordings and transcripts.")
    downloads: list[Literal["captions", "recording"]] = Field(
        default=[], max_length=2, description="What students are offered to download."
    )


class WordChange(Input):
    """Fields that are left out stay as they are; an empty one is undone."""

    word: Short
    action: Literal["keep", "remove", "add", ""] | None = None
    spelling: MaybeEmpty | None = Field(default=None, description="One that is spoken differently replaces the word.")
    pronunciation: MaybeEmpty | None = Field(default=None, description="Phones, parted by spaces.")


class Exclusion(Input):
    kind: Literal["document", "site"]
    subject: Address = Field(description="A document's address, or a site's name.")
    excluded: bool = True


class VocabularyChange(Input):
    revision: Revision = Field(description="As last read. A change to something decided since then is refused.")
    words: list[WordChange] = Field(default=[], max_length=50_000)
    exclusions: list[Exclusion] = Field(default=[], max_length=50_000)


class Approval(Input):
    revision: Revision | None = Field(
        default=None, description="If given, approval is refused when decisions changed since."
    )


class Correction(Input):
    text: MaybeEmpty
    revision: Revision = Field(description="The line's, as last read.")


class Replacement(Input):
    find: Short = Field(description="Plain text, within one line.")
    replacement: MaybeEmpty = Field(alias="with")
    match_case: bool = True
    whole_words: bool = False
