"""Running CTranslate2 on a graphics card."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import ctranslate2

from adaptation.errors import PrelectError

COMPUTE_TYPES = {"cpu": "int8", "cuda": "auto"}  # `auto` is the fastest that the card has


def require_device(device: str) -> None:
    if device == "cuda" and not ctranslate2.get_cuda_device_count():
        raise PrelectError("no CUDA device was found; check the NVIDIA driver with nvidia-smi, or use --device cpu")


@contextmanager
def device_errors() -> Iterator[None]:
    """CUDA's libraries are loaded only at the first use, and a card's memory may run out at any."""
    try:
        yield
    except RuntimeError as error:
        if not re.search("cuda|cublas|cudnn", str(error), re.IGNORECASE):
            raise
        cause = " ".join(str(error).split())[:200]
        remedy = "choose a smaller model" if "memory" in cause else "install cuBLAS and cuDNN for CUDA 12"
        raise PrelectError(f"the CUDA device cannot run the model ({cause}); {remedy}, or use --device cpu") from None
