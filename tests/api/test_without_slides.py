"""Terms that come from a first pass, from a video's screens, and from a correction."""

import pytest

from adaptation import Settings, build_library
from adaptation.model.review import Review
from adaptation.pipeline import adapt_to_speech
from adaptation.progress import silent
from benchmarks.rooms import write_wav
from benchmarks.videos import render
from tests.api.harness import RECORDING
from tests.builders import screen
from tests.paths import EXAMPLES
from tests.voices import spoken

TERMS = "rubisco", "plastoquinone", "plastocyanin", "ferredoxin", "thylakoid", "photosystem"


def terms_in(text):
    return sum(term in text.lower() for term in TERMS)


def test_a_first_pass_finds_documents_whose_terms_the_second_hears(prelect, library, tmp_path, monkeypatch):
    command = "transcribe", EXAMPLES / "recording.opus", "--without", "speakers", "--out"
    monkeypatch.setenv("PRELECT_SOURCE", f"library:{library}")
    plain = prelect(*command, tmp_path / "plain.txt")
    assert plain.status == 0 and "searching" not in plain.err  # that variable is for slides
    assert prelect(*command, tmp_path / "mined.txt", "--source", f"library:{library}").status == 0
    assert terms_in((tmp_path / "mined.txt").read_text()) >= terms_in((tmp_path / "plain.txt").read_text()) + 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mined.txt", "plain.txt"]


def test_mining_is_refused_beside_a_model_or_with_a_bad_source_and_survives_finding_nothing(
    prelect, example_model, tmp_path
):
    command = (
        "transcribe",
        EXAMPLES / "recording.opus",
        "--without",
        "speakers",
        "--out",
        tmp_path / "a.txt",
        "--source",
    )
    assert prelect(*command, "wikipedia", "--model", example_model.folder).refused("leave out one")
    assert prelect(*command, "nowhere").refused("no source")
    build_library(tmp_path / "other", [EXAMPLES / "library/off-topic.txt"])
    assert "no document on the recording's subject" in prelect(*command, f"library:{tmp_path / 'other'}").err
    assert len((tmp_path / "a.txt").read_text().split()) > 50


def test_the_first_passs_own_errors_earn_nothing(library, tmp_path):
    heard = "The chloroplast has chlorophyll in the thylakoid. The plaster queen own carries electrons. " * 5
    settings = Settings(sources=[f"library:{library}"], vocabulary_size=20_000, max_ngrams=300_000)
    model = adapt_to_speech(heard, tmp_path / "model", settings, Review(), None, silent)
    entries = {entry.word: entry for entry in model.entries}
    assert entries["plastoquinone"].topical > 0 and not any(entry.slides for entry in model.entries)
    assert not entries["queen"].topical and "plaster queen" not in model.arpa.read_text()


@pytest.mark.parametrize(
    ("asked", "local_only", "sent"), [("", False, False), ("true", True, False), ("true", False, True)]
)
def test_a_recording_reaches_the_web_only_if_that_is_asked_for(start, sites, asked, local_only, sent):
    engine = sites({"/search": {"results": []}})
    service = start({"sources": [f"searxng:{engine.url}"], "allow_networks": ["127.0.0.0/8"], "max_queries": 3})
    path = service.create(local_only=local_only)
    service.api.post(f"{path}/recordings", files={"file": ("a.opus", RECORDING)}, data={"search_web": asked})
    service.work()
    assert service.get(f"{path}/recordings")["items"][0]["state"] == "ready"
    assert bool(engine.requests) == sent


def test_the_service_mines_its_library_for_a_lecture_with_only_a_recording(start):
    texts = []
    for service in (start({"sources": ["none"]}), start()):
        path = service.create()
        service.api.post(f"{path}/recordings", files={"file": ("a.opus", RECORDING)})
        service.work()
        texts.append(service.api.get(f"{path}/transcript?format=txt").text)
        assert [file.name for file in service.files()] == ["a.opus"]
    assert terms_in(texts[1]) >= terms_in(texts[0]) + 2


def test_a_videos_screens_add_to_the_slides(start, tmp_path):
    sound = write_wav(tmp_path / "a.wav", spoken("The plastoquinone carries two electrons to the next complex."))
    more = (
        "It moves within the membrane of the leaf and it comes back again",
        "There it takes up two more of them from the first of the two systems",
    )
    video = render([screen("Plastoquinone is a carrier", *more)], [(0, 5)], tmp_path / "a.mp4", sound, rate=2)
    service = start({"sources": ["none"]})
    for slides, files, heard in (
        (b"# Electrons in a leaf", sound, False),
        (b"# Electrons in a leaf", video, True),
        (None, video, True),
    ):
        path = service.create(slides)
        service.api.post(f"{path}/recordings", files={"file": (files.name, files.read_bytes())})
        service.work()
        assert ("plastoquinone" in service.api.get(f"{path}/transcript?format=txt").text.lower()) == heard


def test_a_correction_brings_suggestions_which_go_when_their_place_is_mended(start, tmp_path):
    text = "The plastoquinone carries two electrons to the next complex. It takes a while to get there and to come back. Then the plastoquinone returns to the membrane."
    service = start({"sources": ["none"]})
    path, sound = service.create(), write_wav(tmp_path / "a.wav", spoken(text))
    recording = (
        f"{path}/recordings/"
        + service.api.post(f"{path}/recordings", files={"file": ("a.wav", sound.read_bytes())}).json()["id"]
    )
    service.work()
    first = service.get(f"{path}/transcript?format=json")["lines"][0]
    correction = {"text": "The plastoquinone carries" + first["text"].partition("carries")[2], "revision": 0}
    service.api.patch(f"{recording}/lines/1", json=correction).raise_for_status()
    assert service.get(f"{recording}/suggestions") == {"items": [], "searching": True}
    service.work("suggest")
    (found,) = service.get(f"{recording}/suggestions")["items"]
    assert found["text"] == "plastoquinone" and found["start"] > 5 and found["line"] > 1
    service.api.patch(
        f"{recording}/lines/{found['line']}", json={"text": "Then the plastoquinone returns.", "revision": 0}
    )
    assert service.get(f"{recording}/suggestions") == {"items": [], "searching": False}
