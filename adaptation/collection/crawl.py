"""Searching and fetching: many sites at once, the most promising work first, within a budget."""

import heapq
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from typing import Any

from adaptation.collection.queries import Query
from adaptation.collection.sources.base import BatchSource, Budget, Hit, Results, Source
from adaptation.collection.tally import Tally
from adaptation.collection.web.errors import FetchError, OutOfTime
from adaptation.collection.web.sites import MOST_CONNECTIONS, Deadline
from adaptation.progress import Progress, Reporter
from adaptation.text.languages.profile import WORD

_THREADS = 64
_OFFERED_BATCHES = 10  # a source is offered more than one batch, since it may have some of the documents stored
OUT_OF_TIME, OVER_BUDGET = "out of time", "over the source's budget"


@dataclass
class Candidate:
    """A search result, and what became of it."""

    hit: Hit
    source: Source
    relevance: float  # of its title and snippet to the slides
    ranks: dict[int, int] = field(default_factory=dict)  # by query number, its best place in the results
    support: float = 0.0  # from the queries that found it
    started: bool = False
    dropped: str = ""  # the reason

    @property
    def promise(self) -> float:
        return round(self.support * (1 + self.relevance), 9)  # rounded, so that the order of arrival does not show


@dataclass(frozen=True)
class _Search:
    source: Source
    query: int
    page: int = 0
    seen: int = 0  # results on the pages before


_Work = _Search | list[Candidate]


class Crawl:
    """All bookkeeping happens in the calling thread; the pool only talks to sources."""

    def __init__(
        self,
        tallies: Sequence[Tally],
        queries: Sequence[Query],
        keyness: Mapping[str, float],
        deadline: Deadline,
        results_per_query: int,
        most_documents: int | None,
    ) -> None:
        self.candidates: dict[str, Candidate] = {}
        self.tallies = {tally.source: tally for tally in tallies}
        self._queries, self._keyness, self._deadline = queries, keyness, deadline
        self._results_per_query, self._most_documents = results_per_query, most_documents
        self._order = itertools.count()
        self._searches: defaultdict[str, list[tuple[float, int, _Search]]] = defaultdict(list)  # a heap a lane
        self._fetches: defaultdict[str, list[tuple[float, str]]] = defaultdict(list)
        self._batches: defaultdict[Tally, dict[str, Candidate]] = defaultdict(dict)  # of sources that fetch in batches
        self._reserves: defaultdict[Tally, list[tuple[_Search, int, Hit]]] = defaultdict(list)  # with each one's rank
        self._busy: Counter[str] = Counter()
        self._running: dict[Future[Any], tuple[str, _Work]] = {}
        self._finished: SimpleQueue[Future[Any]] = SimpleQueue()
        self._searches_left = self._searches_done = self._fetches_done = self._fetches_failed = 0
        self._waiting: list[Candidate] | None = None
        for source in self.tallies:
            for number in range(len(queries)):
                self._plan(_Search(source, number))

    def add(self, hit: Hit, source: Source) -> Candidate:
        """A document to fetch before any that a search finds."""
        candidate = self.candidates.setdefault(hit.address, Candidate(hit, source, 0, support=math.inf))
        if not self._most_documents:
            self._queue(candidate)
        return candidate

    def run(self, report: Reporter) -> Generator[tuple[Candidate, str], None, None]:
        """Each document that could be fetched, with its text, as it arrives."""
        with ThreadPoolExecutor(_THREADS) as pool:
            try:
                self._dispatch(pool)
                while self._running:
                    future = self._finished.get()
                    lane, work = self._running.pop(future)
                    self._busy[lane] -= 1
                    arrived = self._searched(work, future) if isinstance(work, _Search) else self._fetched(work, future)
                    self._dispatch(pool)
                    report(self._progress())
                    yield from arrived
            finally:
                self._deadline.cancel()
        for candidate in self._waiting or ():
            candidate.dropped = "over the limit on documents"
        for candidate in self.candidates.values():
            if not candidate.started and not candidate.dropped:
                tally = self.tallies.get(candidate.source)
                spent = tally and tally.batch and min(tally.requests_left, tally.documents_left) <= 0
                if tally and not spent:
                    tally.out_of_time = True
                if candidate.hit.abstract:
                    yield candidate, candidate.hit.abstract
                else:
                    candidate.dropped = OVER_BUDGET if spent else OUT_OF_TIME

    def _progress(self) -> Progress:
        if self._searches_left:
            return Progress("searching", self._searches_done, self._searches_done + self._searches_left)
        return Progress("fetching", self._fetches_done, len(self.candidates) - len(self._waiting or ()))

    def _plan(self, search: _Search) -> None:
        worth = self._queries[search.query].worth / (1 + search.seen / 5)
        heapq.heappush(self._searches[search.source.lane(None)], (-worth, next(self._order), search))
        self._searches_left += 1

    def _dispatch(self, pool: ThreadPoolExecutor) -> None:
        if not self._deadline.left:
            return
        self._start_searches(pool)
        if self._most_documents and not self._searches_left:
            self._admit(self._most_documents)
        self._start_batches(pool)
        self._start_fetches(pool)

    def _start_searches(self, pool: ThreadPoolExecutor) -> None:
        for lane, searches in self._searches.items():
            while searches:
                search = searches[0][2]
                tally = self.tallies[search.source]
                if self._busy[lane] >= (1 if tally.batch else MOST_CONNECTIONS):
                    break
                heapq.heappop(searches)
                if not tally.may_search():
                    self._searches_left -= 1
                    continue
                tally.asked.add(search.query)
                tally.requests += 1
                text = self._queries[search.query].text
                self._start(pool, lane, search, partial(search.source.search, text, search.page))

    def _start_batches(self, pool: ThreadPoolExecutor) -> None:
        """A source's batches follow all its searches, so that its few requests fetch the most promising of all."""
        for tally, queued in self._batches.items():
            if not self._busy[tally.source.lane(None)]:
                self._draw_reserve(tally)
            source, count = tally.source, int(min(tally.documents_left, _OFFERED_BATCHES * tally.batch))
            assert isinstance(source, BatchSource)
            if queued and count > 0 and tally.requests_left > 0 and not self._busy[source.lane(None)]:
                best = heapq.nsmallest(count, queued.values(), key=lambda found: (-found.promise, found.hit.address))
                tally.requests += 1
                self._start(pool, source.lane(None), best, partial(source.fetch_batch, [found.hit for found in best]))

    def _draw_reserve(self, tally: Tally) -> None:
        """Hits beyond a query's usual number fill the batches that would otherwise go unused, as on a small wiki."""
        room = min(tally.documents_left, tally.batch * tally.capacity())
        for search, rank, hit in sorted(self._reserves.pop(tally, ()), key=lambda entry: (entry[1], entry[0].query)):
            if len(self._batches[tally]) < room:
                self._note(search, rank, hit)

    def _start_fetches(self, pool: ThreadPoolExecutor) -> None:
        while len(self._running) < _THREADS and (
            heads := [(heap[0], lane) for lane, heap in self._fetches.items() if self._busy[lane] < MOST_CONNECTIONS]
        ):
            (_, address), lane = min(heads)
            heapq.heappop(self._fetches[lane])
            if not self._fetches[lane]:
                del self._fetches[lane]
            candidate = self.candidates[address]
            if not candidate.started:
                candidate.started = True
                self._start(pool, lane, [candidate], partial(_fetch_one, candidate))

    def _admit(self, most: int) -> None:
        """Under a limit, documents are chosen once all hits are known; each that fails makes room for the next."""
        if self._waiting is None:
            self._waiting = sorted(self.candidates.values(), key=lambda found: (found.promise, found.hit.address))
        while self._waiting and len(self.candidates) - len(self._waiting) - self._fetches_failed < most:
            self._queue(self._waiting.pop())

    def _queue(self, candidate: Candidate) -> None:
        tally, address = self.tallies.get(candidate.source), candidate.hit.address
        if tally and tally.batch:
            self._batches[tally][address] = candidate
        else:
            heapq.heappush(self._fetches[candidate.source.lane(candidate.hit)], (-candidate.promise, address))

    def _start(self, pool: ThreadPoolExecutor, lane: str, work: _Work, task: Callable[[], Any]) -> None:
        future = pool.submit(task)
        self._busy[lane] += 1
        self._running[future] = lane, work
        future.add_done_callback(self._finished.put)

    def _fetched(self, offered: list[Candidate], future: Future[Any]) -> list[tuple[Candidate, str]]:
        """A paper that cannot be had counts with its abstract."""
        source = offered[0].source
        tally = self.tallies.get(source) or Tally(source, Budget(), self._deadline)
        try:
            outcomes = future.result()
        except FetchError as error:
            outcomes = {candidate.hit.address: error for candidate in offered[: tally.batch or 1]}
            if isinstance(error, OutOfTime):
                tally.out_of_time = True
                for address in self._batches.pop(tally, ()):
                    self.candidates[address].dropped = OUT_OF_TIME
        arrived = []
        for address, outcome in outcomes.items():
            candidate = self.candidates[address]
            candidate.started = True
            self._batches.get(tally, {}).pop(address, None)
            self._fetches_done += 1
            if isinstance(outcome, str):
                tally.fetched += 1
                arrived.append((candidate, max(outcome, candidate.hit.abstract, key=len)))
                continue
            tally.fetch_faults[str(outcome)] += 1
            if candidate.hit.abstract:
                arrived.append((candidate, candidate.hit.abstract))
            else:
                candidate.dropped = str(outcome)
                self._fetches_failed += 1
        return arrived

    def _searched(self, search: _Search, future: Future[Any]) -> list[tuple[Candidate, str]]:
        tally = self.tallies[search.source]
        self._searches_left -= 1
        self._searches_done += 1
        try:
            results = future.result()
        except FetchError as error:
            tally.out_of_time |= isinstance(error, OutOfTime)
            tally.searched(str(error))
        else:
            tally.searched("")
            tally.hits += len(results.hits)
            self._take(search, results)
        return []

    def _take(self, search: _Search, results: Results) -> None:
        tally, ranked = self.tallies[search.source], list(enumerate(results.hits, search.seen))
        new = sum(self._note(search, rank, hit) for rank, hit in ranked if rank < self._results_per_query)
        if 0 < tally.batch <= self._results_per_query and not self._most_documents:
            self._reserves[tally] += [(search, rank, hit) for rank, hit in ranked if rank >= self._results_per_query]
            tally.in_reserve = len({hit.address for _, _, hit in self._reserves[tally]} - self.candidates.keys())
        seen = search.seen + len(results.hits)
        if results.more and new and seen < self._results_per_query:
            self._plan(_Search(search.source, search.query, search.page + 1, seen))

    def _note(self, search: _Search, rank: int, hit: Hit) -> bool:
        """Whether the query had not found this document yet."""
        if hit.address not in self.candidates:
            words = set(WORD.findall(f"{hit.title} {hit.snippet}".lower()))
            relevance = math.fsum(self._keyness.get(word, 0) for word in words) / math.sqrt(len(words) + 10)
            self.candidates[hit.address] = Candidate(hit, search.source, relevance)
            self.tallies[search.source].found += 1
        candidate = self.candidates[hit.address]
        if search.query in candidate.ranks:
            return False
        candidate.ranks[search.query] = rank
        candidate.support += self._queries[search.query].worth / (5 + rank)
        if not candidate.started and not self._most_documents:
            self._queue(candidate)  # again, if it is queued already: it is more promising now
        return True


def _fetch_one(candidate: Candidate) -> dict[str, str]:
    return {candidate.hit.address: candidate.source.fetch(candidate.hit)}
