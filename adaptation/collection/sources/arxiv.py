"""arXiv: abstracts from its search, and full papers as far as its crawl delay allows.

The API is on export.arxiv.org, whose robots.txt forbids everything else. The papers come from arxiv.org.
"""

from urllib.parse import urlsplit
from xml.etree import ElementTree

from adaptation.collection.sources.base import Hit, Results, well_formed
from adaptation.collection.sources.pages import WebSource, query_words
from adaptation.collection.web.client import Web
from adaptation.collection.web.errors import FetchError, TryLater
from adaptation.collection.web.transport import Reply

INTERVAL = 3.0  # and one connection
_PAGE_SIZE = 50
_PAPERS = "https://arxiv.org"


def _is_arxiv(url: str) -> bool:
    return f".{urlsplit(url).hostname}".endswith(".arxiv.org")


class ArxivSource(WebSource):
    def __init__(self, url: str, language: str, web: Web) -> None:
        super().__init__("arxiv", url or "https://export.arxiv.org", "/api/query", web)
        self._refused = False
        self._papers = _PAPERS if _is_arxiv(self.url) else self.home  # a mirror has its own
        web.site(self.url, INTERVAL, connections=1)

    def search(self, query: str, page: int) -> Results:
        words = " AND ".join(f"all:{word}" for word in query_words(query))
        form = {
            "search_query": words,
            "start": str(page * _PAGE_SIZE),
            "max_results": str(_PAGE_SIZE),
            "sortBy": "relevance",
        }
        return self.web.service(self.url, form, lambda reply: self._results(reply, page * _PAGE_SIZE))

    def fetch(self, hit: Hit) -> str:
        if self._refused:
            raise FetchError("arXiv refused an earlier download", 403)
        try:
            self.web.site(hit.key or self._papers, INTERVAL, connections=1)
            return super().fetch(hit)
        except FetchError as error:
            self._refused |= error.status == 403  # arXiv treats further requests as an attack
            raise

    def _results(self, reply: Reply, start: int) -> Results:
        with well_formed():
            feed = ElementTree.fromstring(reply.body)
            entries = feed.findall("{*}entry")
            if entries and "/api/errors" in entries[0].findtext("{*}id", ""):
                raise FetchError("arXiv reports an error in the query")
            total = int(feed.findtext("{*}totalResults", ""))
            if not entries and total > start:
                raise TryLater("an empty page where there should be results")
            return Results(tuple(map(self._hit, entries)), start + len(entries) < total)

    def _hit(self, entry: ElementTree.Element) -> Hit:
        address, title, abstract = (
            " ".join(entry.findtext(f"{{*}}{name}", "").split()) for name in ("id", "title", "summary")
        )
        link = entry.find("{*}link[@title='pdf']")
        paper = "" if link is None else link.get("href", "")
        if _is_arxiv(paper):
            paper = self._papers + urlsplit(paper).path
        return Hit(address, title, abstract[:300], paper, f"{title}\n\n{abstract}")
