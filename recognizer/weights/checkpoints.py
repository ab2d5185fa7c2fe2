"""Reading a PyTorch checkpoint without PyTorch. It is a ZIP with a pickle, which may name nothing but tensors."""

import io
import pickle
import zipfile
from collections import OrderedDict
from pathlib import Path
from typing import Any

import numpy as np

from adaptation.support.arrays import Floats


def _tensor(storage: Any, offset: int, shape: tuple[int, ...], strides: tuple[int, ...], *_: object) -> Any:
    places = sum((axis * stride for axis, stride in zip(np.indices(shape, sparse=True), strides, strict=True)), offset)
    return storage[places]


_ALLOWED = {
    ("torch._utils", "_rebuild_tensor_v2"): _tensor,
    ("torch", "FloatStorage"): "<f4",
    ("torch", "LongStorage"): "<i8",
    ("collections", "OrderedDict"): OrderedDict,
}


class _Unpickler(pickle.Unpickler):
    def __init__(self, archive: zipfile.ZipFile) -> None:
        index = next(name for name in archive.namelist() if name.endswith("/data.pkl"))
        super().__init__(io.BytesIO(archive.read(index)))
        self._archive, self._folder = archive, index.removesuffix(".pkl")

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) not in _ALLOWED:
            raise pickle.UnpicklingError(f"the checkpoint names {module}.{name}, which is no tensor")
        return _ALLOWED[module, name]

    def persistent_load(self, identity: Any) -> Any:
        _, kind, key, *_ = identity
        return np.frombuffer(self._archive.read(f"{self._folder}/{key}"), kind)


def read_checkpoint(path: Path) -> dict[str, Floats]:
    with zipfile.ZipFile(path) as archive:
        return dict(_Unpickler(archive).load())
