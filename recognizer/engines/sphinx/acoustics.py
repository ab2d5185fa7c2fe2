"""Sphinx's acoustic model as arrays. Each phone has 128 Gaussians in each of three streams, shared by its states."""

import math
import re
import struct
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from adaptation.support.arrays import Bytes, Floats, Ints
from adaptation.support.files import packaged

_VARIANCE_FLOOR = 1e-4  # Sphinx's own
_WEIGHT_STEP = 1024 * math.log(1.0001)  # a mixture weight is stored as a byte that counts these, downwards
_HEADER = b"s3\nversion 1.0\n      endhdr\n" + struct.pack("<I", 0x11223344)


@dataclass(frozen=True)
class Acoustics:
    phones: tuple[str, ...]
    means: Floats  # phones, streams, Gaussians, 13
    variances: Floats
    weights: Bytes  # streams, Gaussians, states

    def joint(self, phone: int, states: Ints, features: Floats) -> Floats:
        """Log probabilities (streams, frames, Gaussians) of one phone's frames (streams, frames, 13) and Gaussians."""
        precision = 1 / self.variances[phone]
        scaled = self.means[phone] * precision
        constant = (np.log(precision) - scaled * self.means[phone]).sum(axis=2)[:, None]
        distance = 2 * features @ scaled.mT - features**2 @ precision.mT
        return np.asarray(0.5 * (constant + distance) - _WEIGHT_STEP * self.weights[:, :, states].mT)

    def save(self, folder: Path) -> dict[str, str]:
        """Gives the decoder's settings that name the files."""
        for name, values in (("mean", self.means), ("var", self.variances)):
            phones, streams, gaussians, width = values.shape
            shape = np.array([phones, streams, gaussians, *[width] * streams, values.size], "<i4")
            (folder / name).write_bytes(_HEADER + shape.tobytes() + values.astype("<f4").tobytes())
        return {name: str(folder / name) for name in ("mean", "var")}


@cache
def stock_acoustics() -> Acoustics:
    folder = packaged("pocketsphinx", "model/en-us/en-us")
    means, variances = (_gaussians(folder / name) for name in ("means", "variances"))
    names = re.split(rb"(?=\+NSN\+\0)", (folder / "mdef").read_bytes(), maxsplit=1)[1].split(b"\0", len(means))
    data, at = (folder / "sendump").read_bytes(), 0
    while length := struct.unpack_from("<i", data, at)[0]:  # a header of strings, each behind its length
        at += 4 + length
    gaussians, states = struct.unpack_from("<ii", data, at + 4)
    weights = np.frombuffer(data, np.uint8, offset=at + 12).reshape(-1, gaussians, states)
    return Acoustics(
        tuple(name.decode() for name in names[:-1]), means, np.maximum(variances, _VARIANCE_FLOOR), weights
    )


def _gaussians(path: Path) -> Floats:
    data = path.read_bytes().partition(b"endhdr\n")[2]
    phones, streams, gaussians, width = struct.unpack_from("<4i", data, 4)
    values = np.frombuffer(data, "<f4", phones * streams * gaussians * width, offset=4 * (5 + streams))
    return values.reshape(phones, streams, gaussians, width).astype(np.float64)
