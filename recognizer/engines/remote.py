"""Any server that speaks OpenAI's transcription API, prompted with the lecture's terms."""

import io
import math
import os
import time
import wave
from collections.abc import Sequence
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

import requests

from adaptation.errors import PrelectError
from adaptation.text.prompts import whisper_prompt
from recognizer.audio.media import SAMPLE_RATE, pcm16
from recognizer.audio.segments import FILLED, Segment, Segmentation
from recognizer.biasing.bias import Bias
from recognizer.biasing.lecture import Lecture
from recognizer.engines import Languages
from recognizer.engines.base import Hardware
from recognizer.engines.remote_reply import starts_of, words_in
from recognizer.journal import digest
from recognizer.lattice.confidence import REMOTE
from recognizer.lattice.graph import Lattice, Link, Scales, bare

KEY_VARIABLE = "PRELECT_OPENAI_KEY"
_WHISPER_CPP = "/inference"  # its server's route
_DELAYS = (1, 5, 20)  # seconds before each further try
_PATIENCE = 10, 300  # seconds to connect, and to answer
_USUAL_LOGPROB = -0.1
_MOST_WORDS_A_SECOND = 8
_ECHO = 6  # words of the prompt in a row, which nobody said


def parse_address(spec: str) -> tuple[str, str]:
    """The route and the model of `URL[#MODEL]`."""
    address, _, model = spec.partition("#")
    try:
        usable = urlsplit(address).scheme in ("http", "https") and urlsplit(address).hostname
    except ValueError:
        usable = False
    if not usable:
        raise PrelectError("the engine's address is not understood; write openai:https://host/v1#MODEL")
    route = address.rstrip("/")
    if not route.endswith((_WHISPER_CPP, "/audio/transcriptions")):
        route += "/audio/transcriptions"
    return route, model or "whisper-1"


def languages(spec: str) -> Languages:
    """Whatever the server knows."""
    parse_address(spec)
    return None


class RemoteEngine:
    """It gives one reading of each segment, so only combination can improve on it."""

    calibration = REMOTE

    def __init__(self, spec: str, hardware: Hardware) -> None:
        self._route, self._model = parse_address(spec)
        self._host, self.parallel = urlsplit(self._route).hostname, hardware.threads
        self._detail = {"response_format": "verbose_json", "timestamp_granularities[]": ["word", "segment"]}
        self._prompt = lru_cache(1)(whisper_prompt)
        self.identity = digest(self._route, self._model)

    def segmentation(self, language: str | None) -> Segmentation:
        return FILLED

    def bias(self, lecture: Lecture | None, language: str | None) -> Bias:
        return Bias(lecture, language)

    def decode(self, segment: Segment, bias: Bias) -> Lattice:
        prompt = self._prompt(bias.lecture) if bias.lecture else ""
        given = {"model": self._model, "prompt": prompt, "language": bias.language}
        fields = {name: value for name, value in given.items() if value}
        if self._route.endswith(_WHISPER_CPP):  # which would otherwise take the language for English
            fields = {"language": "auto", "split_on_word": "true"} | fields
        reply = self._ask(segment, fields)
        try:
            words = words_in(reply)
            starts = starts_of(words, reply, segment)
            beliefs = [float(entry.get("avg_logprob") or _USUAL_LOGPROB) for entry in reply.get("segments") or ()]
        except (LookupError, TypeError, ValueError, AttributeError):
            raise PrelectError(f"{self._host} does not answer in OpenAI's format; check the engine's address") from None
        if not words or len(words) > 8 + _MOST_WORDS_A_SECOND * segment.duration or _echoes(words, prompt):
            return Lattice.silent(segment.start, segment.end)
        support = min([*filter(math.isfinite, beliefs), -1e-3]) if beliefs else _USUAL_LOGPROB
        links = tuple(Link(place, place + 1, word, 0.0, 0.0, support) for place, word in enumerate(words))
        return Lattice(tuple(map(segment.clock, starts)), links, Scales())

    def _ask(self, segment: Segment, fields: dict[str, str]) -> Any:
        with wave.open(sound := io.BytesIO(), "wb") as file:
            file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
            file.writeframes(pcm16(segment.samples).tobytes())
        key, delays = os.environ.get(KEY_VARIABLE, "").strip(), list(_DELAYS)
        while True:
            detail, wait = self._detail, 0
            try:
                reply = requests.post(
                    self._route,
                    fields | detail,
                    files={"file": ("segment.wav", sound.getvalue(), "audio/wav")},
                    headers={"Authorization": f"Bearer {key}"} if key else {},
                    timeout=_PATIENCE,
                    allow_redirects=False,
                )
                if reply.status_code == 200:
                    return reply.json()
                if reply.status_code in (400, 422) and detail:  # OpenAI's newer models give no times
                    self._detail = {}
                    continue
                cause = f"answers {reply.status_code} ({_reason(reply).replace(key or chr(0), '…')})"
                if reply.status_code != 429 and reply.status_code < 500:
                    raise PrelectError(
                        f"{self._host} {cause}; check the engine's address and model, and {KEY_VARIABLE}"
                    )
                wait = int(after) if (after := reply.headers.get("Retry-After", "")).isdecimal() else 0
            except requests.JSONDecodeError:
                return None
            except (requests.RequestException, UnicodeError):
                cause = "cannot be reached"
            if not delays:
                raise PrelectError(f"{self._host} {cause}; run the same command later, and it goes on from here")
            time.sleep(min(max(delays.pop(0), wait), 120))


def _echoes(words: Sequence[str], prompt: str) -> bool:
    """On sound without speech, Whisper tends to read its prompt out."""
    return len(words) >= _ECHO and "".join(map(bare, words)) in "".join(map(bare, prompt.split()))


def _reason(reply: requests.Response) -> str:
    try:
        return " ".join(str(reply.json()["error"]["message"]).split())[:200]
    except (ValueError, LookupError, TypeError):
        return str(reply.reason)
