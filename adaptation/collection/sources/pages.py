"""What the sources on the web have in common, and addresses that the user gives."""

import re
from urllib.parse import urlsplit

from adaptation.collection.extraction import main_text
from adaptation.collection.sources.base import Budget, Hit, Results
from adaptation.collection.web.client import Web
from adaptation.collection.web.errors import FetchError
from adaptation.collection.web.guard import site_of
from adaptation.errors import PrelectError

_SECRET = re.compile(r"(?i)([?&][\w.-]*(?:key|token|secret|password|signature|auth|sig)=)[^&#]*")


class WebSource:
    """`endpoint` completes an address that does not end in it already."""

    remote = True
    budget = Budget()

    def __init__(self, kind: str, url: str, endpoint: str, web: Web) -> None:
        try:
            self._host = site_of(url)
        except FetchError:
            raise PrelectError(f"the source {kind} needs a web address; write {kind}:https://host/path") from None
        parts = urlsplit(url)
        path, steps = parts.path.rstrip("/"), endpoint.split("/")
        for count in range(len(steps), 1, -1):
            path = path.removesuffix("/".join(steps[:count]))
        path = parts.path if parts.path.endswith(".php") or not endpoint else path + endpoint
        self.url = parts._replace(path=path, fragment="").geturl()
        self.home = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        self.name = f"{kind}:{self.home}{path}"
        self.label = self._host.removeprefix("api.").removeprefix("export.")
        self.label = self.label if kind in self.label else f"{kind} at {self.label}"
        self.web = web

    def lane(self, hit: Hit | None) -> str:
        try:
            return site_of(_location(hit)) if hit else self._host
        except FetchError:
            return ""

    def fetch(self, hit: Hit) -> str:
        if not _location(hit):
            raise FetchError("no open full text")
        reply = self.web.page(_location(hit))
        return main_text(reply.body, reply.headers.get("Content-Type", ""))


def _location(hit: Hit) -> str:
    """A paper's address names its record; the text, if it is open, is at its key."""
    return hit.key if hit.key or hit.abstract else hit.address


class UrlSource(WebSource):
    """One page or PDF that the user named. It is fetched like any other, and sees no query."""

    def __init__(self, url: str, web: Web) -> None:
        super().__init__("url", url, "", web)
        self.hit = Hit(_SECRET.sub(r"\1-", re.sub(r"(?<=//)[^/]*@", "", url, count=1)), key=url)

    def search(self, query: str, page: int) -> Results:
        return Results((self.hit,), more=False)


def query_words(query: str) -> list[str]:
    """Lower-case letters and digits only, so that nothing on a slide can act as a service's query syntax."""
    return re.findall(r"[^\s!-/:-@\[-`{-~]+", query.lower())
