"""Converting Moonshine's graphs, once, into faster ones.

As shipped, the decoder dequantizes and transposes every weight at every step, and hides its attention.
"""

import re
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from onnx import helper, numpy_helper

from adaptation.support.arrays import Floats
from recognizer.engines.decoder_graph import Attention, DecoderWeights, Layer, Linear, Norm, memory_graph, step_graph
from recognizer.engines.graph import quantize

_HEADS = 8


def convert(source: Path, target: Path) -> None:
    weights = _decoder_weights(_as_onnx(source / "decoder_model_merged.ort", target).graph)
    memory_graph(weights).save(target / "memory.onnx")
    step_graph(weights).save(target / "step.onnx")
    encoder = _as_onnx(source / "encoder_model.ort", target)
    _fold_weights(encoder.graph)
    onnx.save(encoder, target / "encoder.onnx")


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


def _decoder_weights(graph: onnx.GraphProto) -> DecoderWeights:
    branches = {branch.name: branch.g for node in graph.node if node.op_type == "If" for branch in node.attribute}
    values = _constants(graph, *branches.values())
    nodes = branches["else_branch"].node  # the first step, which uses every weight

    def named(pattern: str) -> Floats | None:
        return next((value for name, value in values.items() if re.search(pattern, name)), None)

    def operand(pattern: str, dimensions: int) -> Floats:
        names = (name for node in nodes if re.search(pattern, node.name) for name in node.input if name in values)
        return next(
            values[name] for name in names if values[name].ndim == dimensions and values[name].dtype.kind == "f"
        )

    def norm(path: str) -> Norm:
        return Norm(next(value for name, value in values.items() if name.startswith(f"model.decoder.{path}.weight")))

    def linear(layer: int, path: str) -> Linear:
        return Linear(
            operand(rf"layers\.{layer}/{path}/MatMul", 2), named(rf"layers\.{layer}\.{path.replace('/', '.')}\.bias")
        )

    def attention(layer: int, kind: str, norm_name: str) -> Attention:
        parts = (linear(layer, f"{kind}/{part}") for part in ("q_proj", "k_proj", "v_proj", "(dense|o_proj)"))
        return Attention(norm(f"layers.{layer}.{norm_name}"), *parts)

    layers = tuple(
        Layer(
            attention(layer, "self_attn", "input_layernorm"),
            attention(layer, "encoder_attn", "post_attention_layernorm"),
            norm(f"layers.{layer}.final_layernorm"),
            linear(layer, "mlp/(up_proj|fc1)"),
            linear(layer, "mlp/(down_proj|fc2)"),
        )
        for layer in range(sum("input_layernorm.weight" in name for name in values))
    )
    return DecoderWeights(
        operand("embed_tokens/Gather", 2), layers, norm("norm"), _HEADS, operand("rotary_emb", 3).ravel()
    )


def _fold_weights(graph: onnx.GraphProto) -> None:
    """Replace the nodes that dequantize weights by their results, and make products with weights eight-bit."""
    values = {name: value for name, value in _constants(graph).items() if name.endswith("_add_tensor")}
    nodes = [node for node in graph.node if not re.search("_(cast|mul|add)_tensor$", node.output[0])]
    for node in nodes:
        if node.op_type == "MatMul" and node.input[1] in values:
            names = [f"{node.input[1]}_{part}" for part in ("bytes", "scales", "zeros")]
            values.update(zip(names, quantize(values[node.input[1]]), strict=True))
            node.CopyFrom(
                helper.make_node("DynamicQuantizeMatMul", [node.input[0], *names], node.output, domain="com.microsoft")
            )
    used = {name for node in nodes for name in node.input}
    constants = [*graph.initializer, *(numpy_helper.from_array(value, name) for name, value in values.items())]
    kept = [tensor for tensor in constants if tensor.name in used]
    graph.CopyFrom(helper.make_graph(nodes, graph.name, graph.input, graph.output, kept))
