"""What every source of documents offers."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from adaptation.collection.web.errors import FetchError
from adaptation.collection.web.transport import Reply


@dataclass(frozen=True)
class Hit:
    address: str
    title: str = ""
    snippet: str = ""
    key: str = ""  # what the source fetches it by, if not the address
    abstract: str = ""  # stands in for a paper whose full text cannot be had


@dataclass(frozen=True)
class Results:
    hits: tuple[Hit, ...]
    more: bool  # whether the next page may have hits


@dataclass(frozen=True)
class Budget:
    """What one lecture may ask of a source. None is no limit."""

    requests: int | None = None  # to the service itself
    documents: int | None = None
    metered: bool = False  # whether requests cost money, or come out of an allowance


class Source(Protocol):
    """Both methods are called from several threads, and raise `FetchError` for whatever goes wrong outside."""

    name: str  # as recorded in the manifest: no key or password
    label: str  # as people are told of it: no path either
    remote: bool  # whether queries leave the machine
    budget: Budget

    def lane(self, hit: Hit | None) -> str:
        """The site that fetching this hit, or searching, keeps busy."""

    def search(self, query: str, page: int) -> Results:
        """One page of results, counted from 0, best first."""

    def fetch(self, hit: Hit) -> str:
        """The document's main text."""


@runtime_checkable
class BatchSource(Source, Protocol):
    """One that gives many documents in one request, under the same rate limit as its searches."""

    batch: int  # documents a request

    def capacity(self) -> float:
        """How many more requests the time allows."""

    def fetch_batch(self, hits: Sequence[Hit]) -> dict[str, str | FetchError]:
        """By address, the text or the fault of the first hits, as many as one request gives, and at least one."""


def json_object(reply: Reply) -> dict[str, Any]:
    with well_formed():
        return dict(json.loads(reply.body).items())


@contextmanager
def well_formed() -> Iterator[None]:
    """Turns the errors of picking apart a reply of the wrong shape into a `FetchError`."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, SyntaxError):
        raise FetchError("the service's reply has an unexpected form") from None


def plain(value: object) -> str:
    """A reply's field as text that any file can hold."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else ""
