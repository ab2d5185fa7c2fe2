"""CAM++ (Wang et al. 2023), built as an ONNX graph from 3D-Speaker's checkpoint.

In: windows by frames by 80 filterbanks, each window less its mean. Out: 192 numbers for each window.
A window has at most 200 frames. The network pools its context over stretches of that length and over the whole
window, and so the two are the same here.
"""

from pathlib import Path

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.engines.graph import Graph
from recognizer.weights.checkpoints import read_checkpoint

_BLOCKS = (12, 1), (24, 2), (16, 2)  # the layers of each, and their dilation
_EPSILON = 1e-5


def convert(checkpoint: Path, target: Path) -> None:
    _Builder(read_checkpoint(checkpoint)).build().save(target / "embedder.onnx")


class _Builder:
    """After the front end, values are windows by frames by channels."""

    def __init__(self, tensors: dict[str, Floats]) -> None:
        self.tensors, self.graph = tensors, Graph()

    def build(self) -> Graph:
        graph = self.graph
        bands = graph("Transpose", graph.input("frames", ["windows", "frames", 80]), perm=[0, 2, 1])
        planes = graph("Reshape", self.front_end(graph("Unsqueeze", bands, [1])), [0, 320, -1])
        first = self.convolved(planes, "xvector.tdnn.linear", "xvector.tdnn.nonlinear.batchnorm", [2])
        state = graph("Transpose", graph("Relu", first), perm=[0, 2, 1])
        for block, (layers, dilation) in enumerate(_BLOCKS, 1):
            for layer in range(1, layers + 1):
                grown = self.dense_layer(state, f"xvector.block{block}.tdnnd{layer}", dilation)
                state = graph("Concat", state, grown, axis=2)
            state = self.activated(state, f"xvector.transit{block}.nonlinear.batchnorm")
            state = graph.linear(state, self.matrix(f"xvector.transit{block}.linear"), None)
        statistics = self.pooled(self.activated(state, "xvector.out_nonlinear.batchnorm"))
        scale, shift = self.norm("xvector.dense.nonlinear.batchnorm")
        graph.output("embedding", graph("Gemm", statistics, self.matrix("xvector.dense.linear") * scale, shift))
        return graph

    def norm(self, name: str) -> tuple[Floats, Floats]:
        """A batch normalization, as a scale and a shift for each channel."""
        scale = self.tensors.get(f"{name}.weight", 1) / np.sqrt(self.tensors[f"{name}.running_var"] + _EPSILON)
        return scale, self.tensors.get(f"{name}.bias", 0) - scale * self.tensors[f"{name}.running_mean"]

    def matrix(self, name: str) -> Floats:
        """A convolution over time, as taps and inputs by outputs."""
        weight = self.tensors[f"{name}.weight"]
        return weight.transpose(2, 1, 0).reshape(-1, len(weight))

    def activated(self, state: str, norm: str) -> str:
        scale, shift = self.norm(norm)
        return self.graph("Relu", self.graph("Add", self.graph("Mul", state, scale), shift))

    def convolved(self, planes: str, name: str, norm: str, strides: list[int]) -> str:
        weight, (scale, shift) = self.tensors[f"{name}.weight"], self.norm(norm)
        pads = [size // 2 for size in weight.shape[2:]] * 2
        return self.graph("Conv", planes, (weight.T * scale).T, shift, strides=strides, pads=pads)

    def front_end(self, planes: str) -> str:
        """Residual convolutions over frequency and time, which halve the frequencies three times."""
        graph = self.graph
        planes = graph("Relu", self.convolved(planes, "head.conv1", "head.bn1", [1, 1]))
        for name in ("head.layer1.0", "head.layer1.1", "head.layer2.0", "head.layer2.1"):
            halves = name.endswith("0")
            strides = [2, 1] if halves else [1, 1]
            inner = graph("Relu", self.convolved(planes, f"{name}.conv1", f"{name}.bn1", strides))
            if halves:
                planes = self.convolved(planes, f"{name}.shortcut.0", f"{name}.shortcut.1", strides)
            planes = graph("Relu", graph("Add", self.convolved(inner, f"{name}.conv2", f"{name}.bn2", [1, 1]), planes))
        return graph("Relu", self.convolved(planes, "head.conv2", "head.bn2", [2, 1]))

    def dense_layer(self, state: str, name: str, dilation: int) -> str:
        """32 more channels: a convolution over three frames, masked by what the whole window is like."""
        graph, (scale, shift) = self.graph, self.norm(f"{name}.nonlinear2.batchnorm")
        active = self.activated(state, f"{name}.nonlinear1.batchnorm")
        narrow = graph("Relu", graph.linear(active, self.matrix(f"{name}.linear1") * scale, shift))
        padded = graph("Pad", narrow, [0, dilation, 0, 0, dilation, 0])
        before, after = (
            graph("Slice", padded, [0], [-2 * dilation], [1]),
            graph("Slice", padded, [2 * dilation], [1 << 30], [1]),
        )
        local = graph.linear(
            graph("Concat", before, narrow, after, axis=2), self.matrix(f"{name}.cam_layer.linear_local"), None
        )
        mask = graph("Mul", graph("ReduceMean", narrow, axes=[1]), 2.0)
        for part, activation in ((f"{name}.cam_layer.linear1", "Relu"), (f"{name}.cam_layer.linear2", "Sigmoid")):
            mask = graph(
                activation, graph("Add", graph("MatMul", mask, self.matrix(part)), self.tensors[f"{part}.bias"])
            )
        return graph("Mul", local, mask)

    def pooled(self, state: str) -> str:
        """Each channel's mean and standard deviation."""
        graph = self.graph
        mean = graph("ReduceMean", state, axes=[1])
        frames = graph("Cast", graph("Gather", graph("Shape", state), 1), to=1)
        variance = graph(
            "Div", graph("ReduceSumSquare", graph("Sub", state, mean), axes=[1]), graph("Sub", frames, 1.0)
        )
        return graph("Flatten", graph("Concat", mean, graph("Sqrt", variance), axis=2))
