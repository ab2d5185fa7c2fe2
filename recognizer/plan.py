"""Which passes run."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from adaptation.errors import PrelectError
from recognizer import steps

# Each step that can be switched, with its pass. `speakers` tells speakers apart, and `channels` also decodes the two
# best microphones on their own.
STEPS = {"speakers": 1, "channels": 1} | {name: entry.in_pass for name, entry in steps.STEPS.items()}
COMBINATIONS = ("cnc", "rover")
MICROPHONES = ("array", "headsets", "mix")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """By default, each engine takes the steps that measurably help it."""

    passes: int | None = None  # stop after this one: 1 decodes, 2 adapts and decodes again, 3 works on the lattices
    on: Collection[str] = ()  # steps to take whatever the default
    off: Collection[str] = ()
    combination: str = "rover"
    microphones: str = "array"  # what several channels or files are
    adapt_from: str | None = None  # an engine that runs only to give Sphinx the words to adapt to
    speaker_model: Path | str | None = None  # an ONNX speaker-embedding model
    speaker_threshold: float | None = None  # clusters further apart than this are different speakers
    rescorer: Path | str | None = None  # a GGUF language model, for the step of that name
    voice: Path | str | None = None  # a folder from `train_voice`, which is used wherever its own speaker is heard

    def __post_init__(self) -> None:
        for name in ("on", "off"):
            given = getattr(self, name)
            object.__setattr__(self, name, frozenset([given] if isinstance(given, str) else given))
        for step in sorted({*self.on, *self.off}):
            _require_one_of(STEPS, step, "step")
            if step in self.on and step in self.off:
                raise PrelectError(f"the step {step} is switched both on and off; choose one")
        if "rescorer" in self.on and not self.rescorer:
            raise PrelectError("the step rescorer needs a language model; name one with --rescorer")
        _require_one_of(COMBINATIONS, self.combination, "combination")
        _require_one_of(MICROPHONES, self.microphones, "kind of microphones")
        for name in ("passes", "speaker_threshold"):
            if (value := getattr(self, name)) is not None and not value > 0:
                raise PrelectError(f"{name.replace('_', ' ')} is {value}; give a number above 0")

    def steps(self, usual: Collection[str]) -> frozenset[str]:
        chosen = {*usual, *self.on, *(["rescorer"] if self.rescorer else [])}.difference(self.off)
        return frozenset(step for step in chosen if STEPS[step] <= (self.passes or 3))


def _require_one_of(known: Collection[str], given: str, what: str) -> None:
    if given not in known:
        raise PrelectError(f"there is no {what} {given!r}; use one of {', '.join(known)}")
