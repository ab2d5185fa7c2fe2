"""A lecturer's voice: training it from transcripts, keeping it, and knowing when that person speaks."""

import importlib.util
from dataclasses import asdict, dataclass

from recognizer.transcript import Seconds


@dataclass(frozen=True)
class Training:
    """How a training went. The errors are those in the held-back speech, with a voice that had not learned from it."""

    trained_seconds: Seconds  # without the held-back speech
    held_back_seconds: Seconds
    dropped_seconds: Seconds  # that the transcripts do not match, or that someone else speaks
    words: int
    errors_before: int
    errors_after: int
    warnings: tuple[str, ...] = ()

    @property
    def helps(self) -> bool:
        return self.errors_after < self.errors_before

    @property
    def gain(self) -> float:
        """The share of the errors that are gone."""
        return (self.errors_before - self.errors_after) / max(self.errors_before, 1)

    @property
    def figures(self) -> dict[str, float]:
        return {name: value for name, value in asdict(self).items() if name != "warnings"}


def can_train() -> bool:
    return bool(importlib.util.find_spec("torch"))
