"""The features that Sphinx computes from sound."""

import tempfile
from pathlib import Path

import numpy as np
import pocketsphinx

from adaptation.support.arrays import Floats
from recognizer.audio.media import pcm16

FRAME = 0.01  # seconds
_CEPSTRA = 13


class FrontEnd:
    """Sphinx's own. It shows its cepstra only by logging them to a file, during a search that is here a trivial one."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryDirectory(prefix="prelect-")
        self._decoder = pocketsphinx.Decoder(loglevel="FATAL", lm=None, dict=None, mfclogdir=self._log.name, ds=1000)
        self._decoder.add_word("a", "AH")
        self._decoder.set_align_text("a")

    def cepstra(self, samples: Floats, warp: float = 1.0) -> Floats:
        """Frames by 13, with the frequency axis stretched by `warp`."""
        self._decoder.config["warp_params"] = f"{warp:.3f}"
        self._decoder.reinit_feat()  # which also forgets the noise of the segment before
        self._decoder.start_utt()
        self._decoder.process_raw(pcm16(samples).tobytes(), full_utt=True)
        self._decoder.end_utt()
        (path,) = Path(self._log.name).iterdir()
        cepstra = np.fromfile(path, ">f4", offset=4).astype(np.float32).reshape(-1, _CEPSTRA)
        path.unlink()
        return cepstra


def streams(cepstra: Floats) -> Floats:
    """Three streams by frames by 13: the cepstra less their mean, and their first and second differences."""
    sounding = cepstra[cepstra[:, 0] >= 0]
    padded = np.pad(cepstra - (sounding.mean(axis=0) if len(sounding) else 0), ((3, 3), (0, 0)), "edge")

    def shifted(by: int) -> Floats:
        return padded[3 + by : 3 + by + len(cepstra)]

    return np.array([shifted(0), shifted(2) - shifted(-2), shifted(3) - shifted(-1) - shifted(1) + shifted(-3)])


def search(decoder: pocketsphinx.Decoder, cepstra: Floats) -> None:
    decoder.start_utt()
    try:
        decoder.process_cep(cepstra.copy().tobytes(), full_utt=True)  # it subtracts the mean in place
    finally:
        decoder.end_utt()
