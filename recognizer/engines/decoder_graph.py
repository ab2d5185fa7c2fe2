"""A transformer decoder, rebuilt from its weights as graphs that suit beam search.

Attention differs from segment to segment, and `attention.py` computes it. Each graph here is a stage between two
attentions, which takes the hypotheses of many segments at once, so that its weights are read once for all of them.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.engines.graph import Graph

_BALANCE = 0.5  # the strength that brings the log probabilities nearest to those in full precision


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
    layers: Iterable[Layer]  # read one at a time, since a large model's do not fit in memory together
    norm: Norm
    heads: int
    # A learned vector for each position; or, in one dimension, the radians a position of each rotated pair in a head.
    positions: Floats
    aligned_heads: list[int] | None = None  # those that follow the audio, counted through the layers; None: all


def side_by_side(*linears: Linear) -> Linear:
    """One product that gives the outputs of all."""
    weight = np.hstack([linear.weight for linear in linears])
    if all(linear.bias is None for linear in linears):
        return Linear(weight)
    biases = (np.zeros(linear.weight.shape[1]) if linear.bias is None else linear.bias for linear in linears)
    return Linear(weight, np.concatenate(list(biases)))


def balanced(norm: Norm, linears: Sequence[Linear], strength: float) -> tuple[Norm, list[Linear]]:
    """The same products, with inputs that suit eight bits: a channel that has small weights is made smaller itself."""
    power = sum(np.einsum("io,io->i", linear.weight, linear.weight) for linear in linears)
    factor = (np.sqrt(power / (np.mean(power) + 1e-30)) + 1e-6) ** strength
    scaled = Norm(norm.scale * factor, None if norm.bias is None else norm.bias * factor)
    return scaled, [Linear(linear.weight / factor[:, None], linear.bias) for linear in linears]


def normalized(graph: Graph, state: str, norm: Norm) -> str:
    parameters = [norm.scale] if norm.bias is None else [norm.scale, norm.bias]
    return graph("LayerNormalization", state, *parameters, axis=-1, epsilon=1e-5)


def write_decoder(weights: DecoderWeights, folder: Path) -> None:
    """For each layer, a graph from the encoder's output to its keys and values, and two stages; then a last stage."""
    width, count = weights.embedding.shape[1], 0
    stage = _Stage(width, None)
    for count, layer in enumerate(weights.layers, 1):
        memory, both = Graph(), side_by_side(layer.cross.key, layer.cross.value)
        memory.output("memory", memory.linear(memory.input("audio", ["frames", width]), both.weight, both.bias))
        memory.save(folder / f"memory{count - 1}.onnx")
        asked = side_by_side(layer.own.query, layer.own.key, layer.own.value)
        stage.save(stage.project(layer.own.norm, asked), folder / f"stage{2 * count - 2}.onnx")
        stage = _Stage(width, layer.own.out)
        stage.save(stage.project(layer.cross.norm, layer.cross.query), folder / f"stage{2 * count - 1}.onnx")
        stage = _Stage(width, layer.cross.out)
        stage.feed_forward(layer)
    logits = stage.project(weights.norm, Linear(weights.embedding.T))
    stage.save(stage.graph("LogSoftmax", logits, axis=-1), folder / f"stage{2 * count}.onnx")
    np.save(folder / "embedding.npy", weights.embedding.astype(np.float32, copy=False))
    np.save(folder / "positions.npy", weights.positions.astype(np.float32))
    aligned = weights.aligned_heads or list(range(weights.heads * count))
    (folder / "decoder.json").write_text(json.dumps({"layers": count, "heads": weights.heads, "aligned": aligned}))


class _Stage:
    """In: each hypothesis's state, and what the attention before gave. Out: its state, and what the next one needs."""

    def __init__(self, width: int, out: Linear | None) -> None:
        self.graph = graph = Graph()
        self.state = graph.input("state", ["rows", width])
        if out:
            self.state = graph("Add", self.state, self.linear(graph.input("attended", ["rows", width]), out))
        else:
            self.state = graph("Identity", self.state)

    def linear(self, value: str, linear: Linear) -> str:
        return self.graph.row_linear(value, linear.weight, linear.bias)

    def project(self, norm: Norm, linear: Linear) -> str:
        norm, (linear,) = balanced(norm, [linear], _BALANCE)
        return self.linear(normalized(self.graph, self.state, norm), linear)

    def feed_forward(self, layer: Layer) -> None:
        graph, inner = self.graph, len(layer.down.weight)
        both = self.project(layer.norm, layer.up)
        if layer.up.weight.shape[1] == inner:
            active = graph("Gelu", both)
        else:
            gate = graph.columns(both, inner, 2 * inner)
            active = graph("Mul", graph.columns(both, 0, inner), graph("Mul", gate, graph("Sigmoid", gate)))
        self.state = graph("Add", self.state, self.linear(active, layer.down))

    def save(self, projected: str, path: Path) -> None:
        self.graph.output("next_state", self.state)
        self.graph.output("projected", projected)
        self.graph.save(path)
