"""A causal language model in a GGUF file, run by llama.cpp from the `rescorer` extra."""

import ctypes
import importlib.util
import os
import weakref
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from adaptation.errors import PrelectError, require_file

CONTEXT = 2560  # tokens
MOST_READINGS = 8
_BATCH = 512  # tokens


def check_rescorer(path: Path) -> None:
    require_file(path)
    with path.open("rb") as file:
        if file.read(4) != b"GGUF":
            raise PrelectError(f"{path} is not a GGUF file; give a language model in llama.cpp's format")
    if not importlib.util.find_spec("llama_cpp"):
        raise PrelectError("--rescorer needs llama.cpp; install the rescorer extra (pip install '.[rescorer]')")


@cache
def _library() -> tuple[Any, Any]:
    """With its log callback, which must stay alive."""
    import llama_cpp

    silence = llama_cpp.llama_log_callback(lambda *_: None)
    llama_cpp.llama_log_set(silence, ctypes.c_void_p())
    llama_cpp.llama_backend_init()
    return llama_cpp, silence


class CausalModel:
    """It keeps what it has read, so a context that only grows costs no more than its new tokens. For one thread."""

    def __init__(self, path: Path, threads: int) -> None:
        check_rescorer(path)
        self._llama = llama = _library()[0]
        self._path = path
        model = llama.llama_model_load_from_file(os.fsencode(path), llama.llama_model_default_params())
        if not model:
            raise PrelectError(f"llama.cpp cannot load {path}; download it again, or give another language model")
        options = llama.llama_context_default_params()
        self.size = min(CONTEXT, llama.llama_model_n_ctx_train(model))
        options.n_ctx, options.n_batch, options.n_ubatch = self.size + _BATCH, _BATCH, _BATCH
        options.n_threads = options.n_threads_batch = threads
        options.n_seq_max, options.kv_unified = MOST_READINGS + 1, True
        usable = not (llama.llama_model_is_recurrent(model) or llama.llama_model_has_encoder(model))
        self._context = llama.llama_init_from_model(model, options) if usable else None
        if not self._context:
            llama.llama_model_free(model)
            raise PrelectError(f"{path} is no causal transformer; give a model such as Gemma, Llama or Qwen")
        self._vocabulary, self._memory = llama.llama_model_get_vocab(model), llama.llama_get_memory(self._context)
        self._batch = llama.llama_batch_init(_BATCH, 0, MOST_READINGS + 1)
        self.start: int = llama.llama_vocab_bos(self._vocabulary)
        if self.start < 0:
            self.start = llama.llama_vocab_eos(self._vocabulary)
        self._read: list[int] = []
        weakref.finalize(self, _free, llama, self._batch, self._context, model)

    def tokens(self, text: str) -> list[int]:
        """Whatever looks like a control token stays text."""
        data = text.encode(errors="replace")
        found = (self._llama.llama_token * (len(data) + 4))()
        count = self._llama.llama_tokenize(self._vocabulary, data, len(data), found, len(found), False, False)
        return list(found[: max(count, 0)])

    def scores(self, context: Sequence[int], readings: Sequence[Sequence[int]]) -> list[float]:
        """The log probability of each reading after the context, less that of the tokens that all start with.

        The readings go through the model together, as a tree.
        """
        shared = min(len(_common_start(readings)), min(map(len, readings)))
        before = [*context, *readings[0][:shared]]
        self._hold(before[:-1])
        readings = [reading[shared:][: _BATCH // MOST_READINGS - 1] for reading in readings]
        nodes: dict[tuple[int, ...], list[int]] = {(before[-1],): list(range(1, len(readings) + 1))}
        for sequence, reading in enumerate(readings, 1):
            self._llama.llama_memory_seq_cp(self._memory, 0, sequence, -1, -1)
            for length in range(1, len(reading)):
                nodes.setdefault((before[-1], *reading[:length]), []).append(sequence)
        paths = sorted(nodes, key=len)
        self._decode([(path[-1], len(before) - 2 + len(path), nodes[path]) for path in paths], logits=True)
        size, scores = self._llama.llama_vocab_n_tokens(self._vocabulary), [0.0] * len(readings)
        for row, path in enumerate(paths):
            logits = np.ctypeslib.as_array(self._llama.llama_get_logits_ith(self._context, row), (size,))
            total = (top := float(logits.max())) + float(np.log(np.exp(logits - np.float32(top)).sum()))
            for sequence in nodes[path]:
                for token in readings[sequence - 1][len(path) - 1 : len(path)]:
                    scores[sequence - 1] += float(logits[token]) - total
        for sequence in range(1, len(readings) + 1):
            self._llama.llama_memory_seq_rm(self._memory, sequence, -1, -1)
        return scores

    def _hold(self, tokens: list[int]) -> None:
        """Make these the tokens that it has read."""
        kept = len(_common_start([self._read, tokens]))
        self._llama.llama_memory_seq_rm(self._memory, 0, kept, -1)
        for start in range(kept, len(tokens), _BATCH):
            places = range(start, min(start + _BATCH, len(tokens)))
            self._decode([(tokens[place], place, [0]) for place in places], logits=False)
        self._read = tokens

    def _decode(self, entries: Sequence[tuple[int, int, list[int]]], logits: bool) -> None:
        """Each entry is a token, its position, and the sequences that it belongs to."""
        batch = self._batch
        batch.n_tokens = len(entries)
        for row, (token, position, sequences) in enumerate(entries):
            batch.token[row], batch.pos[row], batch.logits[row] = token, position, logits
            batch.n_seq_id[row] = len(sequences)
            for place, sequence in enumerate(sequences):
                batch.seq_id[row][place] = sequence
        if status := self._llama.llama_decode(self._context, batch):
            raise PrelectError(f"llama.cpp cannot run {self._path} (status {status}); give another language model")


def _common_start(rows: Sequence[Sequence[int]]) -> Sequence[int]:
    differing = (place for place, column in enumerate(zip(*rows, strict=False)) if len(set(column)) > 1)
    return rows[0][: next(differing, min(map(len, rows)))]


def _free(llama: Any, batch: Any, context: Any, model: Any) -> None:
    llama.llama_batch_free(batch)
    llama.llama_free(context)
    llama.llama_model_free(model)
