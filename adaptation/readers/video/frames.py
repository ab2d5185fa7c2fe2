"""Decoding a video: a small grey sample each second, and single frames at full size."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import av
import numpy as np

from adaptation.errors import Unreadable
from adaptation.readers import limits
from adaptation.support.arrays import Floats

WIDTH, HEIGHT = 160, 90  # of a sample
_OPTIONS = {"protocol_whitelist": "none"}  # or a playlist could make FFmpeg open other files and addresses
_DAMAGED = "is a damaged video", "export or download it again"
_EARLY = 0.02  # seconds, by which a frame's time may have been rounded down


class Video:
    """Of a file with several picture tracks, the one with the most pixels, which is the screen's."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._opened() as (container, stream):
            self._origin = (container.start_time or 0) / av.time_base
            self._declared = (container.duration or 0) / av.time_base
            limits.check(math.ceil(self._declared / 3600), limits.VIDEO_HOURS, "hours")
            limits.check(stream.width * stream.height, limits.VIDEO_PIXELS, "pixels in a frame")

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, Any]]:
        with self._path.open("rb") as file:
            try:
                container = av.open(file, "r", options=_OPTIONS, metadata_errors="replace")
            except (av.FFmpegError, OSError):
                raise Unreadable(*_DAMAGED) from None
            with container:
                moving = [
                    stream
                    for stream in container.streams.video
                    if stream.codec_context and not stream.disposition & stream.disposition.attached_pic
                ]
                if not moving:
                    raise Unreadable("has sound but no picture", "give slides, or a video that shows them")
                stream = max(moving, key=lambda stream: stream.width * stream.height)
                stream.codec_context.thread_count = 1
                if (stream.average_rate or 0) >= 8:  # of so many frames, those that no other builds on can go
                    stream.codec_context.skip_frame = "NONREF"
                yield container, stream

    def _decoded(self, container: Any, stream: Any) -> Iterator[tuple[float, Any]]:
        """As far as it can be read."""
        with suppress(av.FFmpegError, OSError):
            for packet in container.demux(stream):
                with suppress(av.FFmpegError):
                    for frame in packet.decode():
                        yield (frame.time or 0.0) - self._origin, frame

    def samples(self) -> tuple[Floats, Any]:
        """Their times, and then the video's end; and samples by rows by columns. A still screen may have only one."""
        times: list[float] = []
        samples = []
        latest = None

        def keep(time: float, frame: Any) -> None:
            times.append(max(time, 0.0))
            samples.append(frame.reformat(WIDTH, HEIGHT, "gray", interpolation="AREA").to_ndarray().copy())

        with self._opened() as opened:
            for time, frame in self._decoded(*opened):
                limits.check(math.ceil(time / 3600), limits.VIDEO_HOURS, "hours")
                if latest and time > latest[0] + 1 and latest[0] > times[-1]:
                    keep(*latest)  # recorders write no frames while nothing moves
                if not times or time >= times[-1] + 1 - _EARLY:
                    keep(time, frame)
                latest = time, frame
        if not latest:
            raise Unreadable(*_DAMAGED)
        if latest[0] > times[-1]:
            keep(*latest)
        return np.array([*times, max(self._declared, times[-1])]), np.stack(samples)

    def frames_at(self, times: Sequence[float]) -> Iterator[Any]:
        """For each time of a sample, that frame."""
        for time in times:
            frame = self._frame_at(time, seek=True) or self._frame_at(time, seek=False)
            if frame is None:
                raise Unreadable(*_DAMAGED)
            yield frame

    def _frame_at(self, wanted: float, seek: bool) -> Any:
        with self._opened() as (container, stream):
            if seek:
                with suppress(av.FFmpegError, OSError):
                    container.seek(int((wanted + self._origin) / stream.time_base), stream=stream)
            for time, frame in self._decoded(container, stream):
                if time >= wanted - _EARLY:
                    return frame if time < wanted + 1 or not seek else None  # a file without an index seeks badly
        return None
