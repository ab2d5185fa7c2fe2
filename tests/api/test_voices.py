"""A lecturer's voice in the service, from their agreement to its deletion. The speech is synthetic."""

import time
from dataclasses import replace

import pytest
from sqlalchemy import select, update

from api.jobs import attempts, process
from api.jobs import voices as voice_job
from api.service import live, voices
from api.service.maintenance import tidy_up
from benchmarks.rooms import write_wav
from recognizer.voices import Training
from storage.backup import write_backup
from storage.tables import Edit, Job, Lecture, Recording, Voice
from tests.api.harness import Harness, token_in
from tests.trained import short_training
from tests.voices import accented_lecture, spoken

DAY = 86_400


def post(service, path, route):
    link = service.get(path)["link"]
    client = service.browser()
    return client.post(f"{link}/{route}", data={"csrf": token_in(client.get(link))})


def page(service, path):
    return service.browser().get(service.get(path)["link"]).text


def transcribed(service, path, sound):
    service.api.post(f"{path}/recordings", files={"file": ("talk.wav", sound.read_bytes())}).raise_for_status()
    service.work()
    return service.api.get(f"{path}/transcript?format=txt").text


def correct(service, path, texts):
    recording = service.get(f"{path}/recordings")["items"][0]["id"]
    address = f"{path}/recordings/{recording}/lines"
    for line, text in zip(service.get(f"{path}/transcript?format=json")["lines"], texts, strict=False):
        service.api.patch(
            f"{address}/{line['number']}", json={"text": text, "revision": line["revision"]}
        ).raise_for_status()


def age(service, seconds, *tables):
    with service.service.database.write() as session:
        for table in tables:
            session.execute(update(table).values(created_at=table.created_at - seconds))


def stored(service):
    return [path for path in service.files() if path.name == "updates.npz"]


def trainings(service):
    with service.service.database.read() as session:
        return session.scalars(select(Job.state).where(Job.kind == "voice")).all()


@pytest.fixture(scope="module")
def trained(tmp_path_factory, small_settings):
    """The backup of a service that has learned the voice of the lecturer `one`."""
    folder, (sentences, sound) = tmp_path_factory.mktemp("voiced"), accented_lecture(18)
    service = Harness(data=folder / "data", settings=replace(small_settings, sources=[]))
    path = service.create(lecturer="One")
    transcribed(service, path, write_wav(folder / "talk.wav", sound))
    correct(service, path, sentences)
    age(service, 3600, Edit)
    tidy_up(service.service)
    assert trainings(service) == []  # nobody has agreed yet
    assert "Learning" in post(service, path, "voice").text
    with short_training():
        service.work("voice")
    write_backup(service.service.database, service.service.store, folder / "backup.tar")
    return folder / "backup.tar"


@pytest.fixture
def voiced(start, trained):
    return start(backup=trained, settings={"sources": []})


@pytest.fixture
def retrained(monkeypatch):
    """Stands in for a second training, which would take as long as the first. Gives the texts that it was given."""
    given = []

    def train_on(pairs, out, *_):
        given.extend(draft.text for _, draft in pairs)
        out.mkdir()
        (out / "updates.npz").write_text("the second")
        return Training(60, 12, 0, 40, 10, 1)

    monkeypatch.setattr(voice_job, "train_on", train_on)
    return given


def test_a_restored_voice_shows_its_gain_and_serves_only_its_lecturer(voiced, tmp_path):
    assert "% fewer errors" in page(voiced, voiced.lecture)
    sound = write_wav(tmp_path / "new.wav", spoken("Tomorrow we draw the wacker and look at the sickness of the wall."))
    own, other, unnamed = (voiced.create(lecturer=name) for name in ("ONE", "two", None))
    assert ["thickness" in transcribed(voiced, path, sound) for path in (own, other, unnamed)] == [True, False, False]
    assert "fewer errors" not in page(voiced, other) and "names no lecturer" in page(voiced, unnamed)
    assert post(voiced, unnamed, "voice").status_code == 409
    with voiced.service.database.read() as session:
        setups = [live.setup_of(voiced.service, session, session.get(Lecture, path[10:])) for path in (own, other)]
    assert [setup.voice for setup in setups] == [str(stored(voiced)[0].parent), None]

    stored(voiced)[0].write_text("damaged")
    assert "sickness" in transcribed(voiced, voiced.create(lecturer="one"), sound)


def test_deleting_it_leaves_nothing_even_of_a_training_under_way(voiced, retrained):
    correct(voiced, voiced.lecture, ["Now we multiply."])
    age(voiced, 2 * DAY, Edit, Job)
    tidy_up(voiced.service)
    job = attempts.claim(voiced.service, "voice")
    assert "Learn my voice" in post(voiced, voiced.lecture, "voice/delete").text
    process.run(voiced.service, job)
    tidy_up(voiced.service)
    assert (stored(voiced), trainings(voiced)) == ([], [])


def test_it_is_trained_again_after_corrections_when_nothing_else_runs(voiced, retrained, tmp_path):
    def due():
        tidy_up(voiced.service)
        return trainings(voiced) == ["queued"]

    age(voiced, 2 * DAY, Edit, Job)
    assert not due()
    correct(voiced, voiced.lecture, ["Now we multiply [laughter] again."])
    assert not due()  # the lecturer may still be at work
    age(voiced, 3600, Edit)
    assert due() and "% fewer errors" in page(voiced, voiced.lecture)

    voiced.api.post(f"{voiced.create()}/recordings", files={"file": ("a.wav", b"not a recording")})
    urgent = attempts.claim(voiced.service, "long")
    assert attempts.claim(voiced.service, "voice") is None
    process.run(voiced.service, urgent)
    voiced.work("voice")
    assert retrained[0].startswith("Now we multiply [laughter] again. If the")
    assert [path.read_text() for path in stored(voiced)] == ["the second"]
    assert "90% fewer errors" in page(voiced, voiced.lecture)

    correct(voiced, voiced.lecture, ["Now we divide."])
    age(voiced, 3600, Edit)
    assert not due()  # once a day is enough


def test_a_training_that_does_not_help_keeps_the_voice_and_says_so(voiced, monkeypatch):
    monkeypatch.setattr(voice_job, "train_on", lambda *_: Training(60, 12, 0, 40, 3, 4))
    before = stored(voiced)
    correct(voiced, voiced.lecture, ["Now we multiply."])
    age(voiced, 2 * DAY, Edit, Job)
    tidy_up(voiced.service)
    voiced.work("voice")
    assert stored(voiced) == before and "3 before, and 4 after" in page(voiced, voiced.lecture)


@pytest.mark.parametrize("how", ["recording deleted", "sound expired", "lecture given away", "lecture deleted"])
def test_it_goes_with_the_recordings_that_it_comes_from(start, trained, how, database_url):
    service = start(backup=trained, recording_days=30, database_url=database_url)
    later = service.create(lecturer="one")
    tidy_up(service.service)
    assert len(stored(service)) == 1
    if how == "recording deleted":
        recording = service.get(f"{service.lecture}/recordings")["items"][0]["id"]
        service.api.delete(f"{service.lecture}/recordings/{recording}").raise_for_status()
    elif how == "lecture deleted":
        service.api.delete(service.lecture).raise_for_status()
    elif how == "sound expired":
        age(service, 31 * DAY, Recording)
        tidy_up(service.service)
    else:
        service.api.patch(service.lecture, json={"lecturer": "two"})
        assert "fewer errors" not in page(service, service.lecture) + page(service, later)
        tidy_up(service.service)
    assert stored(service) == [] and "Not learned yet" in page(service, later)


def test_training_does_not_put_off_retention_and_the_agreement_ends_with_the_last_lecture(start, trained):
    service = start(backup=trained, retention_days=30)
    age(service, 31 * DAY, Lecture, Recording, Job)
    with service.service.database.write() as session:
        session.execute(update(Job).where(Job.kind == "voice").values(created_at=time.time()))
    tidy_up(service.service)
    with service.service.database.read() as session:
        assert (service.files(), session.scalars(select(Voice)).all()) == ([], [])


def test_a_service_that_cannot_train_does_not_offer_to(start, monkeypatch):
    service = start()
    english, german = (service.create(lecturer="one", language=language) for language in ("en", "de"))
    assert "Learn my voice" in page(service, english) and "Your voice" not in page(service, german)
    monkeypatch.setattr(voices, "can_train", lambda: False)
    assert "Your voice" not in page(service, english) and post(service, english, "voice").status_code == 409
