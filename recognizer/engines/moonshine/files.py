"""Finding Moonshine's files in the package that carries them, and reading its tokenizer."""

import re
from contextlib import suppress
from pathlib import Path

from adaptation.errors import PrelectError
from adaptation.support.files import packaged
from recognizer.search.pieces import Pieces

_START, _END = 1, 2


def model_folder() -> Path:
    """Moonshine base where its wheel exists (Linux on x86-64), else Moonshine tiny."""
    for package, name in (("moonshine_cpp", "models/base-en"), ("moonshine_voice", "assets/tiny-en")):
        with suppress(PrelectError):
            return packaged(package, name)
    raise PrelectError("Moonshine's weights are not installed on this platform; use --engine whisper:MODEL")


def read_pieces(path: Path) -> Pieces:
    """Each piece stands behind its length: one byte, or from 128 on two."""
    data, at = path.read_bytes(), 0
    texts = []
    while at < len(data):
        length, at = (data[at], at + 1) if data[at] < 128 else (data[at + 1] * 128 + data[at] - 128, at + 2)
        piece = data[at : at + length]
        at += length
        if byte := re.fullmatch(rb"<0x([0-9A-F]{2})>", piece):
            piece = bytes([int(byte[1], 16)])
        elif re.fullmatch(rb"<unk>|</?s>|<<\w+>>", piece):
            piece = b""
        texts.append(piece.replace("▁".encode(), b" "))
    return Pieces(tuple(texts), prompt=(_START,), end=_END)
