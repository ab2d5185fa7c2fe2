"""Running the graphs of `decoder_graph` over one segment."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.runtime import open_session
from recognizer.search.beam import Step


class StepDecoder:
    def __init__(self, folder: Path) -> None:
        self._memory, self._step = open_session(folder / "memory.onnx"), open_session(folder / "step.onnx")
        self._memory_names = [output.name for output in self._memory.get_outputs()]
        self._past_names = [output.name.removeprefix("next_") for output in self._step.get_outputs()[2:]]
        _, heads, _, width = next(given.shape for given in self._step.get_inputs() if given.name == "past_key0")
        self._nothing = np.zeros((1, heads, 0, width), np.float32)

    def listen(self, encoded: Floats, heard: int | None = None) -> Step:
        """The step function for a segment's encoder output (frames, width), of which `heard` frames are no padding."""
        feed = dict(zip(self._memory_names, self._memory.run(None, {"audio": encoded}), strict=True))
        feed |= dict.fromkeys(self._past_names, self._nothing)

        def step(tokens: Sequence[int], parents: Sequence[int]) -> tuple[Floats, Floats]:
            position = np.array([feed["past_key0"].shape[2]], np.float32)
            feed.update(tokens=np.array(tokens, np.int64), parents=np.array(parents, np.int64), position=position)
            logprobs, attention, *past = self._step.run(None, feed)
            feed.update(zip(self._past_names, past, strict=True))
            return logprobs, attention[:, :heard]

        return step
