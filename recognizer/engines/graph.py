"""A small builder of ONNX graphs for transformer layers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from adaptation.support.arrays import Floats

_MICROSOFT = {"DynamicQuantizeMatMul", "Gelu", "MatMulIntegerToFloat", "MultiHeadAttention", "RotaryEmbedding"}


def quantize(weight: Floats) -> tuple[Any, Floats]:
    """Signed bytes, and a scale for each column.

    Processors without VNNI add each two neighbouring products in 16 bits. No pair's weights exceed 128 together, so
    that sum cannot overflow, and every processor gives the same result.
    """
    largest = np.maximum(weight.max(axis=0), -weight.min(axis=0))
    for pair in range(0, len(weight) - 1, 2):
        np.maximum(largest, np.abs(weight[pair] + weight[pair + 1]), out=largest)
    scale = np.maximum(largest / 127, 1e-12).astype(np.float32)
    steps = weight / scale
    return np.ascontiguousarray(np.round(steps, out=steps), np.int8), scale


def _type(kind: str) -> int:
    return int(helper.np_dtype_to_tensor_dtype(np.dtype(kind)))


class Graph:
    """Values are named by strings. Anything else given as an operand becomes a constant."""

    def __init__(self) -> None:
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []
        self._inputs: list[onnx.ValueInfoProto] = []
        self._outputs: list[onnx.ValueInfoProto] = []
        self._names: dict[str, str] = {}

    def input(self, name: str, shape: Sequence[int | str], kind: str = "float32") -> str:
        self._inputs.append(helper.make_tensor_value_info(name, _type(kind), shape))
        return name

    def output(self, name: str, value: str, kind: str = "float32") -> None:
        self._names[value] = name  # an Identity node would copy the value
        self._outputs.append(helper.make_tensor_value_info(name, _type(kind), None))

    def constant(self, value: Any) -> str:
        array = np.asarray(value)
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(array.astype("f4") if array.dtype.kind == "f" else array, name))
        return name

    def __call__(self, operator: str, *operands: Any, **attributes: Any) -> str:
        """An empty name leaves an optional operand out."""
        names = [operand if isinstance(operand, str) else self.constant(operand) for operand in operands]
        result = f"value{len(self._nodes)}"
        domain = "com.microsoft" if operator in _MICROSOFT else None
        self._nodes.append(helper.make_node(operator, names, [result], domain=domain, **attributes))
        return result

    def linear(self, value: str, weight: Floats, bias: Floats | None) -> str:
        """`value @ weight + bias`, in eight bits."""
        return self("DynamicQuantizeMatMul", value, *quantize(weight), *([] if bias is None else ["", bias]))

    def row_linear(self, value: str, weight: Floats, bias: Floats | None) -> str:
        """The same with a scale for each row, so that no row's result depends on the others."""
        largest = self("Add", self("ReduceMax", self("Abs", value), axes=[-1]), 1e-12)
        step, zero = np.float32(1 / 127), np.uint8(128)
        steps = self("QuantizeLinear", self("Div", value, largest), step, zero)
        quantized, scale = quantize(weight)
        product = self("Mul", self("MatMulIntegerToFloat", steps, quantized, step, scale, zero), largest)
        return product if bias is None else self("Add", product, bias)

    def columns(self, value: str, start: int, end: int) -> str:
        return self("Slice", value, [start], [end], [-1])

    def model(self, name: str) -> onnx.ModelProto:
        for node in self._nodes:
            for names in (node.input, node.output):
                names[:] = [self._names.get(name, name) for name in names]
        graph = helper.make_graph(self._nodes, name, self._inputs, self._outputs, self._constants)
        opsets = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
        return helper.make_model(graph, opset_imports=opsets, ir_version=9)

    def save(self, path: Path) -> None:
        onnx.save(self.model(path.stem), path, save_as_external_data=True, location=f"{path.stem}.weights")
