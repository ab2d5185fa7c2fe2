"""Drafts by onnx-asr, which runs Parakeet, Canary and others."""

import importlib.util
import json
from pathlib import Path

import numpy as np
import onnxruntime

from adaptation.errors import PrelectError
from recognizer.audio.segments import Segment
from recognizer.drafts.drafting import Phrase
from recognizer.engines.base import Hardware
from recognizer.journal import digest

_PROVIDERS = {"cpu": "CPUExecutionProvider", "cuda": "CUDAExecutionProvider"}
_NO_CUDA = "ONNX Runtime finds no CUDA device; install onnxruntime-gpu in place of onnxruntime, or use --device cpu"


def check(name: str) -> None:
    if not importlib.util.find_spec("onnx_asr"):
        raise PrelectError("onnx-asr is not installed; run pip install '.[onnx-asr]' in Prelect's folder")
    if not name or name.startswith(("/", ".", "~")) or Path(name).is_dir():
        _model_type(Path(name).expanduser())


def _model_type(folder: Path) -> str:
    try:
        return str(json.loads((folder / "config.json").read_bytes())["model_type"])
    except (OSError, ValueError, LookupError, TypeError):
        raise PrelectError(
            f"{folder} has no config.json with a model_type; give a model's folder, "
            "or a name such as nemo-parakeet-tdt-0.6b-v3"
        ) from None


class Drafter:
    longest = 30.0
    parallel = 1

    def __init__(self, name: str, hardware: Hardware) -> None:
        import onnx_asr

        provider, folder = _PROVIDERS[hardware.device], Path(name).expanduser()
        if provider not in onnxruntime.get_available_providers():
            raise PrelectError(_NO_CUDA)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = hardware.threads, 3
        files = sorted(folder.glob("*.onnx")) if folder.is_dir() else []
        eight_bits = bool(files) and all(path.name.endswith(".int8.onnx") for path in files if "model" in path.name)
        model, path = (_model_type(folder), folder) if folder.is_dir() else (name, None)
        try:
            self._model = onnx_asr.load_model(
                model, path, quantization="int8" if eight_bits else None, sess_options=options, providers=[provider]
            )
        except Exception as error:  # the library, ONNX Runtime and the hub's client each have errors of their own
            cause = " ".join(str(error).split())[:160]
            raise PrelectError(
                f"onnx-asr cannot load {name} ({cause}); check the name, its files and the network"
            ) from None
        sessions = [part for part in vars(self._model.asr).values() if isinstance(part, onnxruntime.InferenceSession)]
        if sessions and all(provider not in session.get_providers() for session in sessions):
            raise PrelectError(_NO_CUDA)  # it would go on without the device, and say nothing
        self.identity = digest("onnx-asr", name, [(path.name, path.stat().st_mtime_ns) for path in files])

    def phrases(self, segment: Segment, language: str | None) -> list[Phrase]:
        text = self._model.recognize(np.asarray(segment.samples, np.float32), language=language)
        return [(text, 0.0, segment.duration)]
