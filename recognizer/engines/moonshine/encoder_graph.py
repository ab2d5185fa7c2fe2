"""Moonshine's encoder, rebuilt from its weights with fused attention and eight-bit products."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.engines.decoder_graph import Attention, Linear, Norm, balanced, normalized
from recognizer.engines.graph import Graph

_MOST_FRAMES = 2048  # 49 seconds


@dataclass(frozen=True)
class EncoderLayer:
    attention: Attention
    norm: Norm
    up: Linear
    down: Linear


@dataclass(frozen=True)
class EncoderWeights:
    convolutions: list[Linear]  # each weight is outputs by inputs by taps
    group: Norm  # after the first of them, over all its frames and channels
    layers: list[EncoderLayer]
    norm: Norm
    heads: int
    angles: Floats  # the radians a position of each rotated pair in a head


def encoder_graph(weights: EncoderWeights) -> Graph:
    """In: one row of samples. Out: one row of frames by width."""
    graph = Graph()
    state = _front_end(graph, graph.input("input_values", [1, "samples"]), weights)
    angles = np.outer(np.arange(_MOST_FRAMES), weights.angles)
    rotation = graph.constant([0]), graph.constant(np.cos(angles)), graph.constant(np.sin(angles))
    rotated = {"interleaved": 1, "num_heads": weights.heads, "rotary_embedding_dim": 2 * len(weights.angles)}
    for layer in weights.layers:
        own = layer.attention
        norm, parts = balanced(own.norm, [own.query, own.key, own.value], 1.0)
        normed = normalized(graph, state, norm)
        query, key, value = (graph.linear(normed, part.weight, part.bias) for part in parts)
        query, key = (graph("RotaryEmbedding", part, *rotation, **rotated) for part in (query, key))
        attended = graph("MultiHeadAttention", query, key, value, num_heads=weights.heads)
        state = graph("Add", state, graph.linear(attended, own.out.weight, own.out.bias))
        norm, (up,) = balanced(layer.norm, [layer.up], 1.0)
        active = graph("Gelu", graph.linear(normalized(graph, state, norm), up.weight, up.bias))
        state = graph("Add", state, graph.linear(active, layer.down.weight, layer.down.bias))
    graph.output("encoded", normalized(graph, state, weights.norm))
    return graph


def _front_end(graph: Graph, samples: str, weights: EncoderWeights) -> str:
    first, second, third = weights.convolutions
    planes = graph("Tanh", graph("Conv", graph("Unsqueeze", samples, [1]), first.weight, strides=[64]))
    flat = graph("InstanceNormalization", graph("Reshape", planes, [1, 1, -1]), [1.0], [0.0], epsilon=1e-5)
    frames = graph("Transpose", graph("Reshape", flat, [len(first.weight), -1]))
    assert weights.group.bias is not None
    shift = second.weight.sum(axis=2) @ weights.group.bias + second.bias
    scaled = second.weight * weights.group.scale[:, None]
    # Channels differ widely in size. Evened out, and with a scale for each row, they can do with eight bits.
    balance = np.sqrt((scaled**2).mean(axis=(0, 2))) + 1e-12
    frames = graph("Mul", frames, balance)
    frames = _strided(graph, frames, scaled / balance[:, None], 3, graph.row_linear)
    frames = graph("Gelu", graph("Add", frames, shift))
    frames = _strided(graph, frames, third.weight, 2, lambda rows, weight, _: graph("MatMul", rows, weight))
    return graph("Unsqueeze", graph("Gelu", graph("Add", frames, third.bias)), [0])


def _strided(
    graph: Graph, frames: str, weight: Floats, stride: int, product: Callable[[str, Floats, None], str]
) -> str:
    """A convolution over frames by channels, whose taps are a multiple of the stride and one more.

    With each `stride` frames as one row, it is a sum of products with neighbouring rows.
    """
    outputs, channels, taps = weight.shape
    matrix, width, reach = weight.transpose(2, 1, 0).reshape(-1, outputs), stride * channels, taps // stride
    count = graph("Div", graph("Sub", graph("Slice", graph("Shape", frames), [0], [1]), [1]), [stride])
    rows = graph("Reshape", graph("Slice", frames, [0], graph("Mul", count, [stride])), [-1, width])
    total = product(graph("Slice", frames, [taps - 1], [1 << 30], [0], [stride]), matrix[reach * width :], None)
    for row in range(reach):
        part = product(rows, matrix[row * width : (row + 1) * width], None)
        total = graph("Add", total, graph("Slice", part, [row], [row + 1 - reach or 1 << 30]))
    return total
