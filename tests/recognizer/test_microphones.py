"""All rooms here are simulated, and the speech is synthetic."""

from contextlib import ExitStack

import numpy as np
import pytest
from scipy.signal import resample_poly

from adaptation import PrelectError
from benchmarks.rooms import heard_at, with_noise, write_wav
from recognizer import Plan, transcribe
from recognizer.audio.array import combined
from recognizer.audio.media import Recording
from recognizer.audio.microphones import open_microphones
from tests.recognizer.test_engines import wer


@pytest.fixture
def opened(tmp_path):
    with ExitStack() as stack:

        def run(*files, kind="array"):
            recordings = [Recording(write_wav(tmp_path / f"{number}.wav", file)) for number, file in enumerate(files)]
            return open_microphones(recordings, kind, stack, float)

        yield run


def ratio(heard, clean):
    """Signal over noise in decibels, at the best of all delays."""
    size = 2 * len(clean)
    fit = np.abs(np.fft.irfft(np.fft.rfft(heard, size) * np.fft.rfft(clean, size).conj())).max() ** 2 / (clean @ clean)
    return 10 * np.log10(fit / max(heard @ heard - fit, 1e-9))


def test_four_equal_microphones_gain_nearly_six_decibels(opened, speech):
    delayed = np.array([sign * np.roll(speech, delay) for sign, delay in ((1, 0), (1, 37), (-1, -210), (1, 400))])
    channels = with_noise(delayed / 2, 8, 0)
    heard = np.concatenate(list(combined(opened(channels)[0])))
    assert len(heard) == len(speech) and ratio(heard, speech) > 8 + 5 > ratio(channels.mean(axis=0), speech)


@pytest.mark.parametrize("other", ["silent", "the same", "inverted", "only noise"])
def test_stereo_as_it_comes_is_as_good_as_mono(opened, speech, other):
    noise = np.random.default_rng(0).normal(0, 0.2, len(speech))
    left = {"silent": 0 * speech, "the same": speech, "inverted": -speech, "only noise": noise}[other]
    assert ratio(np.concatenate(list(combined(opened(np.array([left, speech]))[0]))), speech) > 30


def test_files_with_other_starts_and_clocks_are_aligned(opened, speech):
    rng = np.random.default_rng(0)
    event = np.concatenate([speech[start : start + 9000] for start in rng.integers(0, len(speech) - 9000, 300)])
    near, far = heard_at([(3, 4, 1.5), (8, 6, 1.2)], [((2, 4, 1.7), event)], 0.4)
    late = resample_poly(with_noise(far, 15, 1)[250_000:], 2001, 2000)
    (_, second), warnings = opened(near[:-200_000], late)
    for moment in (300_000, 2_400_000):
        assert second.clock.at(moment) == pytest.approx((moment + 250 - 250_000) * 1.0005, abs=500)
    assert "lie outside the first file" in warnings[0]


def test_files_of_different_events_are_refused(opened, speech):
    with pytest.raises(PrelectError, match="same event"):
        opened(speech, speech[::-1])


def test_an_array_and_its_best_channels_beat_one_microphone(tmp_path, speech, example_model):
    places = [(3.2, 4 + 0.3 * number, 1.2) for number in range(6)]
    channels = with_noise(heard_at(places, [((2, 4.5, 1.7), speech)], 0.3), 3, 0)
    single = transcribe(write_wav(tmp_path / "one.wav", channels[0]), example_model)
    several = transcribe(
        write_wav(tmp_path / "all.wav", channels), example_model, plan=Plan(on="channels"), lattices=tmp_path / "slf"
    )
    assert wer(several) < 0.95 * wer(single) and len(list((tmp_path / "slf").iterdir())) == 3


def test_each_headset_keeps_only_its_wearer(tmp_path, speech):
    first, second = np.pad(speech[:45_000], (0, 100_000)), np.pad(speech[-85_000:], (60_000, 0))
    voices = [((3, 4, 1.7), first), ((4.2, 4, 1.7), second)]
    channels = with_noise(heard_at([(3.08, 4, 1.65), (4.12, 4, 1.65)], voices, 0.3), 45, 0) * [[1], [0.2]]
    leaky = transcribe(write_wav(tmp_path / "first.wav", channels[0]))
    both = transcribe(write_wav(tmp_path / "both.wav", channels), plan=Plan(microphones="headsets"))
    said = [" ".join(word.text for word in both.words if word.speaker == speaker) for speaker in (1, 2)]
    assert "heat" in leaky.text and "plants" in said[0] and "heat" in said[1]
    assert "heat" not in said[0] and "plants" not in said[1] and [turn.speaker for turn in both.turns] == [1, 2]
