import time

import pytest

from adaptation import Settings
from adaptation.collection import collector
from adaptation.collection.cache import FILE, Cache
from adaptation.collection.queries import select_queries
from adaptation.model.folder import Slide
from adaptation.model.seeds import Seeds
from adaptation.progress import silent
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from benchmarks.processes import free_port
from tests.adaptation.collection import services
from tests.paths import EXAMPLES
from tests.standin import Answer, page

STORY = "Osmosis comes later. " + " ".join((EXAMPLES / "library/light-reactions.md").read_text().split()[4:])


def seeds_of(text, language="en"):
    normalizer = Normalizer(profile_for(language))
    return Seeds.from_slides([Slide("deck", 1, text)], normalizer), normalizer


def spoken(text):
    return Normalizer(profile_for("en")).words(text)


def texts(material):
    corpus = material.corpus
    return [
        [corpus.text.words[word] for word in corpus.document(number) if word > 2] for number in range(1, len(corpus))
    ]


def queries_of(text, language="en"):
    seeds, normalizer = seeds_of(text, language)
    return [query.text for query in select_queries(seeds, normalizer.profile)]


@pytest.fixture
def collect(tmp_path, monkeypatch):
    monkeypatch.setattr(collector, "cache_folder", lambda: tmp_path)

    def run(*sources, slides="Osmosis", report=silent, **choices):
        seeds, normalizer = seeds_of(slides)
        settings = Settings(sources=sources, **{"allow_networks": ["127.0.0.0/8"], "cache_days": 0} | choices)
        return collector.collect(seeds, select_queries(seeds, normalizer.profile), normalizer, settings, None, report)

    return run


def listing(site, *paths):
    results = [{"url": site.url + path} for path in paths]
    site.routes["/search"] = lambda request: {"results": results * (request.form["pageno"] == "1")}
    return f"searxng:{site.url}"


def test_queries_are_short_phrases_without_common_words_best_first():
    queries = queries_of(
        "The thylakoid membrane is a lipid bilayer enclosing chlorophyll pigments. We saw a thylakoid membrane and a bucket."
    )
    assert set(queries) == {"thylakoid membrane", "lipid bilayer enclosing", "chlorophyll pigments", "bucket"}
    assert (queries[0], queries[-1]) == ("thylakoid membrane", "bucket")


def test_queries_know_elision_and_compounds():
    assert queries_of("On voit l'introspection", "fr") == ["introspection"]
    assert set(queries_of("Die Netzwerkspeicherzelle", "de")) == {"netzwerkspeicherzelle", "netzwerk speicher zelle"}


def test_every_dropped_document_has_its_reason(sites, collect):
    french = "La cellule absorbe de l'eau, et c'est pour cela qu'elle gonfle dans un verre sur la table de la cuisine."
    cases = {
        "/kept": (page(STORY), ""),
        "/copy": (page(STORY.upper()), "duplicate"),
        "/near": (page(STORY + " Thanks for reading."), "near-duplicate"),
        "/french": (page(french), "other language (fr)"),
        "/list": (page("chlorophyll stroma lumen granum " * 9), "too few topic-independent words"),
        "/other": (page((EXAMPLES / "library/off-topic.txt").read_text()), "unrelated to the slides"),
        "/short": (page("Not found"), "too little text"),
        "/gone": (None, "HTTP 404"),
        "/broken": (b"%PDF-1.4 oops", "the file is a damaged PDF"),
    }
    site = sites({path: answer for path, (answer, _) in cases.items()})
    collection = collect(listing(site, *cases))
    found = {record.address.removeprefix(site.url): record.reason or "" for record in collection.records}
    assert found == {path: reason for path, (_, reason) in cases.items()}
    assert collection.asked == {f"searxng:{site.url}/search": ["osmosis"]}
    assert (texts(collection), collection.warnings) == ([spoken(STORY)], [])


def test_fifty_results_a_query(sites, collect):
    collection = collect(f"searxng:{services.start(sites, 'searxng').url}")
    assert len(collection.records) == 50


def test_a_limit_fetches_the_most_promising_and_replaces_failures(sites, collect):
    site = services.start(sites, "searxng")
    site.documents.routes["/doc/1"] = Answer(status=404)
    collection = collect(f"searxng:{site.url}", max_documents=3)
    assert {request.path for request in site.documents.requests} == {"/robots.txt", *(f"/doc/{n}" for n in range(4))}
    assert sum(record.reason == "over the limit on documents" for record in collection.records) == 46


def test_the_time_limit_keeps_what_has_arrived(sites, collect):
    site = sites({"/quick": page(STORY), "*": lambda _: time.sleep(8)})
    collection = collect(listing(site, "/quick", "/b", "/c", "/d"), max_time=3)
    assert texts(collection) == [spoken(STORY)]
    assert [record.reason for record in collection.records] == [None, *["out of time"] * 3]
    assert "--max-time" in collection.warnings[0]


def test_abstracts_stand_in_for_papers_that_are_not_reached(sites, collect):
    collection = collect(f"arxiv:{services.start(sites, 'arxiv').url}", max_time=5)
    assert texts(collection)[0] == spoken(f"Part 0 {services.text(0)}")


def test_a_source_that_does_not_answer(collect):
    collection = collect(f"searxng:http://user:secret@127.0.0.1:{free_port()}/?token=secret")
    assert "did not answer: no connection" in collection.warnings[0]
    assert collection.warnings[1] == "no source answered, so the model is adapted from the slides alone"
    assert "secret" not in str([collection.warnings, collection.asked])


def test_private_results_need_the_flag(sites, collect):
    site = services.start(sites, "searxng")
    collection = collect(f"searxng:{site.url}", allow_networks=[])
    assert site.documents.requests == []
    assert "--allow-network" in collection.warnings[0]


def test_the_user_s_own_addresses(sites, collect):
    site = sites({"/notes": page(STORY)})
    collection = collect(f"url:{site.url}/notes?token=secret", f"url:{site.url}/gone")
    assert [record.address for record in collection.records if record.kept] == [f"{site.url}/notes?token=-"]
    assert site.asked("/notes")[0].form == {"token": "secret"}
    assert collection.warnings == [f"{site.url}/gone was not used: HTTP 404"]


def test_an_interrupted_crawl_resumes_and_a_rerun_asks_nothing(sites, collect):
    def interrupt(progress):
        if progress.stage == "fetching" and progress.done >= 20:
            raise KeyboardInterrupt

    site = services.start(sites, "searxng")
    with pytest.raises(KeyboardInterrupt):
        collect(f"searxng:{site.url}", cache_days=1, report=interrupt)
    site.documents.requests.clear()
    resumed = collect(f"searxng:{site.url}", cache_days=1)
    assert 0 < sum("/doc/" in request.path for request in site.documents.requests) <= 30
    before = len(site.requests), len(site.documents.requests)
    assert collect(f"searxng:{site.url}", cache_days=1).records == resumed.records
    assert (len(site.requests), len(site.documents.requests)) == before
    assert (
        texts(collect(f"searxng:{site.url}", cache_days=1, allow_networks=[])) == []
    )  # the cache is no way around the guard


def test_the_cache_expires_and_outlives_damage(tmp_path):
    (tmp_path / FILE).write_bytes(b"not a database" * 100)
    for days, computed, expected in [(1, "old", "old"), (1, "new", "old"), (1e-12, "new", "new")]:
        cache = Cache(tmp_path / FILE, days)
        assert cache.through("key", computed.__str__) == expected
        cache.close()


TERMS = """aquaporin turgor plasmolysis vacuole tonicity xylem phloem stoma cytosol osmolyte solute dialysis permeability
    gradient protoplast apoplast symplast guttation transpiration hydrostatic""".split()
MANY_QUERIES = "\n".join(f"Osmosis {first} {second}" for first in TERMS for second in TERMS[:8] if first != second)


def test_unrelated_documents_are_dropped_even_if_nothing_else_is_found(collect, library):
    slides = """Free lists and fragmentation. A mark and sweep collector follows pointers from the roots.
    Reference counting cannot free a cycle. The heap, the stack, and coalescing in the allocator."""
    collection = collect(f"library:{library}", slides=slides)
    assert {record.reason for record in collection.records} == {"unrelated to the slides"}
    assert collection.warnings[-1].startswith("no usable document")


def test_wikipedia_without_a_contact_spends_its_ten_requests_well(sites, collect):
    site = services.start(sites, "wikipedia")
    collection = collect(f"wikipedia:{site.url}", slides=MANY_QUERIES, max_time=30)
    assert ["pageids" in request.form for request in site.requests] == [False] * 7 + [True] * 2
    assert len(texts(collection)) == services.COUNT and "--contact" in collection.warnings[0]


def test_a_rerun_takes_wikipedia_s_articles_from_the_cache(sites, collect):
    site = services.start(sites, "wikipedia")
    first, second = (collect(f"wikipedia:{site.url}", cache_days=1, contact="a@example.edu") for _ in range(2))
    assert len(site.requests) == 3 and first.records == second.records and first.warnings == []


def test_a_metered_source_keeps_to_its_budget(sites, collect):
    site = services.start(sites, "openalex")
    (given,) = collect(f"openalex:{site.url}", slides=MANY_QUERIES).yields
    assert (len(site.requests), given["requests"], given["allowance"], given["shortfall"]) == (20, 20, 20, "")
    collect(f"openalex:{site.url}", slides=MANY_QUERIES, metered_requests=3)
    assert len(site.requests) == 23


def test_a_source_that_gives_too_little_is_named_with_the_cause(sites, collect):
    papers, empty = services.start(sites, "arxiv"), sites({"/search": {"results": []}})
    papers.documents.routes["/robots.txt"] = "User-agent: *\nDisallow: /"
    collection = collect(f"arxiv:{papers.url}", f"searxng:{empty.url}", slides="Osmosis\nTurgor\nXylem", max_time=30)
    assert collection.warnings == [
        "arxiv at 127.0.0.1 gave 0 of 50 full papers: forbidden by robots.txt",
        "searxng at 127.0.0.3 found nothing for 3 queries; check that it has this subject, in this language",
    ]
