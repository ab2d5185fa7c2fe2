"""A neural decoder's tokens."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from adaptation.support.arrays import Ints

_CHUNKS = re.compile(r" ?(?:[^\W\d]+|\d+|'[a-z]+|[^\w ]+)")


@dataclass(frozen=True)
class Pieces:
    texts: tuple[bytes, ...]  # UTF-8, with the space that starts a word; empty for a control token
    prompt: tuple[int, ...]  # what the decoder reads before the first word
    end: int

    @cached_property
    def unspeakable(self) -> Ints:
        """The control tokens that no hypothesis may contain."""
        return np.array([token for token, text in enumerate(self.texts) if not text and token != self.end])

    @cached_property
    def _tokens(self) -> dict[bytes, int]:
        """Of two tokens for one byte, the later is the usual one."""
        return {text: token for token, text in enumerate(self.texts) if text}

    def encode(self, text: str) -> list[int]:
        """By byte-pair encoding, in which a lower token is an earlier merge. What no token spells is left out."""
        known, tokens = self._tokens, list[int]()
        for chunk in _CHUNKS.findall(text):
            parts = [bytes([byte]) for byte in chunk.encode()]
            while merges := [(known[a + b], at) for at, (a, b) in enumerate(pairwise(parts)) if a + b in known]:
                at = min(merges)[1]
                parts[at : at + 2] = [parts[at] + parts[at + 1]]
            tokens += (known[part] for part in parts if part in known)
        return tokens
