"""Feeding a server's live session from a program, through dropped connections."""

import json
import re
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from websockets.exceptions import InvalidStatus, InvalidURI, WebSocketException
from websockets.sync.client import ClientConnection, connect

from adaptation.errors import PrelectError

_RATE = 16_000
_MOST_UNSETTLED = 3600 * _RATE  # samples that are held; beyond them the source has to wait
_AHEAD = 100 * _RATE  # and that are sent beyond what is settled
_PATIENCE = 300  # seconds without a connection
_ADDRESS = re.compile(r"(?:http|ws)(s?://[^/?#\s]+/(?:l|api/v1/lectures)/[\w-]+)(?:/live|/stream)?/?(?:[?#].*)?")


def stream_address(url: str) -> str:
    """From a lecturer's link, or a lecture's address in the API."""
    if not (match := _ADDRESS.fullmatch(url.strip())):
        raise PrelectError(
            "the address is not a lecture's; give the lecturer's link, or https://host/api/v1/lectures/ID"
        )
    return f"ws{match[1]}/stream"


class LiveClient:
    """`on_message` gets every message of the server. Each line comes once, in order."""

    def __init__(self, url: str, key: str | None, keep: bool, on_message: Callable[[dict[str, Any]], None]) -> None:
        self._address, self._keep, self._on_message = stream_address(url), keep, on_message
        self._headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        self._changed = threading.Condition()
        self._pieces: deque[bytes] = deque()  # not yet settled
        self._start = self._held = 0  # the sample at which they start, and their number of samples
        self._exhausted = self._ended = False
        self._fault: BaseException | None = None
        self.recording, self._line = "", 0

    def run(self, source: Iterable[bytes]) -> None:
        """Until the source, which gives 16-bit samples at 16 kHz, is all captioned. Ctrl-C ends it in order."""
        reading = threading.Thread(target=self._read, args=[source], daemon=True)
        lost_at = None
        while True:
            query = {"keep": int(self._keep)} | (
                {"resume": self.recording, "after": self._line} if self.recording else {}
            )
            try:
                with connect(
                    f"{self._address}?{urlencode(query)}",
                    additional_headers=self._headers,
                    compression=None,
                    max_size=None,
                    ping_interval=None,
                ) as socket:
                    if self._converse(socket, reading):
                        break
                    lost_at = None
            except (OSError, WebSocketException) as error:
                lost_at = lost_at or time.monotonic()
                if not self.recording or time.monotonic() > lost_at + _PATIENCE:
                    cause = (
                        "is no Prelect service" if isinstance(error, InvalidStatus | InvalidURI) else "does not answer"
                    )
                    raise PrelectError(f"the server {cause}; check the address and the network") from None
            time.sleep(1)
        if self._fault:
            raise self._fault

    def _read(self, source: Iterable[bytes]) -> None:
        try:
            for piece in source:
                with self._changed:
                    self._changed.wait_for(lambda: self._held < _MOST_UNSETTLED)
                    if self._exhausted:
                        return
                    self._pieces.append(piece)
                    self._held += len(piece) // 2
                    self._changed.notify_all()
        except Exception as error:
            self._fault = error
        self._exhaust()

    def _exhaust(self) -> None:
        with self._changed:
            self._exhausted = True
            self._changed.notify_all()

    def _converse(self, socket: ClientConnection, reading: threading.Thread) -> bool:
        """Whether the session is over. A connection that was made and then lost gives False."""
        closed, connected = threading.Event(), False
        try:
            while True:
                try:
                    message = json.loads(socket.recv())
                except KeyboardInterrupt:
                    if self._exhausted or not self.recording:
                        raise
                    self._exhaust()
                    continue
                if message["type"] == "error":
                    if message["status"] == 410 and self._ended:
                        return True
                    if message["status"] < 500 or not self.recording:
                        raise PrelectError(message["detail"])
                    raise ConnectionError
                self._note(message)
                if message["type"] == "ready":
                    connected = True
                    threading.Thread(target=self._send, args=[socket, message["offset"], closed], daemon=True).start()
                    if not reading.ident:
                        reading.start()
                self._on_message(message)
                if message["type"] == "done":
                    return True
        except (ConnectionError, WebSocketException):
            if connected:
                return False
            raise
        finally:
            with self._changed:
                closed.set()
                self._changed.notify_all()

    def _note(self, message: dict[str, Any]) -> None:
        with self._changed:
            if message["type"] == "ready":
                self._start = min(self._start, message["offset"]) if self.recording else message["offset"]
                self.recording = message["recording"]
            while self._pieces and self._start + len(self._pieces[0]) // 2 <= message.get("settled", -1):
                count = len(self._pieces.popleft()) // 2
                self._start, self._held = self._start + count, self._held - count
            self._line = max([self._line, *(line["number"] for line in message.get("lines", ()))])
            self._changed.notify_all()

    def _send(self, socket: ClientConnection, place: int, closed: threading.Event) -> None:
        with suppress(OSError, WebSocketException):
            while True:
                with self._changed:
                    while not closed.is_set() and not (piece := self._piece_at(place)):
                        if self._exhausted and place >= self._start + self._held:
                            break
                        self._changed.wait()
                if closed.is_set():
                    return
                if not piece:
                    self._ended = True
                    socket.send('{"type": "end"}')
                    return
                socket.send(piece)
                place += len(piece) // 2

    def _piece_at(self, place: int) -> bytes:
        skipped = 2 * (place - self._start)
        for piece in self._pieces if place - self._start < _AHEAD else ():
            if skipped < len(piece):
                return piece[skipped:]
            skipped -= len(piece)
        return b""
