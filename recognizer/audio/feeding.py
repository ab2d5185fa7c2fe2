"""Sound from a file or a pipe as a live session takes it: 16-bit samples at 16 kHz, in small pieces."""

import time
from collections.abc import Iterable, Iterator
from io import RawIOBase

import av

from adaptation.errors import PrelectError
from recognizer.audio.media import SAMPLE_RATE, Recording, pcm16

_PIECE = SAMPLE_RATE // 10


def from_recording(recording: Recording) -> Iterator[bytes]:
    for block in recording.blocks():
        samples = pcm16(block)
        yield from (samples[start : start + _PIECE].tobytes() for start in range(0, len(samples), _PIECE))


def from_pipe(pipe: RawIOBase, raw_rate: int | None) -> Iterator[bytes]:
    """With a rate, it is bare 16-bit mono; otherwise any format that can be read without seeking, such as WAV."""
    options = {"protocol_whitelist": "none", "probesize": "4096", "analyzeduration": "1"}
    options |= {"sample_rate": str(raw_rate)} if raw_rate else {}
    resampler = av.AudioResampler("s16", "mono", SAMPLE_RATE, _PIECE)
    try:
        with av.open(_Forward(pipe), "r", "s16le" if raw_rate else None, options) as container:
            for frame in container.decode(audio=0):
                frame.pts = None
                yield from (part.to_ndarray().tobytes() for part in resampler.resample(frame))
            yield from (part.to_ndarray().tobytes() for part in resampler.resample(None))
    except (av.FFmpegError, IndexError, ValueError):
        raise PrelectError(
            "standard input is no sound that can be streamed; send WAV or Ogg, or give --raw RATE"
        ) from None


class _Forward(RawIOBase):
    """Gives what has come so far, and does not let FFmpeg seek."""

    def __init__(self, pipe: RawIOBase) -> None:
        self._pipe = pipe

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return self._pipe.read(size) or b""


def in_real_time(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Each piece no sooner than it would have been spoken."""
    due = time.monotonic()
    for piece in pieces:
        due += len(piece) / 2 / SAMPLE_RATE
        time.sleep(max(0, due - time.monotonic()))
        yield piece
