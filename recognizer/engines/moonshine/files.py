"""Finding Moonshine's files, and reading its tokenizer."""

import re
from contextlib import suppress
from pathlib import Path

from adaptation.errors import PrelectError
from adaptation.support.files import packaged
from recognizer.search.pieces import Pieces
from recognizer.weights import MOONSHINE

BASE_MODEL = f"moonshine-base-{MOONSHINE.files['encoder_model.ort'][:12]}"  # as a voice names it
_START, _END = 1, 2


def find_model() -> tuple[str, Path]:
    """The size and its folder: base if that is installed, or else the tiny model that some platforms come with."""
    if folder := MOONSHINE.find():
        return "base", folder
    with suppress(PrelectError):
        return "tiny", packaged("moonshine_voice", "assets/tiny-en")
    raise PrelectError("Moonshine's weights are not installed; run `prelect models install moonshine`")


def base_model() -> Path:
    """The folder of the one size that voices are trained for."""
    if folder := MOONSHINE.find():
        return folder
    raise PrelectError("a voice needs Moonshine base; run `prelect models install moonshine`")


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


def shortlist(pieces: Pieces) -> list[int]:
    """The tokens that English can need. The tokenizer is Llama's, and a fifth of it is other scripts and code."""
    english = re.compile(rb" ?(?:[A-Za-z0-9]*|[^A-Za-z0-9\x80-\xff]{1,3}|[\x80-\xff]|\xc3.|\xe2\x80.)", re.DOTALL)
    return [token for token, text in enumerate(pieces.texts) if token <= _END or (text and english.fullmatch(text))]
