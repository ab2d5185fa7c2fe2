"""Feeding a session by the Vosk server's protocol. Each socket is one speaker."""

import asyncio
import json
from bisect import bisect_right
from typing import Any

import av
import numpy as np
from starlette.websockets import WebSocket

from api.live.connections import Connection
from api.live.protocols import next_message
from api.live.sessions import Session
from api.service import live
from api.service.errors import Invalid, Refusal
from recognizer.lattice.graph import bare

_USUAL_RATE = 8000  # unless the client says otherwise


async def speak_vosk(socket: WebSocket, session: Session, connection: Connection) -> None:
    """One reply to each piece of audio, and a final result for `reset` and `eof`."""
    channel = connection.channel
    replies, sound = _Replies(connection), _Sound(_USUAL_RATE)
    while not connection.leaving:
        message = await next_message(socket)
        if isinstance(message, bytes):
            replies.skip(session.catch_up(channel))
            await session.feed(connection, sound.converted(message))
        elif isinstance(config := message.get("config"), dict):
            sound = _Sound(config.get("sample_rate", sound.rate))
            replies.configure(config)
            continue
        elif "eof" in message or "reset" in message:
            connection.leaving = "eof" in message
            await session.feed(connection, sound.rest())
            session.flush(channel)
        else:
            raise Invalid('The text messages are {"config": …}, {"reset" : 1} and {"eof" : 1}.')
        await session.recognized(channel)
        if connection.leaving:
            session.detach(connection)
            if session.ending:  # so that the transcript is stored when the last result arrives
                await asyncio.wait([session.task])
        await socket.send_text(replies.next(final=not isinstance(message, bytes)))


class _Sound:
    def __init__(self, rate: Any) -> None:
        if not isinstance(rate, int | float) or not 4000 <= rate <= 192_000:
            raise Invalid("sample_rate must be a number from 4000 to 192000.")
        self.rate, self._odd = int(rate), b""
        self._resampler = av.AudioResampler("s16", "mono", live.RATE)

    def converted(self, data: bytes) -> bytes:
        data = self._odd + data
        data, self._odd = data[: len(data) // 2 * 2], data[len(data) // 2 * 2 :]
        if self.rate == live.RATE or not data:
            return data
        frame = av.AudioFrame.from_ndarray(np.frombuffer(data, "<i2")[None], "s16", "mono")
        frame.sample_rate = self.rate
        return b"".join(part.to_ndarray().tobytes() for part in self._resampler.resample(frame))

    def rest(self) -> bytes:
        """What the resampler still holds."""
        parts, self._resampler = self._resampler.resample(None), av.AudioResampler("s16", "mono", live.RATE)
        return b"".join(part.to_ndarray().tobytes() for part in parts)


class _Replies:
    """Their times count the client's own sound, which lacks what the session went through without it."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._partial = connection, ""
        self._alternatives, self._words = False, True
        self._places = [0.0]  # on the session's clock
        self._lags = [connection.channel.received / live.RATE]  # of the client's clock, from each place on

    def configure(self, config: dict[str, Any]) -> None:
        self._alternatives = bool(config.get("max_alternatives", self._alternatives))
        self._words = bool(config.get("words", self._words))

    def skip(self, samples: int) -> None:
        if samples:
            self._places.append(self._connection.channel.received / live.RATE - 0.001)
            self._lags.append(self._lags[-1] + samples / live.RATE)

    def next(self, final: bool) -> str:
        """`text` has case and punctuation; the words of `result` have neither, as in Vosk."""
        words, outbox = [], self._connection.outbox
        while not outbox.empty():
            message = outbox.get_nowait()
            if isinstance(message, Refusal):
                raise message
            if message and message["type"] == "update":
                words += [word for line in message["lines"] for word in line["words"]]
                self._partial = message["partial"]
        if not words and not final:
            return json.dumps({"partial": self._partial})
        reply: dict[str, Any] = {"result": list(map(self._timed, words))} if words and self._words else {}
        reply["text"] = " ".join(word["text"] for word in words)
        confidence = sum(word["confidence"] for word in words) / max(len(words), 1)
        return json.dumps({"alternatives": [reply | {"confidence": confidence}]} if self._alternatives else reply)

    def _timed(self, word: dict[str, Any]) -> dict[str, Any]:
        lag = self._lags[bisect_right(self._places, word["start"]) - 1]
        times = {side: round(word[side] - lag, 3) for side in ("start", "end")}
        return {"word": bare(word["text"]) or word["text"], "conf": word["confidence"], **times}
