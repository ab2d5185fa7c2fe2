"""A neural decoder's tokens."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adaptation.support.arrays import Ints


@dataclass(frozen=True)
class Pieces:
    texts: tuple[bytes, ...]  # UTF-8, with the space that starts a word; empty for a control token
    prompt: tuple[int, ...]  # what the decoder reads before the first word
    end: int

    @cached_property
    def unspeakable(self) -> Ints:
        """The control tokens that no hypothesis may contain."""
        return np.array([token for token, text in enumerate(self.texts) if not text and token != self.end])
