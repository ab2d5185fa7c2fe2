"""One live lecture's recognizer, as a process: a slow or crashed one holds up no other, and no web page.

It reads messages, each a kind (one byte), a length (four, little-endian) and a body. `O` opens, with JSON: `model`,
`engine` and `language`. `S` starts at a sample. `A` is 16-bit audio. `T` is the JSON list of added terms. `E` ends.
It writes lines of JSON, and ends with its input.
"""

import json
import os
import queue
import struct
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from adaptation.errors import PrelectError
from adaptation.model_folder import LectureModel
from recognizer.audio.media import SAMPLE_RATE
from recognizer.engines import open_engine
from recognizer.engines.neural import NeuralEngine
from recognizer.focus.lecture import Lecture
from recognizer.live.stream import LiveStream
from recognizer.output.writers import word_fields

_MOST_WAITING = 60 * 2 * SAMPLE_RATE  # bytes; beyond it the sender has to wait


class _Inbox:
    def __init__(self) -> None:
        self.messages: queue.SimpleQueue[tuple[bytes, bytes]] = queue.SimpleQueue()
        self.waiting, self._room = 0, threading.Condition()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        while len(head := sys.stdin.buffer.read(5)) == 5:
            body = sys.stdin.buffer.read(struct.unpack("<I", head[1:])[0])
            with self._room:
                self._room.wait_for(lambda: self.waiting < _MOST_WAITING)
                self.waiting += len(body)
            self.messages.put((head[:1], body))
        os._exit(0)

    def take(self) -> tuple[bytes, bytes]:
        kind, body = self.messages.get()
        with self._room:
            self.waiting -= len(body)
            self._room.notify()
        return kind, body


def main() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a library prints stays out of the replies

    def say(**fields: Any) -> None:
        print(json.dumps(fields), file=replies, flush=True)

    try:
        _serve(_Inbox(), say)
    except PrelectError as error:
        say(error=str(error))
    os._exit(0)


def _serve(inbox: _Inbox, say: Callable[..., None]) -> None:
    wanted = json.loads(inbox.take()[1])
    lecture = Lecture(LectureModel(wanted["model"])) if wanted["model"] else None
    engine = open_engine(wanted["engine"], lecture, wanted["language"], 1)
    assert isinstance(engine, NeuralEngine)
    stream, heard = LiveStream(engine), 0
    say(loaded=True)
    while True:
        kind, body = inbox.take()
        if kind == b"S":
            stream = LiveStream(engine, heard := int(body))
        elif kind == b"T" and lecture:
            stream.use(lecture.extended(json.loads(body)))
        elif kind == b"A":
            stream.feed(np.frombuffer(body, "<i2") / np.float32(32768))
            heard += len(body) // 2
        waiting = inbox.waiting / 2 / SAMPLE_RATE
        while update := stream.step(waiting, finished=kind == b"E"):
            say(
                words=list(map(word_fields, update.words)),
                settled=update.settled,
                partial=update.partial,
                width=update.width,
            )
        if kind == b"E":
            say(done=True)
            return
        if inbox.messages.empty():
            say(heard=heard)
