"""The ways of adapting Moonshine that are compared. The first is the one that Prelect uses."""

import copy
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from scipy.special import softmax
from torch import Tensor

from adaptation.support.arrays import Floats, Ints
from recognizer.engines.decoder_graph import write_decoder
from recognizer.engines.moonshine import MoonshineEngine
from recognizer.engines.moonshine.files import base_model
from recognizer.engines.moonshine.tuning import read_weights
from recognizer.engines.neural import Tuned
from recognizer.engines.stepping import StepDecoder
from recognizer.engines.updates import updated
from recognizer.voices.examples import Example
from recognizer.voices.fitting import Recipe, fit, prepare
from recognizer.voices.network import Network, fastest_precision

Method = Callable[[MoonshineEngine, Sequence[Example]], Tuned]
_AFTER_ENCODER = Recipe(products="decoder", epochs=6, rate=5e-4, dropout=0.1, masked=0.05, tempo=0)
_NEIGHBOURS, _TEMPERATURE = 8, 0.05
_LEAST_ALIKE, _MOST_TRUST = 0.5, 0.4  # the cosine from which the store has a say, and its share at a cosine of 1


def low_rank_encoder(engine: MoonshineEngine, examples: Sequence[Example], recipe: Recipe | None = None) -> Tuned:
    network = Network(*read_weights(base_model()), fastest_precision())
    return engine.tuned(fit(network, examples, engine.pieces, recipe or Recipe()), "encoder")


class _FrozenEncoder(Network):
    """The whole encoder counts as the front end, so that it runs only once for each example."""

    def front_end(self, samples: Floats) -> Tensor:
        return super().encode(super().front_end(samples))

    def encode(self, frames: Tensor) -> Tensor:
        return frames


def low_rank_decoder(engine: MoonshineEngine, examples: Sequence[Example]) -> Tuned:
    encoder, decoder = read_weights(base_model())
    updates = fit(_FrozenEncoder(encoder, decoder, fastest_precision()), examples, engine.pieces, _AFTER_ENCODER)
    with tempfile.TemporaryDirectory() as folder:
        write_decoder(updated(decoder, "decoder", updates), Path(folder))
        return replace(engine.tuned({}, "decoder"), decoder=StepDecoder(Path(folder)))


class _Transformed(_FrozenEncoder):
    """Each frame is scaled and shifted by channel, and a low-rank image of it is added."""

    def attach(self, pattern: str, rank: int) -> list[Tensor]:
        width = self._embedding.shape[1]
        self.parts = [*torch.zeros(2, width), torch.randn(width, rank) / width**0.5, torch.zeros(rank, width)]
        self.parts = [part.clone().requires_grad_() for part in self.parts]
        return self.parts

    def updates(self, share: float) -> dict[str, tuple[Floats, Floats]]:
        self.share = share
        return {}

    def encode(self, frames: Tensor) -> Tensor:
        scale, shift, down, up = self.parts
        return frames + frames * scale + frames.std() * shift + frames @ down @ up


def output_transform(engine: MoonshineEngine, examples: Sequence[Example]) -> Tuned:
    network, stock = _Transformed(*read_weights(base_model()), fastest_precision()), engine.tuned({}, "transform")
    fit(network, examples, engine.pieces, replace(_AFTER_ENCODER, rate=2e-3))

    def encode(samples: Floats) -> Floats:
        frames = torch.from_numpy(stock.encode(samples))
        return torch.lerp(frames, network.encode(frames), network.share).detach().numpy()

    return replace(stock, encode=encode)


def _unit(states: Floats, mean: Floats) -> Floats:
    return np.asarray((states - mean) / np.linalg.norm(states - mean, axis=1, keepdims=True))


class _WithNeighbours:
    """The decoder's last stage, mixed with the tokens that followed the nearest stored states."""

    def __init__(self, stage: Any, states: Floats, tokens: Ints) -> None:
        self._stage, self._mean, self._tokens = stage, states.mean(axis=0), tokens
        self._keys = _unit(states, self._mean)

    def run(self, outputs: None, feed: dict[str, Floats]) -> list[Floats]:
        states, logprobs = self._stage.run(outputs, feed)
        for row, alike in zip(logprobs, _unit(states, self._mean) @ self._keys.T, strict=True):
            nearest = np.argsort(-alike)[:_NEIGHBOURS]
            trust = _MOST_TRUST * max(0.0, (alike[nearest[0]] - _LEAST_ALIKE) / (1 - _LEAST_ALIKE))
            row += np.log1p(-trust)
            for token, share in zip(self._tokens[nearest], softmax(alike[nearest] / _TEMPERATURE), strict=True):
                row[token] = np.logaddexp(row[token], np.log(trust * share + 1e-30))
        return [states, logprobs]


def nearest_neighbours(engine: MoonshineEngine, examples: Sequence[Example]) -> Tuned:
    network, stock = _FrozenEncoder(*read_weights(base_model()), fastest_precision()), engine.tuned({}, "neighbours")
    prepared = [prepare(network, example, engine.pieces) for example in examples]
    states = torch.cat([network.states(each.frames.float(), each.tokens[:-1])[each.trusted] for each in prepared])
    tokens = torch.cat([each.tokens[1:][each.trusted] for each in prepared])
    decoder = copy.copy(stock.decoder)
    decoder.stages = [*decoder.stages[:-1], _WithNeighbours(decoder.stages[-1], states.numpy(), tokens.numpy())]
    return replace(stock, decoder=decoder)


METHODS: dict[str, Method] = {
    method.__name__: method for method in (low_rank_encoder, low_rank_decoder, output_transform, nearest_neighbours)
}
