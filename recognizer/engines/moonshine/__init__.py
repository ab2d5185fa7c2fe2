"""Moonshine, an English encoder-decoder model."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from adaptation.support.arrays import Floats
from adaptation.support.files import cached_folder
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.segments import Segmentation
from recognizer.engines.base import Hardware
from recognizer.engines.moonshine.files import base_model, find_model, read_pieces
from recognizer.engines.neural import NeuralEngine, Tuned
from recognizer.runtime import open_session

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

    from recognizer.engines.updates import Updates

_LEVEL = 0.1  # the root mean square to which a segment is scaled; the model hears quiet speech less well
_MOST_GAIN = 100
_CONVERSION = 3  # raised whenever the converted graphs change


def _convert(source: Path, target: Path) -> None:
    from recognizer.engines.moonshine.conversion import convert  # onnx is slow to import, and needed only once

    convert(source, target)


def levelled(samples: Floats) -> Floats:
    """As the encoder takes them: one row, at the usual level, and at least half a second long."""
    samples = samples * np.float32(_LEVEL / max(float(samples.std()), _LEVEL / _MOST_GAIN))
    return np.pad(samples, (0, max(0, SAMPLE_RATE // 2 - len(samples))))[None]


def _encoded(encoder: "InferenceSession", samples: Floats) -> Floats:
    audio = levelled(samples)
    feed = {"input_values": audio, "attention_mask": np.ones(audio.shape, np.int64)}
    (encoded,) = encoder.run(None, {given.name: feed[given.name] for given in encoder.get_inputs()})
    return np.asarray(encoded).reshape(-1, encoded.shape[-1])


class MoonshineEngine(NeuralEngine):
    frame = 384 / SAMPLE_RATE
    most_tokens_a_second = 9

    def __init__(self, argument: str, hardware: Hardware) -> None:
        size, source = find_model()
        folder = cached_folder(f"moonshine-{size}-{_CONVERSION}", partial(_convert, source))
        pieces, self.tokens = read_pieces(source / "tokenizer.bin"), np.load(folder / "tokens.npy").tolist()
        super().__init__(folder, replace(pieces, texts=tuple(pieces.texts[token] for token in self.tokens)), hardware)
        self._encoder = open_session(folder / "encoder.onnx")

    def segmentation(self, language: str | None) -> Segmentation:
        return Segmentation()

    def _encode(self, samples: Floats) -> Floats:
        return _encoded(self._encoder, samples)

    def tuned(self, updates: "Updates", identity: str) -> Tuned:
        from recognizer.engines.moonshine.tuning import updated_encoder

        return Tuned(identity, partial(_encoded, updated_encoder(base_model(), updates)), self._decoder)
