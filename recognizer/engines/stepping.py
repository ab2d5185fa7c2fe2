"""Running the decoder of `decoder_graph` one token at a time, for several segments together."""

import json
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from adaptation.support.arrays import Floats, Ints
from recognizer.engines.attention import attend_to_audio, attend_to_tokens, pack
from recognizer.runtime import open_session
from recognizer.search.steps import Question, Reply

_NO_ANGLES = np.zeros(0, np.float32)


class Memory(NamedTuple):
    """A segment's keys and values, each by layer."""

    packed: Any
    scales: Floats
    means: Floats
    heard: int  # frames that are no padding


def width_of(folder: Path) -> int:
    return int(np.load(folder / "embedding.npy", "r").shape[1])


class StepDecoder:
    def __init__(self, folder: Path, threads: int = 1) -> None:
        shape = json.loads((folder / "decoder.json").read_bytes())
        self.layers, self.heads = int(shape["layers"]), int(shape["heads"])
        self.embedding, self.positions = np.load(folder / "embedding.npy", "r"), np.load(folder / "positions.npy")
        self.width = int(self.embedding.shape[1])
        shares = np.bincount(shape["aligned"], minlength=self.layers * self.heads) / len(shape["aligned"])
        self.aligned = shares.reshape(self.layers, self.heads).astype(np.float32)
        self.stages = [open_session(folder / f"stage{n}.onnx", threads, False) for n in range(2 * self.layers + 1)]
        self._memories = [open_session(folder / f"memory{n}.onnx", threads, False) for n in range(self.layers)]

    def listen(self, encoded: Floats, heard: int | None = None) -> Memory:
        """From the encoder's output, frames by width."""
        packed = np.empty((self.layers, 2 * self.width, len(encoded)), np.int8)
        scales, means = np.empty((2, self.layers, 2 * self.width), np.float32)
        for layer, session in enumerate(self._memories):
            pack(session.run(None, {"audio": encoded})[0], packed[layer], scales[layer], means[layer])
        return Memory(packed, scales, means, heard or len(encoded))


class Steps:
    """Searches that start together, each over its own memory. None has any effect on another's scores."""

    def __init__(self, decoder: StepDecoder, memories: Sequence[Memory]) -> None:
        self._decoder, self._memories = decoder, memories
        self._past = [np.empty((256, 2 * decoder.width), np.float32) for _ in range(decoder.layers)]
        self._used = self._position = 0
        self._lines = dict.fromkeys(range(len(memories)), np.zeros((1, 0), np.int64))

    def __call__(self, questions: Mapping[int, Question]) -> dict[int, Reply]:
        """By the number of the search."""
        decoder = self._decoder
        bounds = pairwise(accumulate((len(question.tokens) for question in questions.values()), initial=0))
        rows = {number: slice(*bound) for number, bound in zip(questions, bounds, strict=True)}
        state, angles = self._embedded([token for question in questions.values() for token in question.tokens])
        lines, attended = self._continued(questions, rows), np.empty_like(state)
        attentions = {
            number: np.zeros((own.stop - own.start, self._memories[number].packed.shape[2]), np.float32)
            for number, own in rows.items()
        }
        state, projected = decoder.stages[0].run(None, {"state": state})
        for layer in range(decoder.layers):
            attend_to_tokens(projected, angles, decoder.heads, self._past[layer], lines, attended)
            state, queries = decoder.stages[2 * layer + 1].run(None, {"state": state, "attended": attended})
            for number, own in rows.items():
                packed, scales, means = (part[layer] for part in self._memories[number][:3])
                attend_to_audio(
                    queries[own], packed, scales, means, decoder.aligned[layer], attended[own], attentions[number]
                )
            state, projected = decoder.stages[2 * layer + 2].run(None, {"state": state, "attended": attended})
        self._position += 1
        return {
            number: Reply(projected[own], attentions[number][:, : self._memories[number].heard])
            for number, own in rows.items()
        }

    def _embedded(self, tokens: list[int]) -> tuple[Floats, Floats]:
        """With their position added, or else with the angles that stand for it."""
        state, positions = np.asarray(self._decoder.embedding[tokens]), self._decoder.positions
        if positions.ndim == 1:
            return state, positions * np.float32(self._position)
        return state + positions[self._position], _NO_ANGLES

    def _continued(self, questions: Mapping[int, Question], rows: Mapping[int, slice]) -> Ints:
        """For each hypothesis, where the keys and values of its tokens are kept, with room for the new one."""
        earlier = np.vstack([self._lines[number][question.parents] for number, question in questions.items()])
        lines = np.column_stack([earlier, self._used + np.arange(len(earlier))])
        self._lines = {number: lines[own] for number, own in rows.items()}
        if self._used + len(lines) > len(self._past[0]):
            for layer, old in enumerate(self._past):
                self._past[layer] = np.empty((4 * (self._used + len(lines)), old.shape[1]), np.float32)
                self._past[layer][: self._used] = old[: self._used]
        self._used += len(lines)
        return lines
