import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from adaptation import LectureModel
from adaptation.support.files import checksum
from benchmarks.rooms import read_samples, with_noise, write_wav
from tests.api.harness import RECORDING, SLIDES
from tests.builders import media
from tests.paths import EXAMPLES
from tests.standin import Answer


def test_a_lecture_s_life_on_each_database(start, database_url):
    service = start(database_url=database_url)
    given = {"title": "Light\0", "external_id": "x1", "language": "en-GB", "starts_at": "2031-03-01T10:00:00+01:00"}
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: service.api.post("/lectures", json=given), range(4)))
    assert sorted(reply.status_code for reply in replies) == [200, 200, 200, 201]
    (lecture,) = service.get("/lectures")["items"]
    assert {reply.json()["link"] for reply in replies} == {lecture["link"]}
    assert [lecture[name] for name in ("title", "language", "starts_at", "state")] == [
        "Light",
        "en",
        "2031-03-01T09:00:00Z",
        "waiting",
    ]

    path = f"/lectures/{lecture['id']}"
    assert service.api.get(f"{path}/model").status_code == 409
    assert service.api.post(f"{path}/slides", files={"file": ("../a.md", SLIDES)}).json()["state"] == "queued"
    assert service.api.post(f"{path}/cancel").json()["state"] == "cancelled"
    assert service.api.post(f"{path}/slides", files={"file": ("a.md", SLIDES)}).status_code == 409
    assert service.api.patch(path, json={"cancelled": False, "starts_at": "2001-01-01T00:00:00Z"}).json()["late"]
    service.work()
    assert [service.get(path)[name] for name in ("state", "version", "late", "title")] == ["ready", 1, False, "Light"]
    assert service.api.delete(path).status_code == 204
    assert (service.api.get(path).status_code, service.files()) == (404, [])


def test_paging_and_filters(start):
    service = start()
    paths = [service.create(course=f"Course {number % 2}") for number in range(5)]
    page, seen = {"next": "/lectures?limit=2"}, []
    while page["next"]:
        page = service.get(page["next"])
        seen += [f"/lectures/{item['id']}" for item in page["items"]]
    assert seen == paths
    assert service.get("/lectures?course=COURSE 1")["total"] == 2


@pytest.mark.parametrize(
    ("given", "phrase"),
    [
        ({"title": " "}, "title"),
        ({"language": "klingon"}, "use one of"),
        ({"starts_at": "soon"}, "starts_at"),
        ({"colour": "red"}, "colour"),
        ({"slides_url": "file:///etc/passwd"}, "not an http"),
        ({"slides_url": "http://localhost/a.pdf"}, "private address"),
        ({"callback_url": "http://2130706433/"}, "private address"),
        ({"callback_url": "http://[::1]/"}, "private address"),
    ],
)
def test_bad_details_are_problems_and_make_nothing(start, given, phrase):
    service = start()
    reply = service.api.post("/lectures", json={"title": "Light"} | given)
    assert (reply.status_code, reply.headers["content-type"]) == (422, "application/problem+json")
    assert reply.json().keys() == {"type", "title", "status", "detail"} and phrase in reply.json()["detail"]
    assert service.get("/lectures")["total"] == 0


def test_bad_uploads_leave_nothing(start):
    service = start(slides_megabytes=1)
    path, multipart = service.create() + "/slides", {"Content-Type": "multipart/form-data; boundary=b"}
    part = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.pdf"\r\n\r\n'
    for status, options in [
        (413, {"files": {"file": ("a.pdf", bytes(2 << 20))}}),
        (413, {"content": iter([part, bytes(2 << 20)]), "headers": multipart}),
        (422, {"content": part + b"cut off", "headers": multipart}),
        (422, {"files": {"file": ("a.pdf", b"")}}),
        (422, {"files": {"other": ("a.pdf", b"x")}}),
        (415, {"json": {}}),
    ]:
        assert service.api.post(path, **options).status_code == status
    assert service.files() == []


def test_bad_slides_fail_with_a_reason_and_keep_an_earlier_model(ready):
    other = ready.create()
    for path in (ready.lecture, other):
        ready.api.post(f"{path}/slides", files={"file": ("week 4.pdf", b"%PDF-1.4 oops")})
    ready.work()
    reason = "week 4.pdf is a damaged PDF; export or download it again"
    outcomes = [[ready.get(path)[name] for name in ("state", "version", "reason")] for path in (ready.lecture, other)]
    assert outcomes == [["ready", 1, reason], ["failed", None, reason]]


def test_slides_by_address_and_the_guard_after_a_redirect(start, sites):
    site, inner = sites({"/deck.md": SLIDES}), sites({"*": SLIDES})
    site.routes["/away"] = Answer(status=302, headers={"Location": inner.url})
    service = start({"allow_networks": ["127.0.0.1"]})
    good, bad = (service.create(slides_url=f"{site.url}/{name}") for name in ("deck.md", "away"))
    service.work()
    assert service.get(good)["state"] == "ready"
    assert "private address" in service.get(bad)["reason"] and inner.requests == []


def test_slides_kept_off_the_web_reach_no_service(start, sites, small_settings):
    site = sites()
    service = start({"sources": [*small_settings.sources, f"searxng:{site.url}"]})
    path = service.create(SLIDES, local_only=True)
    service.work()
    assert site.requests == [] and service.get(f"{path}/documents")["total"] == 3


def test_the_downloaded_model_is_whole(ready, tmp_path):
    zipfile.ZipFile(io.BytesIO(ready.api.get(f"{ready.lecture}/model").content)).extractall(tmp_path / "model")
    model = LectureModel(tmp_path / "model")
    assert all(checksum(model.folder / name) == digest for name, digest in model.manifest["checksums"].items())


def test_transcripts_and_corrections(ready):
    transcript = ready.get(f"{ready.lecture}/transcript?format=json")
    assert transcript["lines"][0]["text"] == "Today we look at how plants capture light."
    line = f"{ready.lecture}/recordings/{transcript['recording']}/lines/1"
    long = (
        "Good <b>morning</b> to all of you, and today we are going to look at just how it is that plants capture light."
    )
    assert ready.api.patch(line, json={"text": long, "revision": 0}).json()["revision"] == 1
    assert ready.api.patch(line, json={"text": "Overwritten", "revision": 0}).status_code == 409
    vtt, srt, text = (ready.api.get(f"{ready.lecture}/transcript?format={kind}").text for kind in ("vtt", "srt", "txt"))
    assert vtt.startswith("WEBVTT") and "Good &lt;b&gt;morning" in vtt and text.startswith(long) and "RuBisCO" in srt
    assert max(map(len, srt.split("\n"))) <= 42


def test_a_recording_that_browsers_cannot_play_gets_a_copy_and_junk_a_reason(ready, tmp_path):
    unusual = media(tmp_path / "a.avi", [0] * 16_000, video=True).read_bytes()
    ids = [
        ready.api.post(f"{ready.lecture}/recordings", files={"file": ("a.html", data)}).json()["id"]
        for data in (unusual, b"<script>" * 50)
    ]
    assert ready.api.get(f"{ready.lecture}/transcript").status_code == 409
    ready.work()
    assert ready.api.get(f"{ready.lecture}/transcript?recording={ids[0]}").text == "WEBVTT\n\n"
    played = ready.browser().get(
        f"{ready.get(ready.lecture)['link']}/recordings/{ids[0]}/media", headers={"Range": "bytes=0-9"}
    )
    assert (played.status_code, played.headers["content-type"]) == (206, "audio/mpeg")
    assert ready.get(f"{ready.lecture}/recordings")["items"][0]["reason"].startswith(
        "a.html is damaged or is not audio"
    )


def test_a_required_review_holds_back_the_model_and_the_transcript(start):
    service = start(require_review=True)
    path = service.create(SLIDES)
    service.api.post(f"{path}/recordings", files={"file": ("talk.opus", RECORDING)})
    service.work()
    assert service.get(path)["state"] == "in_review" and service.api.get(f"{path}/model").status_code == 409
    assert service.get(f"{path}/recordings")["items"][0]["state"] == "queued"
    approved = service.api.post(f"{path}/approve")
    assert (approved.status_code, approved.json()["state"], approved.json()["version"]) == (200, "ready", 1)
    service.work()
    assert service.get(f"{path}/recordings")["items"][0]["version"] == 1


def test_two_headsets_are_one_recording_with_two_speakers(start, tmp_path):
    service, speech = start(), read_samples(EXAMPLES / "recording.opus")
    path, voices = service.create(), (np.pad(speech[:45_000], (0, 100_000)), np.pad(speech[-85_000:], (60_000, 0)))
    files = [
        ("file", (f"{number}.wav", write_wav(tmp_path / "a.wav", with_noise(voice, 40, number)).read_bytes()))
        for number, voice in enumerate(voices)
    ]
    assert service.api.post(f"{path}/recordings", files=files, data={"microphones": "other"}).status_code == 422
    service.api.post(f"{path}/recordings", files=files, data={"microphones": "headsets"}).raise_for_status()
    service.work()
    lines = service.get(f"{path}/transcript?format=json")["lines"]
    assert [lines[0]["speaker"], lines[-1]["speaker"]] == [1, 2] and "alternatives" in lines[0]["recognized"][0]
    texts = {kind: service.api.get(f"{path}/transcript?format={kind}").text for kind in ("vtt", "srt", "rttm", "ctm")}
    assert (
        "<v Speaker 2>" in texts["vtt"]
        and texts["srt"].count("Speaker") == 2
        and "speaker2" in texts["rttm"]
        and " Today " in texts["ctm"]
    )
    assert service.browser("first").get(path.replace("lectures", "l")).text.count('class="speaker"') == 2
    assert len(service.files()) == 2  # and no journal
