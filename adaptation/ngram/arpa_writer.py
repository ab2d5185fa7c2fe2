"""Writing a model in the ARPA text format."""

from pathlib import Path

import numpy as np

from adaptation.ngram.model import BackoffModel
from adaptation.support.arrays import Bytes, Floats, Ints, offsets
from adaptation.support.compiled import compiled

_BATCH = 200_000
_DECIMALS = 5
_NUMBERS_ROOM = 32  # two numbers, their tabs and the line end
_TAB, _NEWLINE, _SPACE, _MINUS, _POINT, _ZERO = b"\t\n -.0"


def write_arpa(model: BackoffModel, path: Path) -> None:
    encoded = [word.encode() for word in model.words]
    letters = np.frombuffer(b"".join(encoded), np.uint8)
    lengths = np.array([len(word) for word in encoded])
    starts = offsets(lengths)
    with path.open("wb") as file:
        file.write(b"\\data\\\n")
        file.writelines(b"ngram %d=%d\n" % entry for entry in enumerate(model.counts, 1))
        for order, level in enumerate(model.levels, 1):
            file.write(b"\n\\%d-grams:\n" % order)
            for start in range(0, len(level), _BATCH):
                rows = slice(start, min(start + _BATCH, len(level)))
                ids = model.ngrams(order, np.arange(rows.start, rows.stop))
                out = np.empty(lengths[ids].sum() + len(ids) * (order + _NUMBERS_ROOM), np.uint8)
                file.write(out[: _format(out, ids, level.logprob[rows], level.backoff[rows], letters, starts)].data)
        file.write(b"\n\\end\\\n")


@compiled
def _number(out: Bytes, at: int, value: float) -> int:
    scaled = int(abs(value) * 10**_DECIMALS + 0.5)
    if value < 0 and scaled:
        out[at] = _MINUS
        at += 1
    whole_digits = 1
    while scaled >= 10 ** (_DECIMALS + whole_digits):
        whole_digits += 1
    end = at + whole_digits + 1 + _DECIMALS
    for place in range(end - 1, at - 1, -1):
        if place == at + whole_digits:
            out[place] = _POINT
        else:
            out[place] = _ZERO + scaled % 10
            scaled //= 10
    return end


@compiled
def _format(out: Bytes, ids: Ints, logprob: Floats, backoff: Floats, letters: Bytes, starts: Ints) -> int:
    at = 0
    for row in range(len(ids)):
        at = _number(out, at, min(logprob[row], 0.0))
        for column in range(ids.shape[1]):
            out[at] = _SPACE if column else _TAB
            at += 1
            for letter in range(starts[ids[row, column]], starts[ids[row, column] + 1]):
                out[at] = letters[letter]
                at += 1
        if abs(float(backoff[row])) * 10**_DECIMALS >= 0.5:
            out[at] = _TAB
            at = _number(out, at + 1, float(backoff[row]))
        out[at] = _NEWLINE
        at += 1
    return at
