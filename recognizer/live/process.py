"""One live lecture's recognizer, as a process: a slow or crashed one holds up no other, and no web page.

It reads messages, each a kind (one byte), a channel and a length (four bytes each, little-endian) and a body.
`O` opens, with JSON: `model`, `engine`, `language`, `device` and `voice`. `T` is the JSON list of added terms. `E`
ends. The others are about their channel: `S` settles what it has and goes on at a sample, `A` is 16-bit audio, and `C`
closes it. It writes lines of JSON, and ends with its input.
"""

import json
import os
import queue
import struct
import sys
import threading
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from adaptation.errors import PrelectError
from adaptation.model.folder import LectureModel
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.segments import Segment
from recognizer.biasing.lecture import Lecture
from recognizer.engines import for_language, open_engine
from recognizer.engines.base import BeamDecoder, Hardware
from recognizer.live.stream import LiveStream
from recognizer.output.json_transcript import word_fields
from recognizer.voices.loading import load_voice

_HEAD = struct.Struct("<cII")
_MOST_WAITING = 60 * 2 * SAMPLE_RATE  # bytes; beyond it the sender has to wait


class _Inbox:
    def __init__(self) -> None:
        self._messages: queue.SimpleQueue[tuple[bytes, int, bytes]] = queue.SimpleQueue()
        self._waiting: Counter[int] = Counter()  # bytes of audio, by channel
        self._room = threading.Condition()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        while len(head := sys.stdin.buffer.read(_HEAD.size)) == _HEAD.size:
            kind, channel, length = _HEAD.unpack(head)
            body = sys.stdin.buffer.read(length)
            with self._room:
                self._room.wait_for(lambda: self._waiting.total() < _MOST_WAITING)
                self._waiting[channel] += len(body) if kind == b"A" else 0
            self._messages.put((kind, channel, body))
        os._exit(0)

    def take(self) -> tuple[bytes, int, bytes]:
        kind, channel, body = self._messages.get()
        with self._room:
            self._waiting[channel] -= len(body) if kind == b"A" else 0
            self._room.notify()
        return kind, channel, body

    def seconds_waiting(self, channel: int) -> float:
        return self._waiting[channel] / 2 / SAMPLE_RATE


def main() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a library prints stays out of the replies

    def say(**fields: Any) -> None:
        print(json.dumps(fields), file=replies, flush=True)

    try:
        _Recognizer(_Inbox(), say).serve()
    except PrelectError as error:
        say(error=str(error))
    os._exit(0)


class _Recognizer:
    def __init__(self, inbox: _Inbox, say: Callable[..., None]) -> None:
        wanted = json.loads(inbox.take()[2])
        self._inbox, self._say, self._language = inbox, say, wanted["language"]
        self._lecture = Lecture(LectureModel(wanted["model"])) if wanted["model"] else None
        (spec,) = for_language([wanted["engine"]], self._language, bool(self._lecture))
        engine = open_engine(spec, Hardware(1, wanted.get("device", "cpu")))
        assert isinstance(engine, BeamDecoder)
        self._engine, self._bias = engine, engine.bias(self._lecture, self._language)
        self._voice = load_voice(Path(wanted["voice"]), [engine]) if wanted.get("voice") else None
        self._streams = {0: self._new_stream()}  # the first is made ahead, like the engine
        engine.decode(Segment(0, np.zeros(SAMPLE_RATE // 2, np.float32)), self._bias)  # which compiles its loops
        say(loaded=True)

    def _new_stream(self) -> LiveStream:
        return LiveStream(self._engine, self._bias, voice=self._voice)

    def serve(self) -> None:
        while (message := self._inbox.take())[0] != b"E":
            kind, channel, body = message
            if kind == b"T":
                lecture = (self._lecture or Lecture(None, language=self._language)).extended(json.loads(body))
                self._bias = self._engine.bias(lecture, self._language)
                for stream in self._streams.values():
                    stream.use(self._bias)
            elif kind == b"A":
                self._streams[channel].feed(np.frombuffer(body, "<i2") / np.float32(32768))
                self._advance(channel)
                if not self._inbox.seconds_waiting(channel):
                    self._say(channel=channel, heard=self._streams[channel].received)
            elif kind == b"S":
                self._streams[channel] = self._streams.get(channel) or self._new_stream()
                self._advance(channel, finished=True)
                self._streams[channel].restart(int(body))
                self._say(channel=channel, heard=int(body), flushed=True)
            else:
                self._advance(channel, finished=True)
                del self._streams[channel]
                self._say(channel=channel, closed=True)
        for channel in self._streams:
            self._advance(channel, finished=True)
        self._say(done=True)

    def _advance(self, channel: int, finished: bool = False) -> None:
        while update := self._streams[channel].step(self._inbox.seconds_waiting(channel), finished):
            words = list(map(word_fields, update.words))
            self._say(channel=channel, words=words, settled=update.settled, partial=update.partial, width=update.width)
