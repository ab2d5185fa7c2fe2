"""Queries in, a verified corpus out, with a record of every document considered."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, replace

from adaptation.collection.cache import FILE, Cache, cached
from adaptation.collection.crawl import Candidate, Crawl
from adaptation.collection.queries import Query, keyness
from adaptation.collection.screening import Screen
from adaptation.collection.sources import open_sources
from adaptation.collection.sources.base import Budget, Source
from adaptation.collection.sources.pages import UrlSource
from adaptation.collection.tally import Tally
from adaptation.collection.web.client import Web
from adaptation.collection.web.guard import PRIVATE, AddressGuard
from adaptation.collection.web.sites import Deadline, Pacer
from adaptation.collection.yields import Yield, yield_of
from adaptation.model.folder import DocumentRecord
from adaptation.model.material import Material
from adaptation.model.seeds import Seeds
from adaptation.progress import Reporter
from adaptation.settings import Settings
from adaptation.support.arrays import Ints
from adaptation.support.files import cache_folder
from adaptation.text.corpus import Corpus
from adaptation.text.forms import WrittenForms
from adaptation.text.identification import identify
from adaptation.text.languages.profile import Profile
from adaptation.text.normalizer import Normalizer

_FORM_DOCUMENTS, _FORM_LETTERS = 250, 12_000  # how many of the most promising are read for their spelling, and how far


def collect(
    seeds: Seeds,
    queries: Sequence[Query],
    normalizer: Normalizer,
    settings: Settings,
    pacer: Pacer | None,
    report: Reporter,
    written: bool = True,
) -> Material:
    """Seeds that are not `written` come from a recognizer, whose spelling says nothing."""
    fetched: dict[str, tuple[Ints, str | None]] = {}
    openings: dict[str, str] = {}
    web = Web(AddressGuard(settings.allow_networks), Deadline(settings.max_time), settings.contact, pacer=pacer)
    weights = keyness(seeds, normalizer.profile)
    with (
        closing(web),
        _crawl(queries, weights, normalizer.profile, settings, web) as crawl,
        closing(crawl.run(report)) as arrivals,
    ):
        for candidate, text in arrivals:
            fetched[candidate.hit.address] = normalizer.encode(text), identify(text)
            openings[candidate.hit.address] = text[:_FORM_LETTERS]

    slides = normalizer.numbering.number([word for words in seeds.spoken for word in ("<s>", *words, "</s>")])
    words = list(normalizer.numbering)
    screen = Screen(words, normalizer.profile, slides)
    candidates = sorted(crawl.candidates.values(), key=lambda candidate: (-candidate.promise, candidate.hit.address))
    for candidate in candidates:
        if not candidate.dropped:
            candidate.dropped = screen.objection(*fetched[candidate.hit.address], named=candidate.support == math.inf)
    yields = [yield_of(tally, candidates, web, settings.max_time) for tally in crawl.tallies.values()]
    kept = [candidate.hit.address for candidate in candidates if not candidate.dropped]

    forms = WrittenForms(normalizer)
    forms.observe("\n\n".join(openings[address] for address in kept[:_FORM_DOCUMENTS]))
    if written:
        forms.observe("\n\n".join(slide.text for slide in seeds.slides), own=True)
    numbers = {address: number for number, address in enumerate(kept, 1)}
    return Material(
        seeds.slides,
        Corpus.from_encoded(words, [slides, *(fetched[address][0] for address in kept)]),
        [_record(candidate, queries, numbers.get(candidate.hit.address)) for candidate in candidates],
        len(queries),
        {source.name: [queries[n].text for n in sorted(tally.asked)] for source, tally in crawl.tallies.items()},
        forms.winners(),
        _warnings(crawl, yields, len(kept)),
        list(map(asdict, yields)),
    )


def _record(found: Candidate, queries: Sequence[Query], number: int | None) -> DocumentRecord:
    asked = [queries[query].text for query in sorted(found.ranks)]
    return DocumentRecord(
        found.hit.address,
        found.hit.title,
        found.source.name,
        asked,
        None,
        not found.dropped,
        found.dropped or None,
        number,
    )


def check_sources(settings: Settings) -> None:
    """Refuse a bad source or network before any long work. Nothing is fetched."""
    with closing(Web(AddressGuard(settings.allow_networks), Deadline(0))) as web:
        open_sources(settings.sources, "en", web)


@contextmanager
def _crawl(
    queries: Sequence[Query], weights: Mapping[str, float], profile: Profile, settings: Settings, web: Web
) -> Iterator[Crawl]:
    with ExitStack() as stack:
        opened = open_sources(settings.sources, profile.code, web)
        sources = opened
        if settings.cache_days and any(source.remote for source in opened):
            cache = stack.enter_context(closing(Cache(cache_folder() / FILE, settings.cache_days)))
            scope = profile.code, sorted(settings.allow_networks)
            sources = [cached(source, cache, scope) if source.remote else source for source in opened]
        given = {
            source: plain.hit for source, plain in zip(sources, opened, strict=True) if isinstance(plain, UrlSource)
        }
        tallies = [Tally(source, _budget(source, settings), web.deadline) for source in sources if source not in given]
        crawl = Crawl(tallies, queries, weights, web.deadline, settings.results_per_query, settings.max_documents)
        for source, hit in given.items():
            crawl.add(hit, source)
        yield crawl


def _budget(source: Source, settings: Settings) -> Budget:
    if source.budget.metered and settings.metered_requests:
        return replace(source.budget, requests=settings.metered_requests)
    return source.budget


def _warnings(crawl: Crawl, yields: Sequence[Yield], kept: int) -> list[str]:
    warnings = [f"{each.source} {each.shortfall}" for each in yields if each.shortfall]
    named = (candidate for candidate in crawl.candidates.values() if not candidate.ranks and candidate.dropped)
    warnings += (f"{candidate.hit.address} was not used: {candidate.dropped}" for candidate in named)
    private = sum(candidate.dropped == PRIVATE for candidate in crawl.candidates.values() if candidate.ranks)
    if private and not any("private addresses" in warning for warning in warnings):
        warnings.append(
            f"{private} results point to private addresses and were not fetched; --allow-network admits them"
        )
    tallies = crawl.tallies.values()
    if (tallies or crawl.candidates) and not kept:
        silent = any(tally.asked for tally in tallies) and not any(tally.answered for tally in tallies)
        cause = "no source answered" if silent else "no usable document was found"
        warnings.append(f"{cause}, so the model is adapted from the slides alone")
    return warnings
