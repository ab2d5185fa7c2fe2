"""Recordings in every state: what hides a transcript, what waits, what is deleted, and what may be stored."""

import time

import numpy as np
import pytest
from sqlalchemy import update

from api.service.maintenance import tidy_up
from benchmarks.rooms import read_samples, write_wav
from benchmarks.whisper_peer import whisper_base
from storage.files import FileStore
from storage.tables import Recording
from tests.api.harness import RECORDING, SLIDES, form_in
from tests.builders import pdf, several_tracks
from tests.paths import EXAMPLES, ROOT
from tests.voices import spoken

OPENING = read_samples(EXAMPLES / "recording.opus")[:45_000]  # "Today we look at how plants capture light."
GLACIERS = {"file": ("glaciers.md", b"Glaciers carve moraines and drumlins.")}


def upload(service, path, data=RECORDING, name="talk.opus", **fields):
    return service.api.post(f"{path}/recordings", files={"file": (name, data)}, data=fields)


def states(service, path):
    return [recording["state"] for recording in service.get(f"{path}/recordings")["items"]]


def sounds(service):
    return [file.name for file in service.files() if file.suffix in (".opus", ".wav", ".mp3")]


def test_a_recording_waits_for_the_review_of_newer_slides(start, database_url):
    service = start(require_review=True, database_url=database_url)
    path = service.create(SLIDES, language="en")
    service.work()
    service.api.post(f"{path}/approve")
    service.api.post(f"{path}/slides", files=GLACIERS)
    service.work()
    upload(service, path)
    service.work()
    assert states(service, path) == ["queued"] and service.get(path)["awaits_review"]
    page = service.browser().get(service.get(path)["link"]).text
    assert "once an operator has approved" in page and "Prelect is ready" not in page
    service.api.post(f"{path}/approve")
    service.work()
    assert service.get(f"{path}/recordings")["items"][0]["version"] == 2


def test_a_review_that_is_required_later_withdraws_the_model(start, backup):
    service = start(backup=backup)
    assert service.api.patch(service.lecture, json={"review_required": True}).json()["state"] == "in_review"
    assert service.api.get(f"{service.lecture}/model").status_code == 409
    assert service.api.patch(service.lecture, json={"review_required": False}).json()["version"] == 1
    strict = start(data=service.service.store.root, require_review=True)
    tidy_up(strict.service)
    assert service.get(service.lecture)["state"] == "in_review"


def test_a_failed_or_silent_recording_does_not_hide_the_transcript(ready, tmp_path):
    path, good = ready.lecture, ready.api.get(f"{ready.lecture}/transcript").text
    upload(ready, path, write_wav(tmp_path / "a.wav", np.zeros(16_000)).read_bytes(), "silent.wav")
    upload(ready, path, pdf([(20, 20, "Handout")]), "handout.pdf")
    ready.work()
    assert ready.api.get(f"{path}/transcript").text == good
    lecturer, operator, link = ready.browser(), ready.browser("first"), ready.get(path)["link"]
    page = lecturer.get(link)
    assert "RuBisCO" in page.text.partition('class="transcript"')[2] and "handout.pdf was not transcribed" in page.text
    row = operator.get("/?show=failed").text.partition('class="list lectures"')[2]
    assert "handout.pdf is damaged or is not audio" in row and "badge good" not in row
    (failure,) = ready.get(path)["failed_recordings"]
    lecturer.post(f"{link}/recordings/{failure['id']}/delete", data=form_in(page, f"{failure['id']}/delete"))
    assert states(ready, path) == ["ready", "ready"] and not any(file.suffix == ".pdf" for file in ready.files())


def test_deleting_one_recording(start, backup, database_url):
    service = start(backup=backup, database_url=database_url)
    path = service.lecture
    waiting, done = upload(service, path).json()["id"], service.get(f"{path}/recordings")["items"][1]["id"]
    assert service.api.delete(f"{path}/recordings/{waiting}").status_code == 204
    service.work()
    assert states(service, path) == ["ready"] and sounds(service) == ["talk.opus"]
    assert service.api.delete(f"{service.create()}/recordings/{done}").status_code == 404
    service.api.delete(f"{path}/recordings/{done}")
    assert sounds(service) == [] and service.api.get(f"{path}/transcript").status_code == 404
    assert service.get(path)["state"] == "ready"


def test_retention_covers_every_state(start):
    service = start(recording_days=7)
    cancelled, unreviewed, failed = service.create(), service.create(SLIDES, review_required=True), service.create()
    upload(service, cancelled)
    service.api.post(f"{cancelled}/cancel")
    upload(service, unreviewed)
    upload(service, failed, b"no sound" * 99)
    service.work()
    queued = service.create()
    upload(service, queued)
    paths = cancelled, unreviewed, failed, queued
    assert [states(service, path)[0] for path in paths] == ["cancelled", "queued", "failed", "queued"]
    with service.service.database.write() as session:
        session.execute(update(Recording).values(created_at=time.time() - 8 * 86_400))
    tidy_up(service.service)
    assert sounds(service) == [] and all(states(service, path) == ["failed"] for path in paths)
    assert "retention rule" in service.get(queued)["failed_recordings"][0]["reason"]
    assert service.api.post(f"{queued}/retry").status_code == 409


def test_a_lecture_s_quota_counts_all_its_uploads(start):
    service, megabyte = start(lecture_megabytes=12), bytes(1 << 20)
    path = service.create()
    first = upload(service, path, 8 * megabyte).json()["id"]
    refused = upload(service, path, 5 * megabyte)
    assert refused.status_code == 413 and "Delete a recording" in refused.json()["detail"]
    part = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.pdf"\r\n\r\n'
    undeclared = {"content": iter([part, *[megabyte] * 5, b"\r\n--b--\r\n"])}
    headers = {"Content-Type": "multipart/form-data; boundary=b"}
    assert service.api.post(f"{path}/slides", headers=headers, **undeclared).status_code == 413
    assert len(service.files()) == 1 and upload(service, service.create(), 5 * megabyte).status_code == 202
    service.api.delete(f"{path}/recordings/{first}")
    assert upload(service, path, 5 * megabyte).status_code == 202


def test_uploads_leave_a_floor_of_free_disk(start):
    service = start(free_megabytes=FileStore(ROOT, create=False).total_bytes() >> 20)
    assert upload(service, service.create()).status_code == 507 and service.files() == []


def test_a_lecture_s_queue_is_bounded(start):
    service = start()
    path = service.create()
    statuses = [service.api.post(f"{path}/slides", files=GLACIERS).status_code for _ in range(31)]
    assert statuses == [202] * 30 + [429] and upload(service, path).status_code == 429


def test_only_the_languages_that_can_be_served_are_offered(start):
    service = start()
    page = service.browser().get(service.get(service.create())["link"]).text
    assert page.count("<option") == 2 and ">English<" in page
    german = service.create(language="de")
    refused = upload(service, german)
    assert refused.status_code == 409 and "no engine for German" in refused.json()["detail"]
    link = service.get(german)["link"]
    assert all("no engine for German" in service.browser().get(url).text for url in (link, f"{link}/live"))


def test_engines_are_picked_by_language(start, tmp_path):
    service = start(engines=("moonshine", f"whisper:{whisper_base(ROOT / '.cache/tests')}"))
    path = service.create(language="de")
    assert ">Polish<" in service.browser().get(service.get(path)["link"]).text
    sound = spoken("Guten Morgen, heute sprechen wir über das Wasser und die Sonne.", "de")
    upload(service, path, write_wav(tmp_path / "a.wav", sound).read_bytes(), "a.wav")
    service.work()
    assert "heute sprechen wir" in service.api.get(f"{path}/transcript?format=txt").text


@pytest.mark.parametrize("with_model", [False, True])
def test_terms_count_without_a_model_or_after_it(start, backup, tmp_path, with_model):
    service = start(backup=backup)
    path = service.lecture if with_model else service.create()
    service.api.patch(path, json={"terms": ["CaptureLight"]})
    upload(service, path, write_wav(tmp_path / "a.wav", OPENING).read_bytes(), "a.wav")
    service.work()
    assert "CaptureLight" in service.api.get(f"{path}/transcript?format=txt").text


def test_the_track_that_is_transcribed_is_the_one_that_is_played(start, tmp_path):
    service, data = start(), several_tracks(tmp_path / "a.mp4", 0 * OPENING, OPENING).read_bytes()
    path = service.create()
    assert upload(service, path, data, "a.mp4", track="first").status_code == 422
    chosen, found = (upload(service, path, data, "a.mp4", track=track).json()["id"] for track in ("1", ""))
    service.work()
    assert service.api.get(f"{path}/transcript?recording={chosen}").text == "WEBVTT\n\n"
    assert "plants" in service.api.get(f"{path}/transcript?recording={found}").text
    played = service.browser().get(f"{service.get(path)['link']}/recordings/{found}/media")
    (tmp_path / "played.mp3").write_bytes(played.content)
    assert np.abs(read_samples(tmp_path / "played.mp3")).max() > 0.1
