"""Whisper: any faster-whisper model, with CTranslate2's encoder and our own decoder."""

import json
import struct
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import ctranslate2
import numpy as np
from faster_whisper.feature_extractor import FeatureExtractor

from adaptation.errors import PrelectError
from adaptation.support.arrays import Floats
from adaptation.support.files import cached_folder
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.segments import FILLED, Segmentation
from recognizer.biasing.bias import Bias
from recognizer.biasing.lecture import Lecture
from recognizer.engines.base import Hardware
from recognizer.engines.neural import NeuralEngine
from recognizer.engines.stepping import width_of
from recognizer.engines.whisper.devices import COMPUTE_TYPES, device_errors, require_device
from recognizer.engines.whisper.files import fingerprint, model_folder, token_names, token_texts
from recognizer.search.pieces import Pieces

_CONVERSION = 3  # raised whenever the converted graphs change
_WINDOW, _WINDOW_FRAMES = 30 * SAMPLE_RATE, 3000
OWN_CODES = {"nb": "no", "fil": "tl", "sh": "hr"}  # where Whisper's differ from wordfreq's
_USUAL_CODES = {own: code for code, own in OWN_CODES.items()}


def _convert(source: Path, target: Path) -> None:
    from recognizer.engines.whisper.conversion import convert  # onnx is slow to import, and needed only once

    convert(source, target)


def converted(source: Path) -> Path:
    return cached_folder(f"whisper-{fingerprint(source / 'model.bin')}-{_CONVERSION}", partial(_convert, source))


class WhisperEngine(NeuralEngine):
    frame = 0.02
    most_tokens_a_second = 16  # other scripts take far more tokens than English does
    most_tokens = 440  # the decoder has 448 positions

    def __init__(self, name: str, hardware: Hardware) -> None:
        source = model_folder(name)
        require_device(hardware.device)
        try:
            folder = converted(source)
            lanes, threads = hardware.divided(width_of(folder))
            with device_errors():
                self._encoder = ctranslate2.models.Whisper(
                    str(source),
                    hardware.device,
                    compute_type=COMPUTE_TYPES[hardware.device],
                    inter_threads=lanes if hardware.device == "cpu" else 1,
                    intra_threads=threads,
                )
            self._names = token_names(source)
            texts = token_texts(
                self._names, set(json.loads((source / "config.json").read_bytes()).get("suppress_ids") or ())
            )
        except (OSError, ValueError, LookupError, RuntimeError, struct.error):
            raise PrelectError(f"the Whisper model {name} is damaged or incomplete; download it again") from None
        self._features = FeatureExtractor(self._encoder.n_mels)
        super().__init__(folder, Pieces(texts, (), len(texts) - 1), hardware)

    def segmentation(self, language: str | None) -> Segmentation:
        """In other languages than English, a small model skips whole sentences of a filled segment."""
        if language == "en" or not self._encoder.is_multilingual:
            return FILLED
        return Segmentation(shortest=4, long_pause=1, kept_pause=1)

    def bias(self, lecture: Lecture | None, language: str | None) -> Bias:
        self._prompt(language or "en")  # refuses an unknown one before any long work
        return super().bias(lecture, language)

    def _prompted(self, language: str | None) -> Pieces:
        return replace(self.pieces, prompt=self._prompt(language or "en"))

    def _prompt(self, language: str) -> tuple[int, ...]:
        marker = f"<|{OWN_CODES.get(language, language)}|>"
        if marker not in self._names or not (self._encoder.is_multilingual or language == "en"):
            raise PrelectError(f"this Whisper model does not know the language {language!r}; use a multilingual one")
        task = [marker, "<|transcribe|>"] * self._encoder.is_multilingual
        return tuple(map(self._names.index, ["<|startoftranscript|>", *task, "<|notimestamps|>"]))

    def detect_language(self, samples: Floats) -> dict[str, float]:
        if not self._encoder.is_multilingual:
            return {}
        found = self._encoder.detect_language(self._encoded(samples[:_WINDOW]))[0]
        return {_USUAL_CODES.get(marker[2:-2], marker[2:-2]): probability for marker, probability in found}

    def _encode(self, samples: Floats) -> Floats:
        return np.asarray(np.array(self._encoded(samples, to_cpu=True))[0], np.float32)

    def _encoded(self, samples: Floats, to_cpu: bool = False) -> Any:
        features = self._features(np.pad(samples, (0, _WINDOW - len(samples))))[None, :, :_WINDOW_FRAMES]
        with device_errors():
            return self._encoder.encode(ctranslate2.StorageView.from_array(np.ascontiguousarray(features)), to_cpu)
