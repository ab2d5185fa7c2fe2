"""What a crawl has asked of one source, and whether it may ask more."""

import math
from collections import Counter
from dataclasses import dataclass, field

from adaptation.collection.sources.base import BatchSource, Budget, Source
from adaptation.collection.web.sites import Deadline

_SEARCH_SHARE = 0.35  # of the time; the rest is left for fetching
_BATCH_SEARCH_SHARE = 0.6  # of the time and of the requests, where one request fetches many documents
_MOST_FAILURES = 4  # searches in a row, before a source is given up
_MOST_FIRST_FAILURES = 2  # or if it has never answered, as on a machine without a network
_CONSEQUENCES = ("out of time", "site given up after repeated failures")  # these hide the fault that caused them


@dataclass(eq=False)
class Tally:
    source: Source
    budget: Budget
    deadline: Deadline
    asked: set[int] = field(default_factory=set)  # query numbers
    requests: int = 0  # searches, and batches of documents
    answered: int = 0  # searches
    hits: int = 0
    found: int = 0  # documents that no other source had found before
    in_reserve: int = 0  # further ones, beyond the queries' usual number of hits
    fetched: int = 0  # in full
    fetch_faults: Counter[str] = field(default_factory=Counter)
    search_fault: str = ""  # the last
    out_of_time: bool = False
    _failures: int = 0

    def __post_init__(self) -> None:
        self.batch = self.source.batch if isinstance(self.source, BatchSource) else 0
        self._fetching_time = self.deadline.left * (1 - (_BATCH_SEARCH_SHARE if self.batch else _SEARCH_SHARE))

    @property
    def requests_left(self) -> float:
        return math.inf if self.budget.requests is None else self.budget.requests - self.requests

    @property
    def documents_left(self) -> float:
        done = self.fetched + self.fetch_faults.total()
        return math.inf if self.budget.documents is None else self.budget.documents - done

    def capacity(self) -> float:
        """How many more requests both the budget and the time allow."""
        return min(self.requests_left, self.source.capacity() if isinstance(self.source, BatchSource) else math.inf)

    def may_search(self) -> bool:
        if self._failures >= (_MOST_FAILURES if self.answered else _MOST_FIRST_FAILURES):
            return False
        if self.deadline.left < self._fetching_time:
            self.out_of_time = True
            return False
        if not isinstance(self.source, BatchSource):
            return self.requests_left > 0
        # Enough requests must remain to fetch what has been found, and what this search finds.
        left = self.capacity()
        needed = math.ceil(min(self.found + self.in_reserve + self.batch, self.documents_left) / self.batch)
        if not self.requests or left > min(needed, (1 - _BATCH_SEARCH_SHARE) * (left + self.requests)):
            return True
        self.out_of_time |= left < self.requests_left
        return False

    def searched(self, fault: str) -> None:
        self._failures = self._failures + 1 if fault else 0
        self.answered += not fault
        if fault and not (self.search_fault and fault in _CONSEQUENCES):
            self.search_fault = fault
