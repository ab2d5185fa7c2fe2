"""A transformer decoder, rebuilt from its weights as two graphs that suit beam search.

The memory graph turns the encoder's output into each layer's keys and values, once a segment. The step graph advances
all hypotheses by one token; they share that memory, and its attention over the audio is an output, for word times.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.engines.graph import Graph
from recognizer.runtime import weight_type

_INT64 = 7  # in ONNX's numbering of types


@dataclass(frozen=True)
class Linear:
    weight: Floats  # inputs by outputs
    bias: Floats | None = None


@dataclass(frozen=True)
class Norm:
    scale: Floats
    bias: Floats | None = None


@dataclass(frozen=True)
class Attention:
    norm: Norm
    query: Linear
    key: Linear
    value: Linear
    out: Linear


@dataclass(frozen=True)
class Layer:
    own: Attention  # over the tokens so far
    cross: Attention  # over the audio
    norm: Norm
    up: Linear  # twice as wide as `down` takes: values, then their gates; otherwise GELU applies
    down: Linear


@dataclass(frozen=True)
class DecoderWeights:
    embedding: Floats  # tokens by width; also the output projection
    layers: tuple[Layer, ...]
    norm: Norm
    heads: int
    # A learned vector for each position; or, in one dimension, the radians a position of each rotated pair in a head.
    positions: Floats
    aligned_heads: list[int] | None = None  # those that follow the audio, counted through the layers; None: all

    @property
    def width(self) -> int:
        return int(self.embedding.shape[1])

    @property
    def head_width(self) -> int:
        return self.width // self.heads


def memory_graph(weights: DecoderWeights) -> Graph:
    """Out: for each layer, keys (heads, head width, frames) and values (heads, frames, head width).

    Every step reads them all, so they are bytes, each column with a scale of its own. Columns are centred: the keys'
    means change no attention, and the values' are added again.
    """
    graph, heads, head_width = Graph(), weights.heads, weights.head_width
    audio, zero = graph.input("audio", ["frames", weights.width]), _zero()
    for number, layer in enumerate(weights.layers):
        for name, linear, axes in (("key", layer.cross.key, [1, 2, 0]), ("value", layer.cross.value, [1, 0, 2])):
            projected = graph.linear(audio, linear.weight, linear.bias)
            mean = graph("ReduceMean", projected, axes=[0], keepdims=0)
            centred = graph("Sub", projected, mean)
            scale = graph(
                "Add", graph("Div", graph("ReduceMax", graph("Abs", centred), axes=[0], keepdims=0), 127.0), 1e-9
            )
            steps = graph("QuantizeLinear", graph("Div", centred, scale), 1.0, zero)
            split = graph("Transpose", graph("Reshape", steps, [-1, heads, head_width]), perm=axes)
            graph.output(f"audio_{name}{number}", split, weight_type())
            graph.output(f"audio_{name}_scale{number}", scale)
        graph.output(f"audio_value_mean{number}", mean)
    return graph


def _zero() -> Any:
    return np.array(128 * (weight_type() == "uint8"), weight_type())


def step_graph(weights: DecoderWeights) -> Graph:
    """Out: log probabilities (beam, tokens), attention (beam, frames), then each layer's keys and values so far."""
    return _Step(weights).build()


class _Step:
    def __init__(self, weights: DecoderWeights) -> None:
        self.weights = weights
        self.graph = graph = Graph()
        self.tokens = graph.input("tokens", ["beam"], "int64")
        self.parents = graph.input("parents", ["beam"], "int64")  # which row of the past each one continues
        self.position = graph.input("position", [1])
        self.rotary = weights.positions.ndim == 1
        if self.rotary:
            pairs = np.pad(weights.positions, (0, weights.head_width // 2 - len(weights.positions)))
            angles = graph("Mul", self.position, np.repeat(pairs, 2))
            self.cos = graph("Cos", angles)
            self.sin = graph("Mul", graph("Sin", angles), np.tile([-1.0, 1.0], len(pairs)))
        self.past: dict[str, str] = {}
        self.attention: list[str] = []
        self.aligned = weights.aligned_heads or range(weights.heads * len(weights.layers))

    def build(self) -> Graph:
        graph, weights = self.graph, self.weights
        state = graph("Gather", weights.embedding, self.tokens)
        if not self.rotary:
            state = graph("Add", state, graph("Gather", weights.positions, graph("Cast", self.position, to=_INT64)))
        for number, layer in enumerate(weights.layers):
            state = graph("Add", state, self.attend_to_tokens(state, layer.own, number))
            state = graph("Add", state, self.attend_to_audio(state, layer.cross, number))
            state = graph("Add", state, self.feed_forward(state, layer))
        logits = self.linear(self.norm(state, weights.norm), Linear(weights.embedding.T))
        graph.output("logprobs", graph("LogSoftmax", logits, axis=-1))
        summed = graph("ReduceSum", graph("Concat", *self.attention, axis=0), [0], keepdims=0)
        graph.output("attention", graph("Div", summed, float(len(self.aligned))))
        for name, value in self.past.items():
            graph.output(f"next_{name}", value)
        return graph

    def norm(self, state: str, norm: Norm) -> str:
        parameters = [norm.scale] if norm.bias is None else [norm.scale, norm.bias]
        return self.graph("LayerNormalization", state, *parameters, axis=-1, epsilon=1e-5)

    def linear(self, state: str, linear: Linear) -> str:
        return self.graph.linear(state, linear.weight, linear.bias)

    def rotate(self, heads: str) -> str:
        if not self.rotary:
            return heads
        graph = self.graph
        swapped = graph("Gather", heads, np.arange(self.weights.head_width) ^ 1, axis=3)
        return graph("Add", graph("Mul", heads, self.cos), graph("Mul", swapped, self.sin))

    def remember(self, name: str, latest: str) -> str:
        past = self.graph.input(name, ["earlier_beam", self.weights.heads, "length", self.weights.head_width])
        self.past[name] = self.graph("Concat", self.graph("Gather", past, self.parents), latest, axis=2)
        return self.past[name]

    def softmax(self, query: str, keys: str) -> str:
        scores = self.graph("Mul", self.graph("MatMul", query, keys), self.weights.head_width**-0.5)
        return self.graph("Softmax", scores, axis=-1)

    def attend_to_tokens(self, state: str, attention: Attention, number: int) -> str:
        graph, normed = self.graph, self.norm(state, attention.norm)
        query, key, value = (
            graph("Reshape", self.linear(normed, linear), [-1, self.weights.heads, 1, self.weights.head_width])
            for linear in (attention.query, attention.key, attention.value)
        )
        keys, values = self.remember(f"past_key{number}", self.rotate(key)), self.remember(f"past_value{number}", value)
        mixed = graph("MatMul", self.softmax(self.rotate(query), graph("Transpose", keys, perm=[0, 1, 3, 2])), values)
        return self.linear(graph("Reshape", mixed, [-1, self.weights.width]), attention.out)

    def attend_to_audio(self, state: str, attention: Attention, number: int) -> str:
        graph, heads, head_width = self.graph, self.weights.heads, self.weights.head_width
        key_scale, value_scale, value_mean = (
            graph.input(f"audio_{name}{number}", [self.weights.width])
            for name in ("key_scale", "value_scale", "value_mean")
        )
        keys = graph.input(f"audio_key{number}", [heads, head_width, "frames"], weight_type())
        values = graph.input(f"audio_value{number}", [heads, "frames", head_width], weight_type())
        query = graph("Mul", self.linear(self.norm(state, attention.norm), attention.query), key_scale)
        query = graph("Transpose", graph("Reshape", query, [-1, heads, head_width]), perm=[1, 0, 2])
        shares = graph("Softmax", graph("DynamicQuantizeMatMul", query, keys, head_width**-0.5, _zero()), axis=-1)
        if own := [head % heads for head in self.aligned if head // heads == number]:
            self.attention.append(
                graph("ReduceSum", shares if len(own) == heads else graph("Gather", shares, own), [0])
            )
        mixed = graph("DynamicQuantizeMatMul", shares, values, 1.0, _zero())
        mixed = graph("Reshape", graph("Transpose", mixed, perm=[1, 0, 2]), [-1, self.weights.width])
        return self.linear(graph("Add", graph("Mul", mixed, value_scale), value_mean), attention.out)

    def feed_forward(self, state: str, layer: Layer) -> str:
        graph, inner = self.graph, len(layer.down.weight)
        both = self.linear(self.norm(state, layer.norm), layer.up)
        if layer.up.weight.shape[1] == inner:
            return self.linear(graph("Gelu", both), layer.down)
        gate = graph.columns(both, inner, 2 * inner)
        gated = graph("Mul", graph.columns(both, 0, inner), graph("Mul", gate, graph("Sigmoid", gate)))
        return self.linear(gated, layer.down)
