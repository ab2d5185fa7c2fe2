"""Small pictures of slides."""

from fractions import Fraction
from typing import Any

import numpy as np

SIDE = 960  # pixels along the longer side, at which a slide can still be read
_QUANTIZER = 6  # of JPEG, from 2 for the best to 31


def jpeg_of(pixels: Any) -> bytes:
    """From rows by columns by red, green and blue. FFmpeg encodes it, since Pillow is only in the OCR extra."""
    import av

    frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), "rgb24")
    scale = min(1, SIDE / max(frame.width, frame.height))
    encoder = av.CodecContext.create("mjpeg", "w")
    encoder.width, encoder.height = (max(2, round(side * scale)) for side in (frame.width, frame.height))
    encoder.pix_fmt, encoder.time_base, encoder.thread_count = "yuvj420p", Fraction(1), 1
    encoder.qmin = encoder.qmax = _QUANTIZER
    small = frame.reformat(encoder.width, encoder.height, "yuvj420p", interpolation="AREA")
    return b"".join(bytes(packet) for packet in [*encoder.encode(small), *encoder.encode(None)])
