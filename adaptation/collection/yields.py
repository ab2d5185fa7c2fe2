"""What each source gave, and why, where that is far less than it should be."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from adaptation.collection.crawl import OUT_OF_TIME, OVER_BUDGET, Candidate
from adaptation.collection.tally import Tally
from adaptation.collection.web.client import Web
from adaptation.collection.web.guard import PRIVATE

_ENOUGH = 300  # documents; a source that is cut short with these needs no warning
_LEAST_TRIED = 3  # searches or documents, to judge a source by
_LEAST_KEPT = 0.1  # of the documents that were fetched
_USUAL = (OUT_OF_TIME, OVER_BUDGET, "no open full text", "over the limit on documents")  # these are no faults


@dataclass(frozen=True)
class Yield:
    """An entry of the manifest's `counts.sources`."""

    source: str
    kept: int
    full_texts: int | None  # of a source of papers, whose other documents are abstracts
    requests: int
    allowance: int | None  # of a metered source
    shortfall: str  # the cause, if it gave far less than it should


def yield_of(tally: Tally, candidates: Sequence[Candidate], web: Web, seconds: float) -> Yield:
    own = [candidate for candidate in candidates if candidate.source is tally.source]
    kept = sum(not candidate.dropped for candidate in own)
    papers = any(candidate.hit.abstract for candidate in own)
    shortfall = (
        _search_shortfall(tally)
        or _fetch_shortfall(tally, papers)
        or _screening_shortfall(own, kept)
        or (_cut_short(tally, web, seconds) if kept < _ENOUGH else "")
    )
    allowance = tally.budget.requests if tally.budget.metered else None
    return Yield(tally.source.label, kept, tally.fetched if papers else None, tally.requests, allowance, shortfall)


def _search_shortfall(tally: Tally) -> str:
    if tally.search_fault and tally.search_fault != OUT_OF_TIME:
        return f"{'failed on some queries' if tally.answered else 'did not answer'}: {tally.search_fault}"
    if tally.answered >= _LEAST_TRIED and not tally.hits:
        return f"found nothing for {tally.answered} queries; check that it has this subject, in this language"
    return ""


def _fetch_shortfall(tally: Tally, papers: bool) -> str:
    faults = Counter({fault: count for fault, count in tally.fetch_faults.items() if fault not in _USUAL})
    if not faults or faults.total() <= tally.fetched or (tally.fetched and faults.total() < _LEAST_TRIED):
        return ""
    cause = faults.most_common(1)[0][0].replace(PRIVATE, "they are at private addresses, which --allow-network admits")
    tried = tally.fetched + faults.total()
    return f"gave {tally.fetched:,} of {tried:,} {'full papers' if papers else 'documents'}: {cause}"


def _screening_shortfall(own: Sequence[Candidate], kept: int) -> str:
    reasons = Counter(candidate.dropped for candidate in own if candidate.dropped and candidate.dropped not in _USUAL)
    if kept >= _ENOUGH or reasons.total() < _LEAST_TRIED or kept >= _LEAST_KEPT * reasons.total():
        return ""
    cause = reasons.most_common(1)[0][0]
    return "" if "duplicate" in cause else f"gave {kept:,} usable of {kept + reasons.total():,} documents: {cause}"


def _cut_short(tally: Tally, web: Web, seconds: float) -> str:
    if tally.batch and not web.identified and tally.out_of_time:
        return "allows only 10 requests a minute without a contact address; give one with --contact"
    if not tally.out_of_time:
        return ""
    if web.throttled(tally.source.lane(None)):
        return "asked for pauses (HTTP 429) until the time was up; try again later"
    return f"was cut short to fit {seconds:g} s; a larger --max-time finds more documents"
