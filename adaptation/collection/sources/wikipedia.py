"""Wikipedia, or any other MediaWiki. One request gives the source of up to 50 articles."""

import html
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote, urlsplit

from adaptation.collection.sources.base import Budget, Hit, Results, json_object, plain, well_formed
from adaptation.collection.sources.pages import WebSource, query_words
from adaptation.collection.web.client import Web, retry_after
from adaptation.collection.web.errors import FetchError, TryLater
from adaptation.collection.web.transport import Reply
from adaptation.errors import Unreadable
from adaptation.support.isolation import isolated

# Wikimedia allows one request at a time: 200 a minute with a contact in the User-Agent, and 10 without.
INTERVAL = 60 / 190
ANONYMOUS_INTERVAL, _ANONYMOUS_BURST = 61 / 10, 10
_PAGE_SIZE = 200  # a longer page costs no further request
_PASSING = ("maxlag", "ratelimited", "cirrussearch-too-busy-error", "cirrussearch-backend-error")
_USUAL_PATH = "/w/api.php"
_PARSING_SECONDS, _PARSING_MEMORY = 20, 700 << 20


class WikipediaSource(WebSource):
    batch = 50
    budget = Budget(requests=145, documents=2500)

    def __init__(self, url: str, language: str, web: Web) -> None:
        super().__init__("wikipedia", url or f"https://{language}.wikipedia.org", _USUAL_PATH, web)
        self._path_is_guessed = bool(url) and ".php" not in url
        if web.identified:
            self._site = web.site(self.url, INTERVAL, connections=1)
        else:
            self._site = web.site(self.url, ANONYMOUS_INTERVAL, connections=1, burst=_ANONYMOUS_BURST)

    def capacity(self) -> float:
        return self._site.capacity()

    def search(self, query: str, page: int) -> Results:
        """A MediaWiki without Wikipedia's search extension looks only at titles, unless it is told otherwise."""
        words = " ".join(query_words(query))[:300]
        answer = self._call(
            list="search",
            srsearch=words,
            srwhat="text",
            srprop="snippet",
            srlimit=_PAGE_SIZE,
            sroffset=page * _PAGE_SIZE,
        )
        with well_formed():
            return Results(tuple(map(self._hit, answer["query"]["search"])), "continue" in answer)

    def fetch(self, hit: Hit) -> str:
        text = self.fetch_batch([hit])[hit.address]
        if isinstance(text, FetchError):
            raise text
        return text

    def fetch_batch(self, hits: Sequence[Hit]) -> dict[str, str | FetchError]:
        """Where the reply would be too large, it lacks some articles' text, and they are left for the next one."""
        wanted = {hit.key: hit.address for hit in hits[: self.batch]}
        answer = self._call(prop="revisions", rvprop="content", rvslots="main", pageids="|".join(wanted))
        with well_formed():
            pages = [page for page in answer["query"]["pages"] if page.get("revisions")]
            sources = {str(page["pageid"]): _source(page["revisions"][0]) for page in pages}
        found = {address: _text(sources[key]) for key, address in wanted.items() if key in sources}
        if found and "continue" in answer:
            return found
        return dict.fromkeys(wanted.values(), FetchError("no such article")) | found

    def language_links(self, titles: Sequence[str], language: str) -> dict[str, Any]:
        """The reply for up to a batch of titles, which tells redirects and disambiguation pages too."""
        return self._call(
            prop="langlinks|pageprops",
            titles="|".join(titles),
            redirects=1,
            lllang=language,
            lllimit="max",
            ppprop="disambiguation",
        )

    def _hit(self, found: dict[str, Any]) -> Hit:
        title = plain(found["title"])
        snippet = html.unescape(re.sub("<[^>]*>", "", plain(found.get("snippet"))))
        folder = urlsplit(self.url).path.rpartition("/")[0]
        articles = "/wiki/" if folder == "/w" else f"{folder}/index.php?title="
        return Hit(f"{self.home}{articles}{quote(title.replace(' ', '_'))}", title, snippet, str(int(found["pageid"])))

    def _call(self, **parameters: str | int) -> dict[str, Any]:
        common: dict[str, str | int] = {"action": "query", "format": "json", "formatversion": 2, "maxlag": 5}
        try:
            return self.web.service(self.url, common | parameters, _answer)
        except FetchError as error:
            if error.status != 404 or not self._path_is_guessed:
                raise
        self.url, self._path_is_guessed = self.url.replace(_USUAL_PATH, "/api.php"), False  # as it is installed
        return self._call(**parameters)


def _source(revision: dict[str, Any]) -> str:
    """Slots came with MediaWiki 1.32."""
    return plain(revision.get("slots", {}).get("main", revision).get("content"))


def _text(source: str) -> str | FetchError:
    from adaptation.collection.wikitext import article_text

    try:
        return str(isolated(article_text, source.encode(), _PARSING_SECONDS, _PARSING_MEMORY))
    except Unreadable as fault:
        return FetchError(f"the article {fault.cause}")


def _answer(reply: Reply) -> dict[str, Any]:
    answer = json_object(reply)
    if "error" in answer:
        with well_formed():
            code = re.sub(r"[^\w-]", "", answer["error"]["code"])[:60]
        if code in _PASSING:
            raise TryLater(f"error {code}", 429 if code == "ratelimited" else None, retry_after(reply) or 5)
        raise FetchError(f"error {code}")
    return answer
