"""Sound that has been decoded once, kept on disk so that later passes can read any part of it."""

import tempfile
import threading
from collections.abc import Iterator

import numpy as np

from adaptation.errors import PrelectError
from adaptation.support.arrays import Floats
from recognizer.audio.media import SAMPLE_RATE

HOP = 160  # samples in each value of `power`
_BLOCK = 10 * SAMPLE_RATE
_LOUDEST = 6e4  # what half precision holds
_RANGE = 1e-6  # of power; noise further below the speech is taken to be this loud


class Track:
    """Half precision, 115 MB an hour, in a file without a name: nothing is left behind if the process is killed."""

    def __init__(self) -> None:
        self._file, self._lock = tempfile.TemporaryFile(buffering=0), threading.Lock()  # noqa: SIM115
        self._powers: list[Floats] = [np.zeros(0, np.float32)]
        self._rest: Floats = np.zeros(0, np.float32)
        self.length = 0

    def append(self, samples: Floats) -> None:
        """Digital silence is left as a hole in the file."""
        data = np.clip(samples, -_LOUDEST, _LOUDEST).astype(np.float16).tobytes() if samples.any() else b""
        try:
            with self._lock:
                self._file.seek(2 * self.length)
                while data:
                    data = data[self._file.write(data) :]
        except OSError as error:
            raise PrelectError(
                f"cannot keep the sound in {tempfile.gettempdir()} ({error.strerror}); free space there, or set TMPDIR"
            ) from None
        self.length += len(samples)
        joined = np.concatenate([self._rest, samples])
        whole, self._rest = np.split(joined, [len(joined) // HOP * HOP])
        self._powers.append(whole.reshape(-1, HOP).var(axis=1))

    def read(self, start: int, count: int) -> Floats:
        """Silence before the start and after the end."""
        first = min(max(start, 0), start + count)
        with self._lock:
            self._file.seek(2 * max(first, 0))
            stored = np.frombuffer(self._file.read(2 * (start + count - first)), np.float16)
        samples = np.zeros(count, np.float32)
        samples[first - start : first - start + len(stored)] = stored
        return samples

    def blocks(self) -> Iterator[Floats]:
        return (self.read(start, min(_BLOCK, self.length - start)) for start in range(0, self.length, _BLOCK))

    @property
    def power(self) -> Floats:
        """For each hundredth of a second."""
        self._powers = [np.concatenate(self._powers)] if len(self._powers) > 1 else self._powers
        return self._powers[0]

    def noise(self) -> float:
        """The power of its quiet moments. Digital silence is no noise, but a gap."""
        sounding = self.power[self.power > 0]
        if not len(sounding):
            return 1.0
        quiet, loud = np.percentile(sounding, [8, 98])
        return float(max(quiet, loud * _RANGE))

    def close(self) -> None:
        self._file.close()
