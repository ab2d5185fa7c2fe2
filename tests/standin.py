"""A web server on loopback whose answers a test scripts, and which records what it was asked."""

import json
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from benchmarks.service_rules import Enforcer, Rules


@dataclass
class Request:
    path: str
    form: dict
    headers: dict
    body: bytes
    time: float


@dataclass
class Answer:
    body: object = b""  # bytes, text, JSON data, or an iterator of bytes that are sent as they come
    status: int = 200
    headers: dict = field(default_factory=dict)


def page(text):
    return f"<html><body><nav>Home zzmenu</nav><main><p>{text}</p></main><footer>zzfooter</footer></body></html>"


def in_turn(*answers):
    """A route that gives these answers one after another, and then the last again."""
    queue = list(answers)
    return lambda request: queue.pop(0) if len(queue) > 1 else queue[0]


class StandIn(ThreadingHTTPServer):
    """`routes` maps a path, or `*`, to an answer, its body, or a function from the request to either."""

    def __init__(self, host, routes, port=0):
        super().__init__((host, port), Handler)
        self.routes, self.requests = routes, []
        self.enforcer = Enforcer(Rules(""))  # a real service's stand-in gets that service's
        self.url = f"http://{host}:{self.server_port}"
        self.lock, self.active, self.most_at_once = threading.Lock(), 0, 0
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def asked(self, path):
        return [request for request in self.requests if request.path == path]

    def close(self):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(url.path, dict(parse_qsl(url.query)), dict(self.headers), body, time.monotonic())
        with server.lock:
            server.requests.append(request)
            server.active += 1
            server.most_at_once = max(server.most_at_once, server.active)
        answer = server.routes.get(url.path, server.routes.get("*") if url.path != "/robots.txt" else None)
        if url.path != "/robots.txt":
            with server.enforcer.request(url.path, self.headers.get("User-Agent", "")) as refusal:
                answer = Answer(status=refusal) if refusal else answer(request) if callable(answer) else answer
        with server.lock:
            server.active -= 1
        with suppress(ConnectionError):
            self.send(
                answer if isinstance(answer, Answer) else Answer(status=404) if answer is None else Answer(answer)
            )

    do_POST = do_GET

    def send(self, answer):
        body = json.dumps(answer.body) if isinstance(answer.body, dict | list) else answer.body
        body = body.encode() if isinstance(body, str) else body
        whole = isinstance(body, bytes)
        self.close_connection = not whole or "Content-Length" in answer.headers
        if answer.status:  # 0: the body is the whole reply
            self.send_response(answer.status)
            length = {"Content-Length": len(body)} if whole else {}
            for name, value in ({"Content-Type": "text/html"} | length | answer.headers).items():
                self.send_header(name, value)
            self.end_headers()
        for part in [body] if whole else body:
            self.wfile.write(part)
