"""Rebuilding Whisper's decoder from CTranslate2's `model.bin`, which offers no step-by-step decoding itself.

The file is little-endian: a version; the specification's name and revision; then each variable's name, shape, type,
size and bytes; then aliases. A name is a 16-bit length and that many bytes, the last of them zero.
"""

import json
import math
import os
import struct
from pathlib import Path
from typing import Any

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.engines.decoder_graph import Attention, DecoderWeights, Layer, Linear, Norm, write_decoder

_TYPES = ("<f4", "i1", "<i2", "<i4", "<f2", "<u2")  # the last is bfloat16


def convert(source: Path, target: Path) -> None:
    config = json.loads((source / "config.json").read_bytes())
    write_decoder(_decoder_weights(_Variables(source / "model.bin"), config), target)


class _Variables:
    """Each is read when it is needed, so that only a layer's worth is in memory."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.stored: dict[str, tuple[int, str, list[int]]] = {}  # the place, type and shape of each
        with path.open("rb") as file:

            def take(kind: str) -> int:
                return int(struct.unpack(f"<{kind}", file.read(struct.calcsize(kind)))[0])

            def name() -> str:
                return file.read(take("H"))[:-1].decode()

            if take("I") < 4 or name() != "WhisperSpec":
                raise ValueError("not a Whisper model")
            take("I")
            for _ in range(take("I")):
                variable, shape = name(), [take("I") for _ in range(take("B"))]
                kind, size = _TYPES[take("B")], take("I")
                self.stored[variable] = file.tell(), kind, shape
                file.seek(size, os.SEEK_CUR)
            for _ in range(take("I")):  # variables with equal values are stored once
                alias, variable = name(), name()
                self.stored[alias] = self.stored[variable]

    def __getitem__(self, name: str) -> Floats:
        """A variable of the decoder in single precision, however it is stored."""
        place, kind, shape = self.stored[f"decoder/{name}"]
        stored = np.fromfile(self._path, kind, math.prod(shape), offset=place).reshape(shape)
        values: Floats = (
            (stored.astype(np.uint32) << 16).view(np.float32) if kind == "<u2" else stored.astype(np.float32)
        )
        if f"decoder/{name}_scale" in self.stored:
            values /= self[f"{name}_scale"].reshape(-1, 1)
        return values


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
        (layer(f"layer_{number}") for number in range(count)),
        norm(""),
        heads,
        variables["position_encodings/encodings"],
        [number * heads + head for number, head in aligned] or list(range(count // 2 * heads, count * heads)),
    )
