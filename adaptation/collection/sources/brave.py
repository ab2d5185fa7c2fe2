"""Brave's web search API."""

import html
import os
import re

from adaptation.collection.sources.base import Budget, Hit, Results, json_object, plain, well_formed
from adaptation.collection.sources.pages import WebSource, query_words
from adaptation.collection.web.client import Web
from adaptation.collection.web.errors import FetchError, TryLater
from adaptation.collection.web.transport import Reply
from adaptation.errors import PrelectError

INTERVAL = 1.0  # the smallest plan's, until a reply says more
_LAST_PAGE = 9
_LANGUAGES = {"pt": "pt-pt", "sh": "hr"}


class BraveSource(WebSource):
    budget = Budget(requests=40, metered=True)  # 20 cents, at $5 for 1,000

    def __init__(self, url: str, language: str, web: Web) -> None:
        super().__init__("brave", url or "https://api.search.brave.com", "/res/v1/web/search", web)
        key = os.environ.get("PRELECT_BRAVE_KEY", "").strip()
        if not re.fullmatch(r"[!-~]+", key):
            raise PrelectError("the source brave needs a key; set PRELECT_BRAVE_KEY")
        self._headers = {"X-Subscription-Token": key, "Accept": "application/json"}
        self._form = {"count": "20", "country": "ALL", "search_lang": _LANGUAGES.get(language, language)}
        self._form |= {"result_filter": "web", "spellcheck": "false", "text_decorations": "false"}  # jargon is no typo
        self._site = web.site(self.url, INTERVAL)

    def search(self, query: str, page: int) -> Results:
        form = self._form | {"q": " ".join(query_words(query)[:50])[:400], "offset": str(page)}
        try:
            results = self.web.service(self.url, form, self._results, self._headers)
        except FetchError as error:
            if error.status in (401, 402, 403, 422):
                raise FetchError(f"HTTP {error.status}; check PRELECT_BRAVE_KEY and its plan") from None
            raise
        return Results(results.hits, results.more and page < _LAST_PAGE)

    def _results(self, reply: Reply) -> Results:
        self._heed_limits(reply)
        answer = json_object(reply)
        with well_formed():
            if "error" in answer:
                limited = isinstance(answer["error"], dict) and answer["error"].get("code") == "RATE_LIMITED"
                raise TryLater("rate limited", wait=1) if limited else FetchError("Brave reports an error")
            hits = tuple(
                Hit(plain(result["url"]), plain(result.get("title")), html.unescape(plain(result.get("description"))))
                for result in (answer.get("web") or {}).get("results", ())
            )
            return Results(hits, bool(answer.get("query", {}).get("more_results_available")))

    def _heed_limits(self, reply: Reply) -> None:
        """Each header has a value for the second and one for the month."""
        limits, remaining, resets = (
            [int(number) for number in re.findall(r"\d{1,9}", reply.headers.get(f"X-RateLimit-{name}", ""))]
            for name in ("Limit", "Remaining", "Reset")
        )
        if limits and limits[0]:
            self._site.interval = INTERVAL / limits[0]
        for limit, left, reset in zip(limits, remaining, resets, strict=False):
            if limit and not left:
                self._site.hold(reset)
