"""Against stand-ins. `tests/api/test_tools.py` also runs it against Prelect's own OpenAI-compatible route."""

import pytest

from adaptation import PrelectError
from benchmarks.rooms import write_wav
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
