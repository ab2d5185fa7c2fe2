"""Converting Moonshine's graphs, once, into faster ones.

As shipped, the decoder dequantizes and transposes every weight at every step, and hides its attention.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from onnx import numpy_helper

from adaptation.support.arrays import Floats
from recognizer.engines.decoder_graph import Attention, DecoderWeights, Layer, Linear, Norm, write_decoder
from recognizer.engines.moonshine.encoder_graph import EncoderLayer, EncoderWeights, encoder_graph
from recognizer.engines.moonshine.files import read_pieces, shortlist

_HEADS = 8


def convert(source: Path, target: Path) -> None:
    np.save(target / "tokens.npy", shortlist(read_pieces(source / "tokenizer.bin")))
    write_decoder(read_decoder(source, target), target)
    encoder = _as_onnx(source / "encoder_model.ort", target)
    if any(tensor.name == "conv2.weight_zero_point" and tensor.data_type == 1 for tensor in encoder.graph.initializer):
        encoder_graph(_encoder_weights(encoder.graph)).save(target / "encoder.onnx")
    else:  # tiny's already multiplies in eight bits
        onnx.save(encoder, target / "encoder.onnx")


def read_decoder(source: Path, scratch: Path) -> DecoderWeights:
    """With only the tokens that English needs."""
    decoder = _decoder_weights(_as_onnx(source / "decoder_model_merged.ort", scratch).graph)
    tokens = shortlist(read_pieces(source / "tokenizer.bin"))
    return replace(decoder, embedding=decoder.embedding[tokens], layers=list(decoder.layers))


def read_encoder(source: Path, scratch: Path) -> EncoderWeights:
    """Only of Moonshine base."""
    return _encoder_weights(_as_onnx(source / "encoder_model.ort", scratch).graph)


def _as_onnx(source: Path, scratch: Path) -> onnx.ModelProto:
    path = scratch / "unpacked.onnx"
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.optimized_model_filepath = str(path)
    options.add_session_config_entry("session.save_model_format", "ONNX")
    onnxruntime.InferenceSession(str(source), options, providers=["CPUExecutionProvider"])
    model = onnx.load(path)
    path.unlink()
    return model


def _constants(*graphs: onnx.GraphProto) -> dict[str, Floats]:
    """Every constant, with each quantized weight also in full precision under the name that products use."""
    values = {tensor.name: numpy_helper.to_array(tensor) for graph in graphs for tensor in graph.initializer}
    for name in [name.removesuffix("_quantized") for name in values if name.endswith("_quantized")]:
        steps, scale, zero = (values[f"{name}_{part}"] for part in ("quantized", "scale", "zero_point"))
        if zero.dtype.kind == "f":  # base adds an offset; tiny has ONNX's usual zero point
            values[f"{name}_add_tensor"] = steps * scale + zero
        else:
            values[f"{name}_quantized"] = (steps.astype(np.float32) - zero) * scale
    return values


class _Finder:
    """Weights by their own names, or by those of the nodes that use them."""

    def __init__(self, nodes: Sequence[onnx.NodeProto], values: dict[str, Floats], prefix: str) -> None:
        self._nodes, self.values, self._prefix = nodes, values, prefix
        self.layers = range(sum("input_layernorm.weight" in name for name in values))

    def operand(self, pattern: str, dimensions: int) -> Floats:
        names = (name for node in self._nodes if re.search(pattern, node.name) for name in node.input)
        found = (self.values[name] for name in names if name in self.values)
        return next(value for value in found if value.ndim == dimensions and value.dtype.kind == "f")

    def norm(self, path: str) -> Norm:
        return Norm(
            next(value for name, value in self.values.items() if name.startswith(f"{self._prefix}{path}.weight"))
        )

    def linear(self, layer: int, path: str) -> Linear:
        pattern = rf"layers\.{layer}\.{path.replace('/', '.')}\.bias"
        bias = next((value for name, value in self.values.items() if re.search(pattern, name)), None)
        return Linear(self.operand(rf"layers\.{layer}/{path}/MatMul", 2), bias)

    def attention(self, layer: int, kind: str, norm: str) -> Attention:
        parts = (self.linear(layer, f"{kind}/{part}") for part in ("q_proj", "k_proj", "v_proj", "(dense|o_proj)"))
        return Attention(self.norm(f"layers.{layer}.{norm}"), *parts)

    def feed_forward(self, layer: int, norm: str) -> tuple[Norm, Linear, Linear]:
        up, down = self.linear(layer, "mlp/(up_proj|fc1)"), self.linear(layer, "mlp/(down_proj|fc2)")
        return self.norm(f"layers.{layer}.{norm}"), up, down


def _decoder_weights(graph: onnx.GraphProto) -> DecoderWeights:
    branches = {branch.name: branch.g for node in graph.node if node.op_type == "If" for branch in node.attribute}
    first_step = branches["else_branch"].node  # which uses every weight
    find = _Finder(first_step, _constants(graph, *branches.values()), "model.decoder.")
    layers = (
        Layer(
            find.attention(layer, "self_attn", "input_layernorm"),
            find.attention(layer, "encoder_attn", "post_attention_layernorm"),
            *find.feed_forward(layer, "final_layernorm"),
        )
        for layer in find.layers
    )
    angles = find.operand("rotary_emb", 3).ravel()
    return DecoderWeights(find.operand("embed_tokens/Gather", 2), layers, find.norm("norm"), _HEADS, angles)


def _encoder_weights(graph: onnx.GraphProto) -> EncoderWeights:
    find = _Finder(graph.node, _constants(graph), "")
    layers = [
        EncoderLayer(
            find.attention(layer, "self_attn", "input_layernorm"), *find.feed_forward(layer, "post_attention_layernorm")
        )
        for layer in find.layers
    ]
    convolutions = [
        Linear(find.operand(f"conv{number}/Conv", 3), find.values.get(f"conv{number}.bias")) for number in (1, 2, 3)
    ]
    group = Norm(find.operand("groupnorm/Mul", 2).ravel(), find.operand("groupnorm/Add", 2).ravel())
    angles = find.operand("rotary_emb", 3).ravel()
    return EncoderWeights(convolutions, group, layers, find.norm("layer_norm"), _HEADS, angles)
