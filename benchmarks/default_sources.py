"""Wikipedia and arXiv on loopback, under their real rules.

Wikipedia is a real MediaWiki behind a gateway. arXiv is a stand-in that searches the proceedings of `data/web`.
"""

import io
import json
import lzma
import textwrap
import threading
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import SplitResult, parse_qsl, urlsplit
from xml.sax.saxutils import escape

from reportlab.pdfgen.canvas import Canvas

from adaptation.collection.sources.base import Hit
from adaptation.collection.sources.library import KIND, Entry, LibrarySource, write_library
from adaptation.support.files import atomic_folder
from benchmarks.service_rules import RULES, Enforcer

_ABSTRACT_WORDS = 200
_FEED = '<feed xmlns="http://www.w3.org/2005/Atom" xmlns:o="http://a9.com/-/spec/opensearch/1.1/">{}</feed>'
_ENTRY = """<entry><id>{0}/abs/{1}</id><title>{2}</title><summary>{3}</summary>
<link title="pdf" href="{0}/pdf/{1}"/></entry>"""


@dataclass(frozen=True)
class Host:
    url: str
    enforcer: Enforcer


@contextmanager
def hosted(address: str, service: str, answer: Callable[[SplitResult], bytes]) -> Iterator[Host]:
    enforcer = Enforcer(RULES[service])

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def log_message(self, *_: object) -> None:
            pass

        def do_GET(self) -> None:
            url, status, body = urlsplit(self.path), 0, enforcer.rules.robots.encode()
            if url.path != "/robots.txt":
                with enforcer.request(url.path, self.headers["User-Agent"]) as status:
                    body = b"" if status else answer(url)
            with suppress(ConnectionError):
                self.send_response(status or 200)
                self.send_header("Content-Length", str(len(body)))
                if status == 429:
                    self.send_header("Retry-After", f"{enforcer.rules.seconds:.0f}")
                self.end_headers()
                self.wfile.write(body)

    with ThreadingHTTPServer((address, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield Host(f"http://{address}:{server.server_port}", enforcer)
        server.shutdown()


def through_to(wiki: str) -> Callable[[SplitResult], bytes]:
    def answer(url: SplitResult) -> bytes:
        with urllib.request.urlopen(f"{wiki}/api.php?{url.query}") as reply:
            return bytes(reply.read())

    return answer


class Papers:
    """The full papers of `data/web`. An abstract is a paper's first words, and a PDF is made when it is asked for."""

    def __init__(self, data: Path, folder: Path) -> None:
        if not folder.exists():
            with atomic_folder(folder, KIND) as draft:
                write_library(draft, self._entries(data))
        self._library = LibrarySource(folder, "en")

    @staticmethod
    def _entries(data: Path) -> Iterator[Entry]:
        for shard in ("acl-papers-00", "craft-genetics-00"):
            with lzma.open(data / f"web/{shard}.jsonl.xz") as lines:
                yield from (Entry(record["id"], record["title"], record["text"]) for record in map(json.loads, lines))

    def search(self, home: str, url: SplitResult) -> bytes:
        form = dict(parse_qsl(url.query))
        start = int(form["start"])
        results = self._library.search(form["search_query"].replace("all:", "").replace(" AND ", " "), start // 50)
        entries = [
            _ENTRY.format(home, hit.key.replace(" ", "."), escape(hit.title), escape(self._abstract(hit.key)))
            for hit in results.hits
        ]
        return _FEED.format(f"<o:totalResults>{start + len(entries)}</o:totalResults>{''.join(entries)}").encode()

    def _text(self, key: str) -> str:
        return self._library.fetch(Hit("", key=key))

    def _abstract(self, key: str) -> str:
        return " ".join(filter(str.isprintable, self._text(key).split()[:_ABSTRACT_WORDS]))

    def pdf(self, url: SplitResult) -> bytes:
        text = self._text(url.path.rpartition("/")[2].replace(".", " "))
        lines = [line for paragraph in text.split("\n") for line in textwrap.wrap(paragraph, 90) or [""]]
        canvas = Canvas(out := io.BytesIO())
        for first in range(0, len(lines), 50):
            for row, line in enumerate(lines[first : first + 50]):
                canvas.drawString(40, 770 - 14 * row, line)
            canvas.showPage()
        canvas.save()
        return out.getvalue()
