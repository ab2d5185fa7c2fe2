"""Telling speakers apart with CAM++.

Embedding every window would take half as long as recognizing the speech, and a lecture is mostly one voice. So windows
are embedded at intervals, and where the cheap cepstral method hears something new; and then wherever the voice changes.
"""

from functools import partial
from pathlib import Path

import numpy as np

from adaptation.errors import PrelectError
from adaptation.support.arrays import Floats, Ints
from adaptation.support.files import cached_folder
from recognizer.parallel import in_parallel
from recognizer.runtime import open_session
from recognizer.speakers.clustering import smoothed
from recognizer.speakers.embedders import Cepstra, Windows
from recognizer.speakers.linkage import link
from recognizer.speakers.spectra import filterbank
from recognizer.weights import SPEAKERS

_CONVERSION = 1  # raised whenever the converted graph changes
_THRESHOLD = 0.65  # the cosine distance, on average between their windows, from which clusters are different speakers
_LEAST_FRAMES = 100  # a shorter window is repeated
_ALWAYS = 50  # windows; a recording with no more has them all embedded
_INTERVAL = 16  # windows, or 12 seconds
_NEW = 2.6  # the cepstral distance from all recently embedded windows at which one is embedded too
_RECENT = 12


def _convert(checkpoint: Path, target: Path) -> None:
    from recognizer.speakers.campplus import convert  # onnx is slow to import, and needed only once
    from recognizer.weights.installing import is_intact

    if not is_intact(SPEAKERS):
        raise PrelectError("the weights of CAM++ are damaged; run `prelect models install speakers`")
    convert(checkpoint, target)


class CamPlusPlus:
    def __init__(self, threads: int = 1) -> None:
        if not (folder := SPEAKERS.find()):
            raise PrelectError("the weights of CAM++ are not installed; run `prelect models install speakers`")
        (checkpoint,) = map(folder.joinpath, SPEAKERS.files)
        converted = cached_folder(f"campplus-{_CONVERSION}", partial(_convert, checkpoint))
        self._session, self._threads = open_session(converted / "embedder.onnx"), threads

    def embed(self, samples: Floats, windows: list[Ints]) -> Floats:
        """A vector of length 1 for each window."""
        vectors = []
        for window in windows:
            frames = filterbank(samples, 80, povey=True, chosen=np.resize(window, max(len(window), _LEAST_FRAMES)))
            vectors.append(self._session.run(None, {"frames": (frames - frames.mean(axis=0))[None]})[0][0])
        return np.asarray(vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9))

    def label(self, windows: Windows, threshold: float | None) -> Ints:
        embedded: dict[int, Floats] = {}
        wanted = _first_choice(Cepstra().vectors(windows))
        while wanted:
            parts = in_parallel(lambda part: self.embed(*part), windows.by_segment(wanted), self._threads)
            embedded.update(zip(wanted, np.concatenate(list(parts)), strict=True))
            places = np.array(sorted(embedded))
            vectors = np.array([embedded[place] for place in places])
            labels = link(vectors, places, windows.after_pause, threshold or _THRESHOLD)
            changes = np.diff(labels[places]) != 0
            wanted = ((places[:-1] + places[1:]) // 2)[changes & (np.diff(places) > 1)].tolist()
        return labels


def _first_choice(cepstra: Floats) -> list[int]:
    count = len(cepstra)
    if count <= _ALWAYS:
        return list(range(count))
    interval, chosen = min(_INTERVAL, count // _ALWAYS + 1), [0]
    smooth = smoothed(cepstra)
    for place in range(2, count):
        novelty = np.linalg.norm(smooth[chosen[-_RECENT:]] - smooth[place], axis=1).min()
        gap = place - chosen[-1]
        if gap >= interval or (gap > 1 and (novelty > _NEW or place == count - 1)):
            chosen.append(place)
    return chosen
