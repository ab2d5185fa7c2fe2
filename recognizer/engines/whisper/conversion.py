"""Rebuilding Whisper's decoder from CTranslate2's `model.bin`, which offers no step-by-step decoding itself.

The file is little-endian: a version; the specification's name and revision; then each variable's name, shape, type,
size and bytes; then aliases. A name is a 16-bit length and that many bytes, the last of them zero.
"""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.engines.decoder_graph import Attention, DecoderWeights, Layer, Linear, Norm, memory_graph, step_graph

_TYPES = ("<f4", "i1", "<i2", "<i4", "<f2", "<u2")  # the last is bfloat16


def convert(source: Path, target: Path) -> None:
    weights = _decoder_weights(_Variables(source / "model.bin"), json.loads((source / "config.json").read_bytes()))
    memory_graph(weights).save(target / "memory.onnx")
    step_graph(weights).save(target / "step.onnx")


class _Variables:
    """Mapped rather than read, since the encoder's half is not needed."""

    def __init__(self, path: Path) -> None:
        self._data, self._at = np.memmap(path, np.uint8, "r"), 0
        self.stored: dict[str, Any] = {}
        if self._take("I") < 4 or self._name() != "WhisperSpec":
            raise ValueError("not a Whisper model")
        self._take("I")
        for _ in range(self._take("I")):
            name, shape = self._name(), [self._take("I") for _ in range(self._take("B"))]
            kind = _TYPES[self._take("B")]
            self.stored[name] = self._bytes(self._take("I")).view(kind).reshape(shape)

    def _bytes(self, size: int) -> Any:
        self._at += size
        return self._data[self._at - size : self._at]

    def _take(self, kind: str) -> int:
        return int(struct.unpack(f"<{kind}", self._bytes(struct.calcsize(kind)))[0])

    def _name(self) -> str:
        return bytes(self._bytes(self._take("H"))[:-1]).decode()

    def __getitem__(self, name: str) -> Floats:
        """A variable of the decoder in single precision, however it is stored."""
        stored = np.asarray(self.stored[f"decoder/{name}"])
        values: Floats = (
            (stored.astype(np.uint32) << 16).view(np.float32)
            if stored.dtype == np.uint16
            else stored.astype(np.float32)
        )
        scale = self.stored.get(f"decoder/{name}_scale")
        return values if scale is None else values / np.reshape(scale, (-1, 1))


def _decoder_weights(variables: _Variables, config: dict[str, Any]) -> DecoderWeights:
    def norm(path: str) -> Norm:
        return Norm(variables[f"{path}layer_norm/gamma"], variables[f"{path}layer_norm/beta"])

    def linears(path: str, *parts: int) -> list[Linear]:
        """The block's products in order, where one stored matrix may hold several."""
        return [
            Linear(weight.T, bias)
            for number, count in enumerate(parts)
            for weight, bias in zip(
                *(np.split(variables[f"{path}linear_{number}/{name}"], count) for name in ("weight", "bias")),
                strict=True,
            )
        ]

    def layer(path: str) -> Layer:
        own, cross, feed = (f"{path}/{block}/" for block in ("self_attention", "attention", "ffn"))
        attentions = Attention(norm(own), *linears(own, 3, 1)), Attention(norm(cross), *linears(cross, 1, 2, 1))
        return Layer(*attentions, norm(feed), *linears(feed, 1, 1))

    count = sum(name.startswith("decoder/") and name.endswith("ffn/linear_0/weight") for name in variables.stored)
    heads = int(variables["num_heads"])
    # Converters have copied a large model's heads to its distilled versions, which lack those layers.
    aligned = [(number, head) for number, head in config.get("alignment_heads") or () if number < count]
    return DecoderWeights(
        variables["embeddings/weight"],
        tuple(layer(f"layer_{number}") for number in range(count)),
        norm(""),
        heads,
        variables["position_encodings/encodings"],
        [number * heads + head for number, head in aligned] or list(range(count // 2 * heads, count * heads)),
    )
