"""The robots.txt and rate limits of the real services, for their stand-ins in the tests and benchmarks."""

import re
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.robotparser import RobotFileParser

_JITTER = 0.2  # seconds by which two requests may arrive closer together than they were sent
_CONTACT = re.compile(r"\([^)]*(?:@|https?://)[^)]*\)")


@dataclass(frozen=True)
class Rules:
    api: str  # the path that the service's terms allow programs, whatever its robots.txt says
    robots: str = ""
    requests: int = 0  # in `seconds`; 0: no limit
    seconds: float = 1
    anonymous_requests: int = 0  # for a User-Agent without a contact, if that is fewer
    connections: int = 0
    allowance: int = 0  # requests in all


_ARXIV_ROBOTS = "User-agent: *\nCrawl-delay: 15\nAllow: /abs\nAllow: /pdf\nDisallow: /api\nDisallow: /search\n"
RULES = {
    "wikipedia": Rules("/w/api.php", "User-agent: *\nDisallow: /w/\nDisallow: /api/\n", 200, 60, 10, connections=1),
    "arxiv": Rules("/api/query", "User-agent: *\nDisallow: /\n", 1, 3, connections=1),  # export.arxiv.org
    "arxiv papers": Rules("", _ARXIV_ROBOTS, 1, 15),  # arxiv.org
    "openalex": Rules("/works", "", 100, 1, allowance=1000),
    "brave": Rules("/res/v1/web/search", "", 1, 1, allowance=1000),
    "searxng": Rules("/search", "User-agent: *\nDisallow: /stats\nDisallow: /preferences\n"),  # its limiter is off
}


class Enforcer:
    """`counts` has the `requests`, and of those the `forbidden` and the `throttled` ones."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.counts: Counter[str] = Counter()
        self._robots = RobotFileParser()  # not the crawler's own parser
        self._robots.parse(rules.robots.split("\n"))
        self._lock, self._open = threading.Lock(), 0
        self._admitted: list[float] = []

    @contextmanager
    def request(self, path: str, agent: str) -> Iterator[int]:
        """The status that the real service would refuse it with, or 0."""
        with self._lock:
            self._open += 1
            status = self._judge(path, agent)
            self.counts.update(["requests", *{403: ["forbidden"], 429: ["throttled"]}.get(status, [])])
        try:
            yield status
        finally:
            with self._lock:
                self._open -= 1

    def _judge(self, path: str, agent: str) -> int:
        rules, now = self.rules, time.monotonic()
        if path != rules.api and not self._robots.can_fetch(agent, path):
            return 403
        allowed = rules.requests if _CONTACT.search(agent) else rules.anonymous_requests or rules.requests
        recent = sum(earlier > now - rules.seconds + _JITTER for earlier in self._admitted)
        if 0 < allowed <= recent or 0 < rules.connections < self._open or 0 < rules.allowance <= len(self._admitted):
            return 429
        self._admitted.append(now)
        return 0
