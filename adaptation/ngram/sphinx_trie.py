"""Reading the binary trigram model that comes with pocketsphinx, whose own ARPA writers crash on it.

Little-endian layout: a magic text; the order; three counts; four spare bytes; three quantization tables; unigram
records; bit-packed bigrams and trigrams; the words. The trie runs backwards, from the predicted word into its history.
"""

from pathlib import Path

import numpy as np

from adaptation.errors import PrelectError
from adaptation.ngram.assembly import Table, assemble
from adaptation.ngram.model import BackoffModel
from adaptation.support.arrays import Bytes, Ints

_MAGIC = b"Trie Language Model\x03"
_INDEX_BITS = 16
_TO_LOG10 = np.float32(np.log10(1.0001))
_UNIGRAM = np.dtype([("logprob", "<f4"), ("backoff", "<f4"), ("child", "<u4")])


def read_sphinx_trie(path: Path) -> BackoffModel:
    data = path.read_bytes()
    if not data.startswith(_MAGIC):
        raise PrelectError(f"{path} is not a Sphinx trigram model; reinstall pocketsphinx")
    size, bigram_room, trigram_room = np.frombuffer(data, "<u4", 3, len(_MAGIC)).tolist()
    at = len(_MAGIC) + 16
    quantized = np.frombuffer(data, "<f4", 3 << _INDEX_BITS, at).reshape(3, -1) * _TO_LOG10
    at += quantized.nbytes
    unigrams = np.frombuffer(data, _UNIGRAM, size + 1, at)
    at += unigrams.nbytes

    rest, word_bits = np.frombuffer(data, np.uint8, offset=at), size.bit_length()
    widths = [word_bits, _INDEX_BITS, _INDEX_BITS, trigram_room.bit_length()]
    (previous, backoff, logprob, child), rest = _unpack(rest, bigram_room + 1, widths)
    (earliest, trigram_logprob), rest = _unpack(rest, trigram_room + 1, [word_bits, _INDEX_BITS])
    words = rest[4:].tobytes().decode().split("\0")[:size]

    count = unigrams["child"][size]  # the header may overstate it
    bigrams = np.column_stack([previous[:count], np.repeat(np.arange(size), np.diff(unigrams["child"]))])
    later = np.repeat(bigrams, np.diff(child[: count + 1]), axis=0)
    trigrams = np.column_stack([earliest[: len(later)], later])
    tables = [
        Table(np.arange(size)[:, None], *(unigrams[name][:size] * _TO_LOG10 for name in ("logprob", "backoff"))),
        Table(bigrams, quantized[0][logprob[:count]], quantized[1][backoff[:count]]),
        Table(trigrams, quantized[2][trigram_logprob[: len(later)]], np.zeros(len(later), np.float32)),
    ]
    return assemble(words, tables)


def _unpack(data: Bytes, records: int, widths: list[int]) -> tuple[list[Ints], Bytes]:
    """The fields of a bit-packed array, and the bytes after it."""
    windows = np.ndarray(len(data) - 7, "<i8", data, strides=(1,))
    bit = np.arange(records) * sum(widths)
    fields = []
    for width in widths:
        fields.append(windows[bit >> 3] >> (bit & 7) & (1 << width) - 1)
        bit += width
    return fields, data[(records * sum(widths) + 7) // 8 + 8 :]
