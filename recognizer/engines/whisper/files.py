"""Finding a faster-whisper model, and reading its tokens."""

import hashlib
import json
import re
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path

from adaptation.errors import PrelectError
from recognizer.engines import ENGLISH, Languages

_SAMPLE = 1 << 20
_MULTILINGUAL_TOKENS = 51_865


def model_folder(name: str) -> Path:
    """A folder, or a name that faster-whisper downloads from the Hugging Face hub into its own cache."""
    folder = Path(name).expanduser()
    if not folder.exists() and re.fullmatch(r"\w[\w.-]*(?:/\w[\w.-]*)?", name):
        from faster_whisper.utils import download_model

        try:
            folder = Path(download_model(name))
        except Exception:  # the hub's client raises errors of many kinds
            raise PrelectError(
                f"the Whisper model {name} is no folder, and cannot be downloaded; check the name and the network"
            ) from None
    if not name or not all((folder / file).is_file() for file in ("model.bin", "config.json")):
        raise PrelectError(
            f"whisper:{name} names no faster-whisper model; give a folder with a model.bin, or a name such as base"
        )
    return folder


def fingerprint(weights: Path) -> str:
    """Of samples all through the file, since hashing gigabytes at every start would take too long."""
    size, digest = weights.stat().st_size, hashlib.sha256()
    with weights.open("rb") as file:
        for part in range(16):
            file.seek(size * part // 16)
            digest.update(file.read(_SAMPLE))
    return f"{digest.hexdigest()[:16]}-{size}"


def token_names(folder: Path) -> list[str]:
    if (folder / "vocabulary.json").exists():
        return list(json.loads((folder / "vocabulary.json").read_bytes()))
    return (folder / "vocabulary.txt").read_text("utf-8").removesuffix("\n").split("\n")


@cache
def languages(name: str) -> Languages:
    """English-only models list the languages' markers too, but have one token fewer."""
    try:
        return None if len(token_names(model_folder(name))) >= _MULTILINGUAL_TOKENS else ENGLISH
    except (OSError, ValueError):
        raise PrelectError(f"the Whisper model {name} is damaged or incomplete; download it again") from None


def token_texts(names: Sequence[str], suppressed: Collection[int]) -> tuple[bytes, ...]:
    """Names spell bytes as in GPT-2: a printable one as itself, and the others as the characters from U+0100 on."""
    printable = [*range(33, 127), *range(161, 173), *range(174, 256)]
    byte_of = dict(enumerate((byte for byte in range(256) if byte not in printable), 256))
    spoken = names[: names.index("<|endoftext|>")]
    texts = (
        b"" if token in suppressed else name.translate(byte_of).encode("latin-1") for token, name in enumerate(spoken)
    )
    return (*texts, b"")  # the last is the end token
