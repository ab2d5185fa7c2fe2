"""OpenAlex: abstracts of papers and proceedings, and their full text where it is open."""

import os
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from adaptation.collection.sources.base import Budget, Hit, Results, json_object, plain, well_formed
from adaptation.collection.sources.pages import WebSource, query_words
from adaptation.collection.web.client import Web
from adaptation.collection.web.errors import FetchError
from adaptation.collection.web.transport import Reply

INTERVAL = 0.1  # a tenth of its ceiling
_PAGE_SIZE = 50


class OpenAlexSource(WebSource):
    """A `filter` in the address narrows the search, as in `?filter=primary_location.source.type:conference`."""

    budget = Budget(requests=20, metered=True)  # a free key has 1,000 searches a day

    def __init__(self, url: str, language: str, web: Web) -> None:
        super().__init__("openalex", url or "https://api.openalex.org", "/works", web)
        self._form = dict(parse_qsl(urlsplit(self.url).query))
        self.url = self.url.partition("?")[0]
        self.name += f"?filter={self._form['filter']}" if "filter" in self._form else ""
        self._form["filter"] = ",".join(
            filter(None, [self._form.get("filter"), f"language:{language}", "has_abstract:true"])
        )
        if key := os.environ.get("PRELECT_OPENALEX_KEY", "").strip():
            self._form["api_key"] = key
        web.site(self.url, INTERVAL)

    def search(self, query: str, page: int) -> Results:
        form = self._form | {"search": " ".join(query_words(query)), "per_page": str(_PAGE_SIZE), "page": str(page + 1)}
        try:
            return self.web.service(self.url, form, lambda reply: _results(reply, page), passing=(403,))  # "too fast"
        except FetchError as error:
            if error.status in (401, 429):
                raise FetchError(f"HTTP {error.status}; check PRELECT_OPENALEX_KEY and its daily allowance") from None
            raise


def _results(reply: Reply, page: int) -> Results:
    answer = json_object(reply)
    with well_formed():
        hits = tuple(map(_hit, answer["results"]))
        return Results(hits, bool(hits) and page * _PAGE_SIZE + len(hits) < answer["meta"]["count"])


def _hit(work: dict[str, Any]) -> Hit:
    placed = sorted(
        (place, word) for word, places in (work.get("abstract_inverted_index") or {}).items() for place in places
    )
    title, abstract = plain(work.get("title")), plain(" ".join(word for _, word in placed))
    paper = plain((work.get("best_oa_location") or {}).get("pdf_url"))
    return Hit(plain(work.get("id")) or paper or title, title, abstract[:300], paper, f"{title}\n\n{abstract}")
