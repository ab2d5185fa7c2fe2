"""A voice as it is stored: a folder with a manifest, the updates, and its speaker's embedding."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from adaptation.errors import PrelectError
from adaptation.support.arrays import Floats
from adaptation.support.files import checksum, load_arrays, read_manifest, save_arrays, write_manifest
from recognizer.engines.updates import Updates

KIND, VERSION = "voice", 1
_UPDATES, _SPEAKER = "updates.npz", "speaker.npz"


@dataclass(frozen=True)
class StoredVoice:
    folder: Path
    base_model: str
    identity: str
    updates: Updates
    embedding: Floats

    @classmethod
    def read(cls, folder: Path) -> Self:
        manifest = read_manifest(folder, KIND, VERSION, "voice train")
        try:
            sums = {name: checksum(folder / name) for name in (_UPDATES, _SPEAKER)}
            if sums != manifest["checksums"]:
                raise ValueError("a file has changed")
            arrays = {name: array.astype(np.float32) for name, array in load_arrays(folder / _UPDATES).items()}
            paths = {name.rpartition(".")[0] for name in arrays}
            updates = {path: (arrays[f"{path}.down"], arrays[f"{path}.up"]) for path in paths}
            embedding = load_arrays(folder / _SPEAKER)["embedding"]
            return cls(folder, str(manifest["base_model"]), sums[_UPDATES], updates, embedding)
        except (OSError, KeyError, ValueError):
            raise damaged(folder) from None


def damaged(folder: Path) -> PrelectError:
    return PrelectError(f"the voice {folder} is damaged; copy its folder again, or run `prelect voice train` again")


def write_voice(folder: Path, base_model: str, updates: Updates, embedding: Floats, about: Mapping[str, Any]) -> None:
    """It holds no sound, no text and no file's name."""
    factors = {
        f"{path}.{name}": factor.astype(np.float16)
        for path, pair in updates.items()
        for name, factor in zip(("down", "up"), pair, strict=True)
    }
    save_arrays(folder / _UPDATES, factors)
    save_arrays(folder / _SPEAKER, {"embedding": embedding})
    sums = {name: checksum(folder / name) for name in (_UPDATES, _SPEAKER)}
    write_manifest(folder, KIND, VERSION, {"base_model": base_model, **about, "checksums": sums})
