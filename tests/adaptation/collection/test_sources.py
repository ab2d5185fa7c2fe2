"""One contract for every source, and what each has beyond it."""

import json
from concurrent.futures import ThreadPoolExecutor

import libzim.writer
import pytest

from adaptation import PrelectError, build_library
from adaptation.collection.sources import open_sources
from adaptation.collection.web.errors import FetchError
from adaptation.collection.web.transport import Reply
from tests.adaptation.collection import services
from tests.adaptation.collection.services import COUNT, SERVICES, text
from tests.standin import Answer, in_turn, page

LIMITED = "wikipedia", "arxiv", "openalex", "brave"


class Article(libzim.writer.Item):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def get_path(self):
        return f"part{self.number}"

    def get_title(self):
        return f"Part {self.number}"

    def get_mimetype(self):
        return "text/html"

    def get_contentprovider(self):
        return libzim.writer.StringProvider(page(text(self.number)))

    def get_hints(self):
        return {libzim.writer.Hint.FRONT_ARTICLE: True}


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    records = [{"id": number, "title": f"Part {number}", "text": text(number)} for number in range(COUNT)]
    records.append(
        {"text": "Die Osmosis ist der Weg, auf dem das Wasser in die Zelle kommt und sich nicht mehr bewegt."}
    )
    (folder / "parts.jsonl").write_text("\n".join(map(json.dumps, records)))
    build_library(folder / "library", [folder / "parts.jsonl"])
    with libzim.writer.Creator(folder / "zim").config_indexing(True, "eng") as creator:
        for number in range(COUNT):
            creator.add_item(Article(number))
    return folder


@pytest.fixture
def open_source(sites, open_web, local, monkeypatch):
    monkeypatch.setenv("PRELECT_BRAVE_KEY", "brave-secret")
    monkeypatch.setenv("PRELECT_OPENALEX_KEY", "alex-secret")

    def opened(kind):
        site = services.start(sites, kind) if kind in SERVICES else None
        return open_sources([f"{kind}:{site.url if site else local / kind}"], "en", open_web())[0], site

    return opened


@pytest.mark.parametrize("kind", [*SERVICES, "library", "zim"])
class TestEverySource:
    def test_paging(self, open_source, kind, monkeypatch):
        monkeypatch.setattr("adaptation.collection.sources.wikipedia._PAGE_SIZE", 25)  # the stand-in has 60 articles
        source, _ = open_source(kind)
        pages = [source.search("osmosis", 0)]
        while pages[-1].more:
            pages.append(source.search("osmosis", len(pages)))
        assert len(pages) > 1
        assert sorted(hit.title for results in pages for hit in results.hits) == sorted(
            f"Part {n}" for n in range(COUNT)
        )

    def test_no_hits(self, open_source, kind):
        results = open_source(kind)[0].search("zymurgy", 0)
        assert (results.hits, results.more) == ((), False)

    def test_fetching_gives_the_text_alone(self, open_source, kind):
        source, _ = open_source(kind)
        hit = source.search("osmosis", 0).hits[0]
        fetched = source.fetch(hit)
        assert text(hit.title.split()[1]) in fetched
        assert "zz" not in fetched and "displaystyle" not in fetched

    def test_query_syntax_is_only_text(self, open_source, kind):
        source, site = open_source(kind)
        assert source.search('!!osmosis" (water) :cell* <is -the', 0).hits
        assert not site or not set('!"(*<-') & set(site.requests[0].form[SERVICES[kind].query])


@pytest.mark.parametrize("kind", SERVICES)
class TestEveryService:
    @pytest.mark.parametrize("reply", ["error", "<html>Sign in", [], {"results": 3, "query": 3, "web": 3}, b"\xff\xfe"])
    def test_errors_inside_a_200(self, open_source, kind, reply):
        source, site = open_source(kind)
        site.routes[SERVICES[kind].path] = Answer(SERVICES[kind].error if reply == "error" else reply)
        with pytest.raises(FetchError):
            source.search("osmosis", 0)

    def test_retry_after(self, open_source, kind):
        source, site = open_source(kind)
        path, usual = SERVICES[kind].path, site.routes[SERVICES[kind].path]
        busy = Answer("<html>Slow down", 429, {"Retry-After": "1"})
        site.routes[path] = lambda request: usual(request) if len(site.requests) > 1 else busy
        assert source.search("osmosis", 0).hits
        assert site.requests[1].time - site.requests[0].time >= 1

    def test_the_operator_is_named_and_keys_stay_out_of_errors(self, open_source, kind):
        source, site = open_source(kind)
        site.routes[SERVICES[kind].path] = Answer(status=422)
        with pytest.raises(FetchError) as fault:
            source.search("osmosis", 0)
        assert "secret" not in f"{fault.value} {source.name}"
        assert "(ops@example.org) requests/" in site.requests[0].headers["User-Agent"]


@pytest.mark.parametrize("kind", LIMITED)
def test_rate_limits(open_source, kind):
    source, site = open_source(kind)
    with ThreadPoolExecutor(3) as pool:
        assert all(results.hits for results in pool.map(source.search, ["osmosis"] * 3, [0] * 3))
    assert site.enforcer.counts == {"requests": 3}


def test_wikipedia_waits_out_lag_and_reports_a_missing_article(open_source):
    source, site = open_source("wikipedia")
    hit = source.search("osmosis", 0).hits[0]
    lag = Answer({"error": {"code": "maxlag"}}, headers={"Retry-After": "0.05"})
    site.routes["/w/api.php"] = in_turn(lag, {"query": {"pages": [{"pageid": 0, "missing": True}]}})
    with pytest.raises(FetchError, match="no such article"):
        source.fetch(hit)


def test_arxiv_retries_a_spuriously_empty_page_and_stops_on_403(open_source):
    source, site = open_source("arxiv")
    usual = site.routes["/api/query"]
    site.routes["/api/query"] = lambda request: usual(request) if len(site.requests) > 1 else services.feed(COUNT, "")
    site.documents.routes["*"] = Answer(status=403)
    for hit in source.search("osmosis", 0).hits[:3]:
        with pytest.raises(FetchError):
            source.fetch(hit)
    assert [request.path for request in site.documents.requests] == ["/robots.txt", "/pdf/0"]


@pytest.mark.parametrize("link", ["http://arxiv.org/pdf/1.2v3", "https://export.arxiv.org/pdf/1.2v3"])
def test_arxiv_s_papers_are_asked_of_the_host_that_allows_it(open_web, link):
    (source,) = open_sources(["arxiv"], "en", open_web())
    reply = services.feed(1, f'<entry><id>a</id><link title="pdf" href="{link}"/></entry>')
    (hit,) = source._results(Reply(200, {}, reply.encode()), 0).hits
    assert (hit.key, source.lane(hit), source.lane(None)) == (
        "https://arxiv.org/pdf/1.2v3",
        "arxiv.org",
        "export.arxiv.org",
    )


def test_openalex_rebuilds_abstracts_and_sends_its_key(open_source):
    source, site = open_source("openalex")
    assert source.search("osmosis", 0).hits[1].abstract == f"Part 1\n\n{text(1)}"
    assert site.requests[0].form["api_key"] == "alex-secret"


def test_brave_stops_when_its_allowance_is_spent(open_source):
    source, site = open_source("brave")
    spent = {"X-RateLimit-Limit": "20, 2000", "X-RateLimit-Remaining": "19, 0", "X-RateLimit-Reset": "1, 90000"}
    site.routes[SERVICES["brave"].path] = Answer({}, headers=spent)
    source.search("osmosis", 0)
    with pytest.raises(FetchError, match="too long a wait"):
        source.search("osmosis", 1)
    assert [request.headers["X-Subscription-Token"] for request in site.requests] == ["brave-secret"]


@pytest.mark.parametrize(
    ("spec", "remedy"),
    [
        ("bing", "use wikipedia"),
        ("searxng", "searxng:https"),
        ("brave", "PRELECT_BRAVE_KEY"),
        ("library:/no/such", "library build"),
        (f"zim:{__file__}", "not a ZIM"),
    ],
)
def test_bad_specs(open_web, spec, remedy):
    with pytest.raises(PrelectError, match=remedy):
        open_sources([spec], "en", open_web())


def test_a_real_zim_file(shared, open_web):
    (source,) = open_sources([f"zim:{shared}/data/zim/wikipedia_en_ray_charles.zim"], "en", open_web())
    assert "piano" in source.fetch(source.search("piano blues", 0).hits[0]).lower()
