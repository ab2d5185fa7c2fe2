"""Search across transcripts and slides."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field

from api.service import search
from api.service.schemas import Short
from api.web.identity import App, KeyHolder
from api.web.views import next_page
from storage.tables import Lecture

router = APIRouter(tags=["Recordings"])
SearchOffset = Annotated[int, Query(ge=0, le=1000)]


class Found(BaseModel):
    lecture: str
    recording: str | None = Field(description="None for a slide.")
    start: float | None = Field(description="In seconds. None for a slide.")
    slide: int | None = Field(description="Its place among the lecture's slides, from 1.")
    text: str


class Results(BaseModel):
    items: list[Found]
    next: str | None = Field(description="The address of the next page, if there is one.")


@router.get("/search")
def search_lectures(
    request: Request,
    service: App,
    user: KeyHolder,
    q: Short,
    course: Short | None = None,
    limit: Annotated[int, Query(ge=1, le=200, description="Passages of half a minute, or slides.")] = 30,
    offset: SearchOffset = 0,
) -> Results:
    """What has all the words of `q`, in the transcripts and slides of your lectures; the latest lectures first."""
    visible = user.sees & (Lecture.course_key == course.casefold()) if course else user.sees
    with service.database.read() as session:
        hits, more = search.search(session, q, visible, limit, offset)
    following = next_page(request, limit, offset, offset + limit + 1) if more and offset + limit <= 1000 else None
    return Results(items=[Found(**hit._asdict()) for hit in hits], next=following)
