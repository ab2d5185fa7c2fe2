import fcntl
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import given, strategies
from sqlalchemy import MetaData, text

from adaptation.collection.web.client import Web
from adaptation.collection.web.guard import AddressGuard
from adaptation.collection.web.sites import Deadline
from api.service.transcripts import captions
from storage import jobs, lectures
from storage.database import Database, NewerDatabase, migrate
from storage.files import FileStore, safe_name
from storage.rate_limits import SharedPacer
from storage.tables import FULL_TEXT, Base, Lecture, Line, Recording


@pytest.fixture
def database(database_url):
    opened = Database(database_url)
    opened.migrate()
    yield opened
    opened.close()


def test_the_migrations_make_exactly_the_tables(database):
    database.migrate()
    with database.engine.connect() as connection:
        options = {"include_name": lambda name, *_: not (name or "").startswith(FULL_TEXT)}
        assert compare_metadata(MigrationContext.configure(connection, opts=options), Base.metadata) == []


def test_a_newer_database_is_refused(database):
    with database.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(NewerDatabase):
        database.migrate()


def test_of_many_workers_one_gets_the_lease_and_only_it_can_act(database, database_url):
    with database.write() as session:
        session.add(lecture := Lecture(owner="test", title="Test"))
        session.flush()
        job = jobs.add(session, lecture, "adapt", {}, "test", 0)
    start = threading.Barrier(6)

    def take(token):
        own = Database(database_url)
        start.wait()
        with own.write() as session:
            taken = jobs.lease(session, job.id, token, 60)
        own.close()
        return taken

    with ThreadPoolExecutor(6) as pool:
        (winner,) = filter(None, pool.map(take, "abcdef"))
    job.token = "another"
    with database.write() as session:
        assert jobs.update_held(session, job, state="done") is None
        assert jobs.update_held(session, winner, state="done").state == "done"


def test_a_site_s_limits_hold_across_workers(database, sites):
    site = sites({"*": lambda _: time.sleep(0.1) or "text"})
    workers = [Web(AddressGuard(), Deadline(60), pacer=SharedPacer(database)) for _ in range(4)]

    def ask(web):
        return web.service(f"{site.url}/a", {}, lambda reply: reply.body)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(ask, workers * 2))
        assert site.most_at_once <= 2
        for web in workers:
            web.site(site.url, interval=0.3)
        start = time.monotonic()
        list(pool.map(ask, workers))
    assert site.requests[-1].time - start >= 0.9
    SharedPacer(database).hold("127.0.0.1", 50)
    assert SharedPacer(database).take("127.0.0.1", 0, 2) > 40


def test_sweeping_spares_what_is_used_fresh_or_another_database_s(tmp_path):
    store = FileStore(tmp_path)
    used, unused, foreign, _ = (store.new_item(lecture) for lecture in ("a", "a", "foreign", "deleted"))
    store.condemn("deleted")
    store.sweep({"a"}, {used}, 3600)
    assert set(store.items()) == {used, unused, foreign}
    store.sweep({"a"}, {used}, -1)
    assert set(store.items()) == {used, foreign}


@given(
    strategies.text() | strategies.sampled_from(["../../etc/passwd", "C:\\a\\..", 'a"b\r\n.pdf', "é" * 300 + ".pdf"])
)
def test_any_file_name_becomes_a_safe_one(name):
    safe = safe_name(name)
    assert 0 < len(safe.encode()) < 200 and safe[0] not in ".-" and not set(safe) & set('/\\"\r\n\0<>')


def test_the_first_release_s_rows_open_after_migration(database_url):
    database = Database(database_url)
    with database.write() as session:
        migrate(session.connection(), "0001")
        (released := MetaData()).reflect(session.connection())
        rows = {
            Lecture: {"id": "a", "owner": "test", "title": "Test"},
            Recording: {"id": "b", "lecture_id": "a", "name": "a.wav", "file": "", "size": 1},
            Line: {"recording_id": "b", "number": 1, "start": 1, "end": 2, "words": [["Light.", 1, 2, 0.9]]},
        }
        for kind, row in rows.items():
            table = released.tables[kind.__tablename__]
            defaults = {column.name: column.default for column in kind.__table__.c if column.name in table.c}
            filled = {name: each.arg(None) if each.is_callable else each.arg for name, each in defaults.items() if each}
            session.execute(table.insert().values(filled | row))
    database.migrate()
    with database.read() as session:
        recording = session.get(Recording, "b")
        assert not session.get(Lecture, "a").published
        assert (
            captions(recording, lectures.lines(session, recording), "vtt")
            == "WEBVTT\n\n00:00:01.000 --> 00:00:02.000\nLight.\n\n"
        )
    database.close()


def test_files_are_flushed_through_descriptors_that_may_write(tmp_path, monkeypatch):
    """Windows refuses to flush any other."""
    store, modes = FileStore(tmp_path), []
    (store.path(item := store.new_item("a")) / "slides.pdf").write_bytes(b"x")
    monkeypatch.setattr(
        os, "fsync", lambda descriptor: modes.append(fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE)
    )
    store.sync(item)
    assert modes[0] == os.O_RDWR
