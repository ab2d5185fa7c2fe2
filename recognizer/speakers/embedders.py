"""Describing short stretches of speech by vectors that lie close together when the voice is the same."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Protocol

import numpy as np

from adaptation.errors import PrelectError, require_file
from adaptation.support.arrays import Floats, Ints
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.track import HOP
from recognizer.runtime import open_session
from recognizer.speakers.clustering import cluster
from recognizer.speakers.spectra import cepstra, filterbank

_BANDS, _CEPSTRA = 32, 19
_QUIET = 0.3  # the share of a window's frames that say more of the room than of the voice


@dataclass(frozen=True)
class Windows:
    """Those of a whole recording, in order. Each lists hundredths of a second of one segment's samples."""

    frames: Sequence[Ints]
    segments: Ints
    after_pause: Floats
    load: Callable[[int], Floats]  # a segment's samples

    def by_segment(self, chosen: Iterable[int]) -> Iterator[tuple[Floats, list[Ints]]]:
        for segment, places in groupby(chosen, self.segments.__getitem__):
            yield self.load(int(segment)), [self.frames[place] for place in places]


class Diarizer(Protocol):
    def label(self, windows: Windows, threshold: float | None) -> Ints:
        """Each window's speaker, counted from 0 in the order in which they first speak."""


class Embedder(ABC):
    threshold: float  # clusters further apart than this are different speakers

    @abstractmethod
    def embed(self, samples: Floats, windows: Sequence[Ints]) -> Floats:
        """A vector for each window."""

    @abstractmethod
    def scaled(self, vectors: Floats) -> Floats:
        """All of a recording's vectors, in a space where plain distances count."""

    def vectors(self, windows: Windows) -> Floats:
        every = windows.by_segment(range(len(windows.frames)))
        return self.scaled(np.concatenate([self.embed(samples, frames) for samples, frames in every]))

    def label(self, windows: Windows, threshold: float | None) -> Ints:
        return cluster(self.vectors(windows), windows.after_pause, threshold or self.threshold)


class Cepstra(Embedder):
    """Needs no model: each window is a Gaussian over 19 cepstra, as in IBM's system.

    The Gaussians share their covariance, so that distances between their means are Mahalanobis distances.
    """

    threshold = 2.6

    def __init__(self) -> None:
        self._scatter, self._count = 1e-3 * np.eye(_CEPSTRA), 1

    def embed(self, samples: Floats, windows: Sequence[Ints]) -> Floats:
        energies = filterbank(samples, _BANDS)
        frames, loudness = cepstra(energies, _CEPSTRA), energies.mean(axis=1)
        vectors = []
        for window in windows:
            loud = window[loudness[window] >= np.quantile(loudness[window], _QUIET)]
            deviations = frames[loud] - frames[loud].mean(axis=0)
            self._scatter += deviations.T @ deviations
            self._count += len(loud)
            vectors.append(frames[loud].mean(axis=0))
        return np.array(vectors)

    def scaled(self, vectors: Floats) -> Floats:
        return np.linalg.solve(np.linalg.cholesky(self._scatter / self._count), vectors.T).T


class Embeddings(Embedder):
    """A speaker-embedding model that takes 16 kHz samples, or Kaldi's filterbank as WeSpeaker's and 3D-Speaker's do."""

    threshold = 0.9  # between vectors of length 1; a cosine of about 0.6

    def __init__(self, path: Path) -> None:
        require_file(path)
        try:
            self._session = open_session(path)
            (given,) = self._session.get_inputs()
            self._name, self._shape = given.name, given.shape
            self._embed(np.random.default_rng(0).normal(0, 0.1, SAMPLE_RATE).astype(np.float32))
        except Exception:  # ONNX Runtime's errors share no other class
            raise PrelectError(
                f"{path} is no speaker-embedding model that Prelect can run; "
                "give an ONNX file whose one input is samples or filterbank frames, of any length"
            ) from None

    def _embed(self, samples: Floats) -> Floats:
        bands = [size for size in self._shape[1:] if isinstance(size, int) and size > 1]
        if bands:
            frames = filterbank(samples, bands[0])
            given = (frames - frames.mean(axis=0))[None]
            given = given if self._shape[-1] == bands[0] else given.mT
        else:
            given = samples.reshape(*[1] * (len(self._shape) - 1), -1)
        return np.ravel(self._session.run(None, {self._name: np.ascontiguousarray(given, np.float32)})[-1])

    def embed(self, samples: Floats, windows: Sequence[Ints]) -> Floats:
        frames = samples[: len(samples) // HOP * HOP].reshape(-1, HOP)
        # Models need about a second, so a shorter window is repeated.
        return np.array([self._embed(frames[np.resize(window, max(len(window), 100))].ravel()) for window in windows])

    def scaled(self, vectors: Floats) -> Floats:
        vectors = np.nan_to_num(vectors)
        return np.asarray(vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9))
