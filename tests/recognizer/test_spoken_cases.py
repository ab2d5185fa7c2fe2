"""Repeats and other languages, in synthetic speech."""

import numpy as np
import pytest

from benchmarks.whisper_peer import whisper_base
from recognizer import transcribe
from tests.builders import media
from tests.paths import ROOT
from tests.voices import silence, spoken

GERMAN = "Wir beginnen heute mit der Geschichte der Stadt. Danach sprechen wir über die Menschen und ihre Arbeit."


@pytest.fixture(scope="module")
def whisper():
    return f"whisper:{whisper_base(ROOT / '.cache/tests')}"


@pytest.mark.parametrize("word", ["left", "seven"])
def test_real_repeats_stay(tmp_path, word):
    said = f"The robot reads {', '.join([word] * 5)}, and then it stops."
    heard = transcribe(media(tmp_path / "talk.wav", spoken(said))).text.replace("7", "seven")
    assert heard.count(word) == 5 and ",," not in heard


def test_an_english_engine_warns_of_other_languages_only(tmp_path, speech):
    (warning,) = transcribe(media(tmp_path / "german.wav", spoken(GERMAN, "de"))).warnings
    assert "--engine whisper:" in warning
    assert not transcribe(media(tmp_path / "english.wav", speech[:250_000])).warnings


def test_the_language_is_that_of_most_of_the_speech(tmp_path, whisper):
    samples = np.concatenate(
        [spoken("Hello everyone, and welcome to our guests."), silence(1), spoken(GERMAN * 2, "de")]
    )
    transcript = transcribe(media(tmp_path / "talk.wav", samples), engine=whisper)
    assert transcript.language == "de" and "Menschen" in transcript.text


def test_whisper_warns_where_it_would_translate(tmp_path, whisper):
    (warning,) = transcribe(media(tmp_path / "talk.wav", spoken(GERMAN, "de")), engine=whisper, language="en").warnings
    assert "seems to be German" in warning and "--language" in warning
