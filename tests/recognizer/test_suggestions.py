import json

import numpy as np
import pytest

from adaptation.text.languages.english import ENGLISH
from adaptation.text.normalizer import Normalizer
from benchmarks.rooms import write_wav
from recognizer.audio.excerpts import read_excerpts
from recognizer.audio.media import SAMPLE_RATE, Recording
from recognizer.suggestions.places import Sought, find_places
from recognizer.transcript import Word
from tests.builders import media
from tests.paths import EXAMPLES
from tests.voices import spoken


def places(text, term, misheard=""):
    words = [Word(word, at, at + 1, 0.8) for at, word in enumerate(text.split())]
    found = find_places(words, Sought(Normalizer(ENGLISH), term, misheard))
    return [" ".join(words[at].text for at in place[0].words) for place in found]


def test_places_are_found_by_sound_but_not_where_the_term_stands_in_any_form():
    text = "The thylakoid and both thylakoids, like a thigh la coid, hold the tile acoids; the weather is fine."
    assert sorted(places(text, "thylakoid")) == ["thigh la coid,", "tile acoids;"]
    assert places("we ran cube cuttle twice", "kubectl", "cube cuttle") == ["cube cuttle"]
    assert places("", "kubectl") == places("some words", "…") == []


@pytest.mark.parametrize(
    ("name", "codec", "rate"), [("a.wav", "pcm_s16le", 16_000), ("a.mp3", "mp3", 44_100), ("a.m4a", "aac", 48_000)]
)
def test_excerpts_are_the_same_samples_as_a_whole_decoding_gives(tmp_path, name, codec, rate):
    time = np.arange(20 * rate) / rate
    recording = Recording(media(tmp_path / name, (time / 25 * np.sin(2000 * time)).astype(np.float32), codec, rate))
    whole, spans = np.concatenate(list(recording.blocks())), [(15.0, 17.0), (0.0, 1.0), (7.0, 9.0), (8.5, 10.0)]
    for (start, end), part in zip(spans, read_excerpts(recording, spans), strict=True):
        assert len(part) == (end - start) * SAMPLE_RATE
        assert part.std() == pytest.approx(whole[int(start * SAMPLE_RATE) : int(end * SAMPLE_RATE)].std(), abs=0.004)
    assert not read_excerpts(recording, [(100.0, 101.0)])[0].any()


def test_a_term_is_suggested_where_it_was_said_and_not_where_a_like_word_was(tmp_path, prelect):
    text = "The plastoquinone carries two electrons. We wrap it in plastic foil. Then the plastoquinone returns to the membrane."
    sound, out = write_wav(tmp_path / "a.wav", spoken(text)), tmp_path / "a.json"
    assert prelect("transcribe", sound, "--out", out, "--without", "speakers").status == 0
    assert "plastoquinone" not in json.loads(out.read_text())["text"].lower()
    rows = [line.split("\t") for line in prelect("suggest", sound, out, "--term", "plastoquinone").out.splitlines()]
    assert [row[3] for row in rows] == ["plastoquinone"] * 2
    assert float(rows[0][0]) < 1 and float(rows[1][0]) > 4
    assert "no further place" in prelect("suggest", sound, out, "--term", "zeaxanthin").err


def test_bad_input_is_refused(tmp_path, prelect):
    sound, out = EXAMPLES / "recording.opus", tmp_path / "a.json"
    out.write_text('{"format_version": 1, "words": [{"text": "a", "start": NaN, "end": 1, "confidence": 1}]}')
    assert prelect("suggest", sound, out, "--term", "xylem").refused("not Prelect's JSON")
    out.write_text('{"format_version": 1, "words": []}', "utf-16")
    assert prelect("suggest", sound, out, "--term", "42").refused("no letters")
    assert prelect("suggest", sound, out, "--term", "xylem", "--engine", "sphinx").refused("cannot listen")
