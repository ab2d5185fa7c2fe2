"""Against stand-ins. `tests/api/test_tools.py` also runs it against Prelect's own OpenAI-compatible route."""

import numpy as np
import pytest

from adaptation import PrelectError
from benchmarks.rooms import read_samples, write_wav
from recognizer import transcribe
from recognizer.engines import remote
from tests.standin import Answer, in_turn

ROUTE = "/v1/audio/transcriptions"
SAID = "Today we look at how well-lit plants capture light."


@pytest.fixture
def opening(tmp_path, speech, monkeypatch):
    monkeypatch.setattr(remote, "_DELAYS", (0, 0))
    monkeypatch.setenv("PRELECT_OPENAI_KEY", "sk-secret")
    return write_wav(tmp_path / "opening.wav", speech[:45_000])


def test_segments_go_out_with_the_terms_and_come_back_with_times(sites, opening, example_model):
    server = sites(
        {ROUTE: in_turn(Answer(status=429), {"text": SAID, "words": [{"word": "plants", "start": 1.5, "end": 1.8}]})}
    )
    words = transcribe(opening, example_model, engine=f"openai:{server.url}/v1/#large").words
    assert " ".join(word.text for word in words) == SAID and words[6].start == pytest.approx(1.5, abs=0.1)
    request = server.requests[-1]
    assert request.headers["Authorization"] == "Bearer sk-secret" and all(
        part in request.body for part in (b"RuBisCO", b"large", b"RIFF")
    )


def test_a_model_that_gives_no_times_joins_the_combination(sites, opening):
    server = sites(
        {
            ROUTE: lambda request: (
                Answer(status=400)
                if b"verbose_json" in request.body
                else {"text": "Today we look at how plants capture light."}
            )
        }
    )
    both = transcribe(opening, engine=[f"openai:{server.url}/v1", "moonshine"])
    assert both.text.endswith("at how plants capture light.") and len(server.requests) == 2


def test_a_prompt_that_is_read_back_is_dropped(sites, opening, example_model):
    server = sites({ROUTE: {"text": " ".join(remote.whisper_prompt(example_model).split()[2:12])}})
    assert transcribe(opening, example_model, engine=f"openai:{server.url}/v1").words == ()


@pytest.mark.parametrize(
    ("answer", "phrase"),
    [
        (Answer({"error": {"message": "Incorrect key sk-secret"}}, 401), r"401 \(Incorrect key …\)"),
        (Answer(status=503), "run the same command later"),
        ("<html>", "OpenAI's format"),
        ({"text": 3}, "OpenAI's format"),
    ],
)
def test_faults_are_named(sites, opening, answer, phrase):
    with pytest.raises(PrelectError, match=phrase):
        transcribe(opening, engine=f"openai:{sites({ROUTE: answer}).url}/v1")


WRAPPED = [(" Today the thyl", 0.1, 0.7), ("akoid. [BLANK_AUDIO]", 0.7, 1.0), (" Plants capture light.", 1.9, 2.7)]


@pytest.mark.parametrize("tokens", [False, True])
def test_whisper_cpp_s_wrapped_segments_give_whole_words_at_their_times(sites, opening, tokens):
    segments = [{"text": text, "start": start, "end": end} for text, start, end in WRAPPED]
    if tokens:
        pieces = (" Pl", 1.9), ("ants", 2.0), (" capture", 2.1), (" light", 2.55), (".", 2.7)
        segments[2]["words"] = [{"word": piece, "start": start} for piece, start in pieces]
    server = sites({"/inference": {"text": "".join(f"{text}\n" for text, *_ in WRAPPED), "segments": segments}})
    words = transcribe(opening, engine=f"openai:{server.url}/inference").words
    assert [word.text for word in words] == ["Today", "the", "thylakoid.", "Plants", "capture", "light."]
    assert words[2].start < 0.7 and words[3].start == pytest.approx(1.9, abs=0.1)
    assert words[5].start == pytest.approx(2.55 if tokens else 2.45, abs=0.04)


def test_segments_without_leading_spaces_stay_apart(sites, opening):
    segments = [{"text": "Plants capture", "start": 0.2, "end": 1}, {"text": "light.", "start": 2.2, "end": 2.6}]
    server = sites({ROUTE: {"text": "Plants capture\nlight.", "segments": segments}})
    last = transcribe(opening, engine=f"openai:{server.url}/v1").words[-1]
    assert (last.text, last.start) == ("light.", pytest.approx(2.2, abs=0.1))


def test_a_draft_in_another_language_is_not_translated_or_misheard(sites, opening):
    server = sites({ROUTE: {"text": "Das ist die Zelle, und sie hat eine Wand, die nicht sehr dick ist. " * 2}})
    thrice = write_wav(opening.with_name("thrice.wav"), np.tile(np.pad(read_samples(opening), (0, 50_000)), 3))
    with pytest.raises(PrelectError, match=r"the draft is in German.*--language de"):
        transcribe(thrice, draft=f"openai:{server.url}/v1")
    assert not any(b'name="language"' in request.body for request in server.requests)
