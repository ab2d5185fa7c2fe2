"""Drafts from a server that speaks OpenAI's transcription API. It gets the sound, and nothing of the slides."""

from recognizer.audio.segments import Segment
from recognizer.biasing.bias import Bias
from recognizer.drafts.drafting import Phrase
from recognizer.engines.base import Hardware
from recognizer.engines.remote import RemoteEngine, parse_address
from recognizer.lattice.graph import JOINER


def check(address: str) -> None:
    parse_address(address)


class Drafter:
    longest = 30.0

    def __init__(self, address: str, hardware: Hardware) -> None:
        self._engine = RemoteEngine(address, hardware)
        self.identity, self.parallel = self._engine.identity, self._engine.parallel

    def phrases(self, segment: Segment, language: str | None) -> list[Phrase]:
        text = " ".join(link.word for link in self._engine.decode(segment, Bias(None, language)).links)
        return [(text.replace(f"{JOINER} ", "-"), 0.0, segment.duration)]
