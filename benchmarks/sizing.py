"""What each size of Whisper costs as a fused engine. The weights are random, so this says nothing of accuracy."""

import json
import shutil
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.bench import Bench, Figures, timed
from benchmarks.whisper_peer import whisper_base

# The width, the encoder's and the decoder's layers, and the mel bands.
_SIZES = {
    "base": (512, 6, 6, 80),
    "small": (768, 12, 12, 80),
    "medium": (1024, 24, 24, 80),
    "large-v3-turbo": (1280, 32, 4, 128),
    "large-v3": (1280, 32, 32, 128),
}
_WORDS, _HYPOTHESES = 90, 3  # as in 30 seconds of a lecture


def write_random_whisper(folder: Path, base: Path, width: int, encoding: int, decoding: int, bands: int) -> None:
    """In half precision, as faster-whisper's models come, and with Whisper base's tokens."""
    from ctranslate2.specs import WhisperSpec

    from recognizer.engines.whisper.files import token_names

    noise = np.random.default_rng(0).normal(0, 0.02, 1 << 20).astype(np.float16)
    spec, tokens = WhisperSpec(encoding, width // 64, decoding, width // 64), token_names(base)

    def fill(linear: Any, *shape: int) -> None:
        linear.weight, linear.bias = np.resize(np.roll(noise, id(linear) % 9973), shape), np.zeros(shape[0], np.float16)

    def normalize(part: Any) -> None:
        part.layer_norm.gamma, part.layer_norm.beta = np.ones(width, np.float16), np.zeros(width, np.float16)

    for stack, positions in ((spec.encoder, 1500), (spec.decoder, 448)):
        normalize(stack)
        stack.position_encodings.encodings = np.resize(noise, (positions, width))
        for layer in stack.layer:
            blocks = [
                (layer.self_attention, (3, 1)),
                *([(layer.attention, (1, 2, 1))] if stack is spec.decoder else []),
            ]
            for block, multiples in blocks:
                normalize(block)
                for linear, multiple in zip(block.linear, multiples, strict=True):
                    fill(linear, multiple * width, width)
            normalize(layer.ffn)
            fill(layer.ffn.linear_0, 4 * width, width)
            fill(layer.ffn.linear_1, width, 4 * width)
    fill(spec.encoder.conv1, width, bands, 3)
    fill(spec.encoder.conv2, width, width, 3)
    spec.decoder.embeddings.weight = spec.decoder.projection.weight = np.resize(noise, (len(tokens), width))
    spec.register_vocabulary(tokens)
    spec.validate()
    spec.optimize("float16")
    folder.mkdir(parents=True)
    spec.save(str(folder))


def _measure(folder: str, out: str, threads: str) -> None:
    """In a process of its own. With no threads, it only converts."""
    from recognizer.audio.segments import Segment
    from recognizer.engines.base import Hardware
    from recognizer.engines.whisper import WhisperEngine, converted

    if not int(threads):
        converted(Path(folder))
        return
    engine = WhisperEngine(folder, Hardware(int(threads), "cpu", 1))
    segment = Segment(0, np.random.default_rng(0).normal(0, 0.1, 30 * 16_000).astype(np.float32))
    start = time.monotonic()
    engine.score([(segment, [" ".join([word] * _WORDS) for word in ("a", "the", "of")[:_HYPOTHESES]])], "en")
    Path(out).write_text(json.dumps((time.monotonic() - start) / segment.duration))


def sizing(bench: Bench) -> Figures:
    """Converting and running each size of Whisper, with random weights; one segment with one thread and with two."""
    figures, scratch = {}, bench.work / "sizing"
    for name, shape in _SIZES.items():
        shutil.rmtree(scratch, ignore_errors=True)
        write_random_whisper(scratch / "model", whisper_base(bench.work), *shape)
        command, out = (sys.executable, "-m", "benchmarks.sizing", scratch / "model"), scratch / "time.json"
        variables = {"PRELECT_CACHE": str(scratch / "cache")}
        cost = timed(*command, out, 0, variables=variables)
        row = {"converting_seconds": cost.seconds, "converting_gigabytes": cost.gigabytes}
        row["cache_gigabytes"] = sum(path.stat().st_size for path in scratch.glob("cache/*/*")) / 1e9
        for threads in (1, 2):
            row["gigabytes"] = timed(*command, out, threads, variables=variables).gigabytes
            row[f"time_with_{threads}"] = json.loads(out.read_text())
        figures[name] = row
    shutil.rmtree(scratch)
    return figures


if __name__ == "__main__":
    _measure(*sys.argv[1:])
