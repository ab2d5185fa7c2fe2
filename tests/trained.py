"""Voices for the tests: quickly trained ones, and made-up ones whose use is plain to hear."""

from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pytest

from recognizer.audio.segments import Segment
from recognizer.engines.moonshine.files import BASE_MODEL
from recognizer.speakers.neural import CamPlusPlus
from recognizer.voices.folder import write_voice
from recognizer.voices.owner import embed_segment, main_speaker


@contextmanager
def short_training():
    """A minute of speech counts as a quarter of an hour would, and gets fewer epochs."""
    from recognizer.voices import fitting

    @dataclass(frozen=True)
    class Short(fitting.Recipe):
        epochs: int = 2
        rate: float = 1e-3
        half: float = 20

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fitting, "Recipe", Short)
        yield


def deafening_voice(folder, samples, base_model=BASE_MODEL, path="encoder.layers.7.down"):
    """Of whoever speaks in the samples. Its random updates leave nothing to be recognized."""
    segment = Segment(0, samples, voiced=((0.2, len(samples) / 16_000 - 0.2),))
    embedding, _ = main_speaker([embed_segment(CamPlusPlus(), segment)])
    random = np.random.default_rng(0)
    updates = {path: (random.normal(0, 9, (1664, 16)), random.normal(0, 9, (16, 416)))}
    folder.mkdir(parents=True)
    write_voice(folder, base_model, updates, embedding, {})
    return folder
