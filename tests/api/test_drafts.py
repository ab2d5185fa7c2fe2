"""Captions that come with a recording, and a recognizer that drafts every recording."""

import pytest

from tests.api.harness import RECORDING, SLIDES
from tests.builders import OTHER_LECTURE, ZOOM_CAPTIONS
from tests.paths import EXAMPLES

ROUTE = "/v1/audio/transcriptions"
SOUND, CAPTIONS = ("talk.opus", RECORDING), ("zoom.vtt", ZOOM_CAPTIONS.encode())


def test_captions_are_corrected_and_keep_their_times_and_names(ready):
    assert ready.api.post(f"{ready.lecture}/recordings", files=[("file", CAPTIONS), ("file", SOUND)]).status_code == 202
    ready.work()
    vtt = ready.api.get(f"{ready.lecture}/transcript").text
    assert "00:00:03.100 --> 00:00:08.300\n<v Room 4 &amp; Co>The pigments sit in the thylakoid" in vtt
    lines = ready.get(f"{ready.lecture}/transcript?format=json")["lines"]
    assert {word.get("draft") for line in lines for word in line["recognized"]} == {None, "thyla coid", "", "rub Isco"}
    page = ready.browser().get(ready.get(ready.lecture)["link"]).text
    assert '<ins title="The captions had: thyla coid">thylakoid</ins>' in page and "Room 4 &amp; Co" in page


def test_captions_of_another_recording_fail_with_the_reason(ready):
    ready.api.post(
        f"{ready.lecture}/recordings",
        files={"file": SOUND, "draft": ("notes.txt", OTHER_LECTURE.encode())},
    )
    ready.work()
    (failure,) = ready.get(ready.lecture)["failed_recordings"]
    assert failure["reason"].startswith("the draft notes.txt does not match the speech")


@pytest.mark.parametrize(
    ("files", "phrase"),
    [
        ([("draft", CAPTIONS)], "together with their recording"),
        ([("file", SOUND), ("draft", CAPTIONS), ("file", CAPTIONS)], "Send one with each"),
        ([("file", SOUND), ("draft", ("empty.vtt", b"WEBVTT\n"))], "The draft empty.vtt has no words"),
    ],
)
def test_unusable_captions_are_refused_at_once(ready, files, phrase):
    before = set(ready.files())
    reply = ready.api.post(f"{ready.lecture}/recordings", files=files)
    assert reply.status_code == 422 and phrase in reply.text and set(ready.files()) == before


def test_the_service_s_drafter_gets_every_recording_but_those_kept_off_the_web(start, backup, sites):
    server = sites({ROUTE: {"text": "TODAY, we look."}})
    service = start(backup=backup, draft=f"openai:{server.url}/v1#large")
    service.api.post(f"{service.lecture}/recordings", files={"file": SOUND})
    service.work()
    assert service.api.get(f"{service.lecture}/transcript?format=txt").text.startswith("TODAY, we look.")
    assert server.requests and not any(b"RuBisCO" in request.body for request in server.requests)
    asked, private = len(server.requests), service.create(SLIDES, local_only=True)
    service.api.post(f"{private}/recordings", files={"file": SOUND})
    service.work()
    assert (
        service.api.get(f"{private}/transcript?format=txt").text.startswith("Today we")
        and len(server.requests) == asked
    )


def test_opencast_takes_a_draft_and_goes_on_without_a_card(prelect, example_model, tmp_path):
    (tmp_path / "zoom.vtt").write_text(ZOOM_CAPTIONS)
    options = "--model", example_model.folder, "--draft", tmp_path / "zoom.vtt", "--device", "cuda"
    assert prelect("opencast", EXAMPLES / "recording.opus", "--output_dir", tmp_path, *options).status == 0
    assert "08.300\n<v Room 4 &amp; Co>The pigments sit in the thylakoid" in (tmp_path / "recording.vtt").read_text()


def test_a_server_does_not_start_with_a_file_as_its_drafter(prelect, tmp_path):
    assert prelect("serve", "--data", tmp_path, "--source", "none", "--draft", "zoom.vtt").refused(
        "faster-whisper:MODEL"
    )
