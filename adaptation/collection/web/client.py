"""Pages and search services, fetched within robots.txt, rate limits and a deadline."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import TypeVar
from urllib.parse import urlencode, urljoin, urlsplit

from protego import Protego

from adaptation.collection.web.contact import is_contact
from adaptation.collection.web.errors import FetchError, OutOfTime, TryLater
from adaptation.collection.web.guard import AddressGuard, site_of
from adaptation.collection.web.sites import LONGEST_WAIT, MOST_CONNECTIONS, Deadline, Pacer, Site
from adaptation.collection.web.transport import Reply, Transport

PRODUCT = "Prelect"
_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 5
_ROBOTS_BYTES = 512 * 1024
_ATTEMPTS = 3
Result = TypeVar("Result")


@dataclass(frozen=True)
class Limits:
    seconds: float = 20.0  # for one request, from connecting to its last byte
    most_bytes: int = 20 << 20  # after decompression
    backoff: float = 0.5  # the first pause after a failure; it doubles


class Web:
    """Shared by all threads of one crawl."""

    def __init__(
        self,
        guard: AddressGuard,
        deadline: Deadline,
        contact: str = "",
        limits: Limits | None = None,
        pacer: Pacer | None = None,
    ) -> None:
        self.deadline = deadline
        self.limits = limits or Limits()
        self.identified = is_contact(contact)
        self._pacer = pacer
        contact = "".join(letter for letter in contact if letter.isascii() and letter.isprintable())
        agent = f"{PRODUCT}/{version('prelect')} ({contact or 'no contact set'}) requests/{version('requests')}"
        self._guarded, self._trusted = Transport(guard, agent), Transport(None, agent)
        self._lock = threading.Lock()
        self._sites: dict[str, Site] = {}
        self._robots: dict[str, Protego | str] = {}  # a string is why nothing may be fetched
        self._robots_locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)

    def site(self, url: str, interval: float = 0.0, connections: int = MOST_CONNECTIONS, burst: int = 1) -> Site:
        """The first call for a site sets its number of connections and its burst."""
        name = site_of(url)
        with self._lock:
            site = self._sites.setdefault(name, Site(name, self.deadline, connections, self._pacer, burst))
            site.interval = max(site.interval, interval)
            return site

    def throttled(self, host: str) -> bool:
        """Whether it has answered that requests came too fast."""
        return host in self._sites and self._sites[host].throttled > 0

    def page(self, url: str) -> Reply:
        """A stranger's page. The guard and robots.txt apply again after every redirect."""
        return self._follow(url, self._allowed_page)

    def download(self, url: str) -> Reply:
        """A file that a user asked for by its address: guarded like a page, but no robot's business."""
        return self._follow(url, lambda address: self._request(self._guarded, address, lambda reply: reply, {}))

    def post(self, url: str, headers: Mapping[str, str], body: bytes) -> Reply:
        """One guarded attempt, with no redirect. Only the start of the reply is read."""
        site_of(url)
        return self._guarded.send(url, headers, self.limits.seconds, 1024, cut=True, body=body)

    def service(
        self,
        url: str,
        parameters: Mapping[str, str | int],
        parse: Callable[[Reply], Result],
        headers: Mapping[str, str] | None = None,
        passing: Container[int] = (),
    ) -> Result:
        """A call to a service that the operator named, whatever its address.

        `parse` may raise `TryLater` for an error inside a 200. `passing` are further statuses worth a retry.
        """
        home = site_of(url)

        def checked(reply: Reply) -> tuple[Reply, list[Result]]:
            if reply.status in passing:
                raise TryLater(f"HTTP {reply.status}", reply.status, retry_after(reply) or self.limits.backoff)
            return reply, [parse(reply)] if reply.status == 200 else []

        results: list[Result] = []

        def request(address: str) -> Reply:
            if site_of(address) != home:  # the operator's trust, and any key, stay with the host they named
                raise FetchError("redirected to another host")
            reply, results[:] = self._request(self._trusted, address, checked, headers or {})
            return reply

        self._follow(f"{url}{'&' if '?' in url else '?'}{urlencode(parameters)}", request)
        return results[0]

    def close(self) -> None:
        self._guarded.close()
        self._trusted.close()

    def _follow(self, url: str, request: Callable[[str], Reply]) -> Reply:
        for _ in range(_MOST_REDIRECTS + 1):
            reply = request(url)
            if reply.status == 200:
                return reply
            if reply.status not in _REDIRECTS or "Location" not in reply.headers:
                raise FetchError(f"HTTP {reply.status}", reply.status)
            try:
                url = urljoin(url, reply.headers["Location"].encode("latin-1").decode(errors="replace"))
            except ValueError:
                raise FetchError("not a valid address") from None
        raise FetchError("too many redirects", reply.status)

    def _allowed_page(self, url: str) -> Reply:
        if not self._rules(url).can_fetch(url, PRODUCT):
            raise FetchError("forbidden by robots.txt")
        return self._request(self._guarded, url, lambda reply: reply, {"Accept": "text/html,application/pdf,*/*;q=0.5"})

    def _rules(self, url: str) -> Protego:
        site = self.site(url)
        origin = "{0.scheme}://{0.netloc}".format(urlsplit(url))
        with self._lock:
            lock = self._robots_locks[origin]
        with lock:
            if origin not in self._robots:
                self._robots[origin] = self._read_rules(origin)
        rules = self._robots[origin]
        if isinstance(rules, str):
            raise FetchError(rules)
        site.interval = max(site.interval, rules.crawl_delay(PRODUCT) or 0)
        return rules

    def _read_rules(self, origin: str) -> Protego | str:
        """RFC 9309: a missing file allows everything, and an unreachable one nothing."""
        try:
            reply = self._follow(
                f"{origin}/robots.txt",
                lambda url: self._request(self._guarded, url, lambda reply: reply, {}, robots=True),
            )
        except OutOfTime:
            raise
        except TryLater as error:
            return f"robots.txt unreachable: {error}"
        except FetchError as error:
            return Protego.parse("") if error.status else str(error)
        return Protego.parse(reply.body.decode("utf-8-sig", "replace"))

    def _request(
        self,
        transport: Transport,
        url: str,
        parse: Callable[[Reply], Result],
        headers: Mapping[str, str],
        robots: bool = False,
    ) -> Result:
        site = self.site(url)
        for attempt in range(_ATTEMPTS):
            try:
                with site.turn():
                    result = parse(self._exchange(transport, url, headers, robots))
            except TryLater as error:
                site.throttled += error.status == 429
                pause = self.limits.backoff * 2**attempt
                if error.wait is not None or error.status in (429, 503):
                    site.hold(max(error.wait or 0, pause))
                    pause = 0
                if attempt == _ATTEMPTS - 1 or (error.wait or 0) > LONGEST_WAIT:
                    site.record(failed=True)
                    raise
                self.deadline.sleep(pause)
            except FetchError as error:
                if str(error) == "timed out":
                    site.record(failed=True)
                raise
            else:
                break
        site.record(failed=False)
        return result

    def _exchange(self, transport: Transport, url: str, headers: Mapping[str, str], robots: bool) -> Reply:
        if not (seconds := min(self.limits.seconds, self.deadline.left)):
            raise OutOfTime
        try:
            reply = transport.send(url, headers, seconds, _ROBOTS_BYTES if robots else self.limits.most_bytes, robots)
        except FetchError:
            if self.deadline.left:
                raise
            raise OutOfTime from None
        if reply.status in (408, 429) or reply.status >= 500:
            raise TryLater(f"HTTP {reply.status}", reply.status, retry_after(reply))
        return reply


def retry_after(reply: Reply) -> float | None:
    """The seconds that `Retry-After` asks for, as a number or as a date."""
    value = reply.headers.get("Retry-After", "").strip()
    try:
        return float(value) if value[:1].isdecimal() else max(0, parsedate_to_datetime(value).timestamp() - time.time())
    except (ValueError, OverflowError):
        return None
