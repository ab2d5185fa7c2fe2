"""A lecture model in a quarter of its size, for storage. Nothing is lost: unpacking gives the same words and numbers.

Large files are replaced by `NAME.packed`, an archive of arrays whose bytes are sorted by their significance.
"""

import bz2
import io
import json
import lzma
import os
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from adaptation.errors import PrelectError
from adaptation.model import folder as names
from adaptation.support.files import MANIFEST, checksum, load_arrays, pack_words, save_arrays, unpack_words

_SUFFIX, _HEADER, _VERSION = ".packed", "header.json", 1
_PLAIN = MANIFEST, names.SLIDES, names.TERMS, names.DISPLAY  # which pages read where they lie
_DECIMALS = 1e5  # of an ARPA file's numbers
_PLANES = [{"id": lzma.FILTER_LZMA2, "preset": 1, "lc": 4, "lp": 0, "pb": 0}]
_ROWS = [{"id": lzma.FILTER_LZMA2, "preset": 2, "dict_size": 1 << 25, "lc": 2, "lp": 2, "pb": 2}]

Arrays = Mapping[str, Any]


def is_packed(folder: Path) -> bool:
    return (folder / (names.ARPA + _SUFFIX)).exists()


def pack_model(folder: Path, base: Path | None = None) -> None:
    """In place. A packed `base` that it was rebuilt from lends its corpus."""
    for path in sorted(folder.iterdir()):
        packed = path.with_name(path.name + _SUFFIX)
        if path.name in _PLAIN:
            continue
        with suppress(OSError):
            if base and path.name == names.CORPUS:
                os.link(base / packed.name, packed)
        if not packed.exists():
            _write(packed, *_arrays_of(path))
        path.unlink()


def unpack_model(folder: Path, out: Path) -> None:
    """`out` appears whole or not at all. Archives are compressed anew, so the manifest gets their new checksums."""
    with tempfile.TemporaryDirectory(dir=out.parent) as scratch:
        (draft := Path(scratch, "model")).mkdir()
        for path in folder.iterdir():
            if path.suffix == _SUFFIX:
                kind, arrays = _read(path)
                _WRITERS[kind](draft / path.stem, arrays)
            else:
                shutil.copyfile(path, draft / path.name)
        manifest = json.loads((draft / MANIFEST).read_bytes())
        manifest["checksums"] |= {name: checksum(draft / name) for name in (names.CORPUS, names.FEATURES)}
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", "utf-8")
        try:
            draft.rename(out)
        except OSError:
            if not out.exists():  # or else another process was quicker
                raise


def main() -> None:
    unpack_model(Path(sys.argv[1]), Path(sys.argv[2]))


def _arrays_of(path: Path) -> tuple[str, Arrays]:
    if path.name == names.ARPA:
        arrays = _ngram_arrays(path)
        _write_ngrams(trial := path.with_suffix(".trial"), arrays)
        same = checksum(trial) == checksum(path)
        trial.unlink()
        if same:
            return "ngrams", arrays
    if path.name == names.CORPUS:
        return "corpus", _corpus_arrays(load_arrays(path))
    if path.name == names.FEATURES:
        return "arrays", load_arrays(path)
    return "bytes", {"text": np.frombuffer(path.read_bytes(), np.uint8)}


def _ngram_arrays(path: Path) -> Arrays:
    """An n-gram's last word is given by its place among the children of its context's suffix: a small number."""
    from adaptation.ngram.arpa_reader import read_arpa

    model = read_arpa(path)
    arrays: dict[str, Any] = {"words": pack_words(model.words)}
    for order, level in enumerate(model.levels):
        steps = np.diff(level.context, prepend=0)
        places = level.word
        if order > 1:
            below = model.levels[order - 1]
            places = level.suffix - np.searchsorted(below.context, below.suffix[level.context])
        opens = np.diff(level.context, prepend=-1) > 0
        arrays[f"context{order}"] = steps.astype(np.int32)
        arrays[f"word{order}"] = np.where(opens, places, np.diff(places, prepend=0)).astype(np.int32)
        for name, values in (("logprob", level.logprob), ("backoff", level.backoff)):
            arrays[f"{name}{order}"] = np.round(values.astype(np.float64) * -_DECIMALS).astype(np.int32)
    return arrays


def _write_ngrams(path: Path, arrays: Arrays) -> None:
    from adaptation.ngram.arpa_writer import write_arpa
    from adaptation.ngram.model import BackoffModel, Level

    levels: list[Level] = []
    while (name := f"context{len(levels)}") in arrays:
        order = len(levels)
        context = np.cumsum(arrays[name], dtype=np.int32)
        totals = np.cumsum(steps := arrays[f"word{order}"], dtype=np.int64)
        firsts = np.searchsorted(context, context)
        word = suffix = (totals - totals[firsts] + steps[firsts]).astype(np.int32)
        if order > 1:
            suffix = (word + np.searchsorted(levels[-1].context, levels[-1].suffix[context])).astype(np.int32)
            word = levels[-1].word[suffix]
        logprob, backoff = (arrays[f"{kind}{order}"] / -_DECIMALS for kind in ("logprob", "backoff"))
        levels.append(Level(context, word, suffix, logprob, backoff))
    write_arpa(BackoffModel(unpack_words(arrays["words"]), tuple(levels)), path)


def _corpus_arrays(arrays: Arrays) -> Arrays:
    """Words are numbered by their frequency, and written as UTF-8 writes characters, in which bzip2 finds phrases."""
    order = np.argsort(-np.bincount(arrays["tokens"]), kind="stable").astype(np.int32)
    if len(order) > sys.maxunicode:
        return arrays
    letters = np.argsort(order).astype("<u4")[arrays["tokens"]].tobytes().decode("utf-32-le", "surrogatepass")
    text = np.frombuffer(letters.encode("utf-8", "surrogatepass"), np.uint8)
    return {"words": arrays["words"], "bounds": arrays["bounds"], "order": order, "text": text}


def _write_corpus(path: Path, arrays: Arrays) -> None:
    if "order" in arrays:
        ranks = bytes(arrays["text"]).decode("utf-8", "surrogatepass").encode("utf-32-le", "surrogatepass")
        arrays = {
            "words": arrays["words"],
            "tokens": arrays["order"][np.frombuffer(ranks, "<u4")],
            "bounds": arrays["bounds"],
        }
    save_arrays(path, arrays)


_WRITERS: dict[str, Callable[[Path, Arrays], object]] = {
    "ngrams": _write_ngrams,
    "corpus": _write_corpus,
    "arrays": save_arrays,
    "bytes": lambda path, arrays: path.write_bytes(arrays["text"].data),
}


def _write(path: Path, kind: str, arrays: Arrays) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        shapes = {name: [array.dtype.str, array.shape] for name, array in arrays.items()}
        archive.writestr(_HEADER, json.dumps({"format_version": _VERSION, "kind": kind, "arrays": shapes}))
        for name, array in arrays.items():
            size = array.itemsize if array.dtype.kind != "f" else 1  # equal floats are found best when they are whole
            planes = np.ascontiguousarray(array).reshape(-1).view(np.uint8).reshape(-1, size).T.tobytes()
            filters = _ROWS if array.dtype.kind == "f" else _PLANES
            archive.writestr(
                name, bz2.compress(planes) if array.itemsize == 1 else lzma.compress(planes, filters=filters)
            )


def _read(path: Path) -> tuple[str, Arrays]:
    arrays = {}
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
        header = json.loads(archive.read(_HEADER))
        if header["format_version"] > _VERSION:
            raise PrelectError(f"{path} is packed in a newer format; upgrade Prelect")
        for name, (code, shape) in header["arrays"].items():
            kind = np.dtype(code)
            planes = (bz2 if kind.itemsize == 1 else lzma).decompress(archive.read(name))
            size = kind.itemsize if kind.kind != "f" else 1
            arrays[name] = (
                np.frombuffer(planes, np.uint8).reshape(size, -1).T.copy().reshape(-1).view(kind).reshape(shape)
            )
    return header["kind"], arrays
