import json
import os
import subprocess
import time
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update
from standardwebhooks import Webhook

from api.jobs import attempts, models, process
from api.jobs.budget import crawl_seconds
from api.service.maintenance import tidy_up
from benchmarks.deployment import deployed, ordeal
from storage.tables import Job, Lecture, Recording
from tests.api.harness import SLIDES
from tests.paths import program
from tests.standin import Answer, in_turn


def set_all(service, table, **values):
    with service.service.database.write() as session:
        session.execute(update(table).values(values))


def in_hours(hours):
    return (datetime.now(UTC) + timedelta(hours=hours)).isoformat()


def test_the_earliest_lecture_goes_first_and_one_lecture_s_jobs_in_turn(start, database_url):
    service = start(database_url=database_url)
    late, soon, moved = (service.create(SLIDES, starts_at=in_hours(hours)) for hours in (9, 2, 20))
    service.api.patch(moved, json={"starts_at": in_hours(1)})
    service.api.post(f"{moved}/slides", files={"file": ("again.md", SLIDES)})
    claimed = [attempts.claim(service.service, "long") for _ in range(4)]
    assert [job and f"/lectures/{job.lecture_id}" for job in claimed] == [moved, soon, late, None]
    assert service.get(soon)["state"] == "adapting"


def test_the_crawl_shrinks_to_fit_the_queue(start):
    assert crawl_seconds(600, None, [], 2, 0) == crawl_seconds(600, 9000, [9000], 2, 0) == 600
    assert crawl_seconds(600, 400, [400], 2, 0) == 250
    assert crawl_seconds(600, 900, [900] * 6, 2, 0) == 190  # three rounds of 280 s, and a minute to spare
    assert crawl_seconds(600, -60, [], 2, 0) == crawl_seconds(600, 30, [30], 2, 0) == 10
    service = start()
    path = service.create(SLIDES, starts_at=in_hours(0.1))
    service.work()
    assert service.get(f"{path}/versions")["items"][0]["summary"]["crawl_seconds"] <= 210


def test_a_worker_that_lost_its_lease_makes_nothing(start, database_url):
    service = start(database_url=database_url)
    path = service.create(SLIDES)
    stale = attempts.claim(service.service, "long")
    set_all(service, Job, leased_until=0)
    attempts.reclaim(service.service)
    fresh = attempts.claim(service.service, "long")
    with pytest.raises(attempts.LeaseLost):  # even one that gets all the way to the end
        models.build_version(
            service.service, stale, service.service.store.new_item(stale.lecture_id, stale.token), lambda _: None
        )
    process.run(service.service, fresh)
    assert (service.get(path)["state"], service.get(f"{path}/versions")["total"]) == ("ready", 1)


def test_a_job_that_keeps_failing_ends_failed_and_can_be_retried(start, monkeypatch):
    service = start()
    path = service.create(SLIDES)
    monkeypatch.setattr(models, "build_version", lambda *_: 1 / 0)
    states = []
    for _ in range(3):
        set_all(service, Job, not_before=0)
        service.work()
        states.append(service.get(path)["state"])
    assert states == ["queued", "queued", "failed"] and "ZeroDivisionError" in service.get(path)["reason"]
    assert service.api.post(f"{path}/retry").json()["state"] == "queued"
    for _ in range(attempts.MOST_INTERRUPTIONS):
        attempts.interrupt(service.service, attempts.claim(service.service, "long"))
    assert "stopped 30 times" in service.get(path)["reason"]


def test_callbacks_are_signed_retried_and_stopped_by_410(start, sites):
    site = sites({"/hook": in_turn(Answer(status=500), Answer(status=204), Answer(status=410))})
    service = start({"allow_networks": ["127.0.0.1"]})
    path = service.create(b"\0\1\2\3" * 99, callback_url=f"{site.url}/hook", external_id="x1")
    service.work()
    set_all(service, Job, not_before=0)
    service.work()
    first, second = site.requests
    event = Webhook(service.get("/webhook-secret")["secret"]).verify(second.body, second.headers)
    assert (event["type"], event["data"]["external_id"], event["data"]["state"]) == ("lecture.failed", "x1", "failed")
    assert first.headers["webhook-id"] == second.headers["webhook-id"]
    service.api.post(f"{path}/slides", files={"file": ("a.md", SLIDES)})
    service.work()
    assert json.loads(site.requests[2].body)["type"] == "lecture.ready" and service.get(path)["callback_url"] is None


def test_a_callback_is_guarded_when_it_connects(start, sites):
    site, service = sites({"*": ""}), start()
    service.create(b"\0\1\2\3" * 99)
    set_all(service, Lecture, callback_url=site.url)  # as a name that resolves to it would be
    service.work()
    assert site.requests == []


@pytest.fixture
def small_disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=60m", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("needs the right to mount a small disk, which CI has")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_fails_the_job_and_keeps_earlier_versions(small_disk, start, backup):
    service = start(backup=backup, data=small_disk)
    path, before = service.lecture, service.api.get(f"{service.lecture}/vocabulary.csv").text
    room = os.statvfs(small_disk)
    (small_disk / "filler").write_bytes(bytes(room.f_bavail * room.f_frsize - 1_000_000))
    assert service.api.post(f"{path}/slides", files={"file": ("large.md", SLIDES * 2000)}).status_code == 507
    service.api.post(f"{path}/slides", files={"file": ("a.md", SLIDES)})
    service.work()
    assert "disk is full" in service.get(path)["reason"] and service.get(path)["version"] == 1
    assert service.api.get(f"{path}/vocabulary.csv").text == before
    assert service.browser().get("/readyz").json() == {"database": True, "disk": False}
    (small_disk / "filler").unlink()
    service.api.post(f"{path}/retry")
    service.work()
    assert (service.get(path)["version"], service.get(path)["reason"]) == (2, None)


def test_retention(start, backup):
    service = start(backup=backup, recording_days=7, retention_days=30)
    fresh, month_ago = service.create(), time.time() - 31 * 86_400
    set_all(service, Recording, created_at=month_ago)
    tidy_up(service.service)
    assert not any(path.suffix == ".opus" for path in service.files())
    assert "RuBisCO" in service.api.get(f"{service.lecture}/transcript").text
    for table in (Lecture, Job):
        set_all(service, table, created_at=month_ago)
    service.api.patch(fresh, json={"starts_at": in_hours(1)})
    tidy_up(service.service)
    assert [f"/lectures/{item['id']}" for item in service.get("/lectures")["items"]] == [
        fresh
    ] and service.files() == []


@pytest.mark.parametrize("kind", ["one machine", "cluster"])
def test_killing_real_processes_loses_and_doubles_nothing(request, tmp_path, serve_options, kind):
    database_url = program("redis-server") and request.getfixturevalue("new_postgres") if kind == "cluster" else ""
    with deployed(tmp_path, *serve_options, "--lease-seconds", 2, database_url=database_url) as service:
        figures = ordeal(service, kills=3, uploads=2, longest_pause=4)
        assert all(service.get(f"{service.url}/readyz").values())
    assert [figures[name] for name in ("uploads", "ready", "versions", "whole_models", "model_folders")] == [2] * 5
    assert service.key not in service.log.read_text()
