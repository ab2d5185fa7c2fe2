"""Reading a model in the ARPA text format."""

import re
from pathlib import Path

import numpy as np

from adaptation.errors import PrelectError
from adaptation.ngram.assembly import Table, assemble
from adaptation.ngram.model import NEVER, BackoffModel
from adaptation.support.arrays import Bytes, Floats, Ints
from adaptation.support.compiled import compiled
from adaptation.text.files import read_blocks

_HEADING = re.compile(r"\n[ \t]*\\(data\\|end\\|\d+-grams:)")
_NEWLINE, _SPACE, _MINUS, _PLUS, _POINT, _ZERO, _E, _I = b"\n -+.0ei"
_LOWER_CASE = 32


def read_arpa(path: Path) -> BackoffModel:
    """Read a plain or compressed ARPA file, from any toolkit."""
    sections = _Sections(path)
    for block in read_blocks(path):
        first, *rest = _HEADING.split("\n" + block)
        sections.add(first)
        for heading, body in zip(rest[::2], rest[1::2], strict=True):
            sections.begin(heading)
            sections.add(body)
    return sections.model()


class _Sections:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.heading = ""
        self.declared: list[int] = []
        self.words: list[str] = []
        self.hashes: Ints = np.zeros(0, np.int64)
        self.parts: list[list[Table]] = []

    def fault(self, cause: str) -> PrelectError:
        return PrelectError(f"{self.path} is not a whole ARPA model: {cause}; check the file or write it again")

    def begin(self, heading: str) -> None:
        self.heading = heading
        if heading.endswith("grams:"):
            if heading != f"{len(self.parts) + 1}-grams:":
                raise self.fault(f"the section {heading} is out of order")
            self.parts.append([])
            self.hashes = np.array([_hash(np.frombuffer(word.encode(), np.uint8)) for word in self.words], np.int64)

    def add(self, body: str) -> None:
        if self.heading == "data\\":
            self.declared += map(int, re.findall(r"ngram\s+\d+\s*=\s*(\d+)", body))
        elif self.heading.endswith("grams:"):
            order = len(self.parts)
            hashes, logprob, backoff, bad_line = _parse(np.frombuffer(f"{body}\n".encode(), np.uint8), order)
            if bad_line >= 0:
                line = body.split("\n")[bad_line]
                raise self.fault(f"{line[:60]!r} is no {order}-gram entry")
            self.parts[-1].append(Table(self.identify(hashes, body), logprob, backoff))

    def identify(self, hashes: Ints, body: str) -> Ints:
        if len(self.parts) == 1:
            self.words += re.findall(r"^[\0-\t\v- ]*[^\0- ]+[\0-\t\v- ]+([^\0- ]+)", body, re.MULTILINE)
            return np.arange(len(self.words) - len(hashes), len(self.words))[:, None]
        ids = _look_up(self.hashes, hashes.ravel()).reshape(hashes.shape)
        if (ids < 0).any():
            raise self.fault(f"a {len(self.parts)}-gram has a word that the 1-grams lack")
        return ids

    def model(self) -> BackoffModel:
        if not self.declared:
            raise self.fault("it has no \\data\\ header")
        found = [sum(len(part.ids) for part in parts) for parts in self.parts]
        if self.heading != "end\\" or found != self.declared:
            raise self.fault(f"it declares {self.declared} n-grams, and has {found} or lacks its \\end\\")
        if "</s>" not in self.words:
            raise self.fault("it has no </s>")
        tables = [
            Table(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("ids", "logprob", "backoff")))
            for parts in self.parts
        ]
        return assemble(["<unk>" if word == "<UNK>" else word for word in self.words], tables)


@compiled
def _hash(word: Bytes) -> int:
    """64-bit FNV-1a: wide enough to stand for the word itself."""
    value = -3750763034362895579
    for letter in word:
        value = (value ^ letter) * 1099511628211
    return value


@compiled
def _look_up(known: Ints, hashes: Ints) -> Ints:
    index = {known[number]: number for number in range(len(known))}
    ids = np.full(len(hashes), -1, np.int32)
    for place in range(len(hashes)):
        if hashes[place] in index:
            ids[place] = index[hashes[place]]
    return ids


@compiled
def _number(field: Bytes) -> float:
    """A decimal number, at least `NEVER`; NaN if the field is none."""
    scale = sign = exponent_sign = 1.0
    value = exponent = 0.0
    part = digits = 0  # part: 0 whole, 1 fraction, 2 exponent
    for letter in field:
        if _ZERO <= letter <= _ZERO + 9:
            digits += 1
            if part == 2:
                exponent = exponent * 10 + letter - _ZERO
            else:
                value = value * 10 + letter - _ZERO
                scale *= 10 if part else 1
        elif letter == _MINUS and part == 2:
            exponent_sign = -1.0
        elif letter == _MINUS and not digits:
            sign = -1.0
        elif letter == _POINT and part == 0:
            part = 1
        elif letter | _LOWER_CASE == _E and part < 2:
            part = 2
        elif letter | _LOWER_CASE == _I and sign < 0 and not digits:
            return NEVER
        elif letter != _PLUS:
            return np.nan
    number = sign * value / scale * (10 ** (exponent_sign * exponent) if exponent else 1)
    return max(number, NEVER) if digits and number < -NEVER else np.nan


@compiled
def _parse(text: Bytes, order: int) -> tuple[Ints, Floats, Floats, int]:
    """Word hashes, probabilities and back-offs of the entries, and the number of the first bad line or -1."""
    lines = np.count_nonzero(text == _NEWLINE)
    hashes = np.zeros((lines, order), np.int64)
    logprob, backoff = np.zeros(lines, np.float32), np.zeros(lines, np.float32)
    row = line = column = start = 0
    for at in range(len(text)):
        if text[at] > _SPACE:
            continue
        if at > start:
            if column == 0:
                logprob[row] = _number(text[start:at])
            elif column <= order:
                hashes[row, column - 1] = _hash(text[start:at])
            else:
                backoff[row] = _number(text[start:at])
            column += 1
        start = at + 1
        if text[at] == _NEWLINE:
            if column:
                if not order < column <= order + 2 or np.isnan(logprob[row] + backoff[row]):
                    return hashes, logprob, backoff, line
                row += 1
            line, column = line + 1, 0
    return hashes[:row], logprob[:row], backoff[:row], -1
