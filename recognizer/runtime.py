"""ONNX Runtime sessions."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import onnxruntime


def open_session(model: Path, threads: int = 1) -> "onnxruntime.InferenceSession":
    import onnxruntime  # a server needs only the number of cores from here

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.inter_op_num_threads = 1
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(str(model), options, providers=["CPUExecutionProvider"])


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def weight_type() -> str:
    """Signed bytes multiply faster, to the same result; but x86 processors without VNNI saturate on them."""
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        if "_vnni" in next((line for line in lines if line.startswith("flags")), ""):
            return "int8"
    return "uint8"
