import gzip
import random
import socket
import tarfile

import pytest

from tests.api.harness import SLIDES
from tests.paths import EXAMPLES


def test_backup_and_restore_between_databases(start, backup, prelect, database_url, tmp_path):
    first = start(backup=backup, database_url=database_url)
    first.decide(first.lecture, {"word": "grana", "action": "remove"})
    first.create(SLIDES)
    storage = "--data", first.service.store.root, "--database-url", database_url
    assert prelect("backup", tmp_path / "copy.tar", *storage).status == 0
    assert prelect("restore", tmp_path / "copy.tar", *storage).refused("in use")
    assert prelect("restore", tmp_path / "copy.tar", "--data", tmp_path / "new").status == 0

    second = start(data=tmp_path / "new")
    second.api.headers["Authorization"] = first.api.headers["Authorization"]
    for path in (
        "/lectures",
        "/webhook-secret",
        *(f"{first.lecture}/{part}" for part in ("vocabulary.csv", "transcript", "model")),
    ):
        assert second.api.get(path).content[-9000:-2000] == first.api.get(path).content[-9000:-2000]
        assert len(second.api.get(path).content) == len(first.api.get(path).content)
    assert second.get("/lectures") == first.get("/lectures") and second.get("/webhook-secret") == first.get(
        "/webhook-secret"
    )
    second.work()
    assert second.get("/lectures?state=ready")["total"] == 2


def test_a_damaged_backup_restores_nothing(backup, prelect, tmp_path):
    (tmp_path / "cut.tar").write_bytes(backup.read_bytes()[: backup.stat().st_size // 2])
    assert prelect("restore", tmp_path / "cut.tar", "--data", tmp_path / "new").refused("damaged")
    assert prelect("restore", backup, "--data", tmp_path / "new").status == 0
    assert prelect("backup", tmp_path / "b.tar", "--data", tmp_path / "typo").refused("does not exist")


def test_any_cut_or_flipped_bit_is_refused_and_nothing_is_written(backup, prelect, tmp_path):
    whole, damaged, chance = backup.read_bytes(), tmp_path / "damaged.tar", random.Random(1)
    with tarfile.open(backup) as archive:
        entries = archive.getmembers()

    def flipped(place):
        return whole[:place] + bytes([whole[place] ^ 1 << chance.randrange(7)]) + whole[place + 1 :]

    for entry in [entries[0], *chance.sample(entries, 6), entries[-1]]:
        variants = [whole[: entry.offset], flipped(entry.offset + chance.randrange(100))]
        variants += [flipped(entry.offset_data + chance.randrange(entry.size))] if entry.size else []
        for data in variants:
            damaged.write_bytes(data)
            assert prelect("restore", damaged, "--data", tmp_path / "new").refused(str(damaged))
            assert not (tmp_path / "new").exists()
    assert prelect("backup", "--verify", damaged).refused("damaged") and damaged.read_bytes() == data
    (tmp_path / "copy.tar.gz").write_bytes(gzip.compress(whole, 1))
    assert all("is whole" in prelect("backup", "--verify", file).out for file in (backup, tmp_path / "copy.tar.gz"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["key", "create", "--role", "operator"],
        ["key", "link"],
        ["key", "list"],
        ["key", "revoke", "x"],
        ["backup", "a.tar"],
        ["timetable", EXAMPLES / "timetable.csv", "--zone", "UTC"],
        ["worker", "--broker-url", "redis://127.0.0.1:1/0"],
    ],
)
def test_only_serve_and_restore_make_a_data_folder(prelect, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert prelect(*arguments).refused("prelect-data", "--data")
    assert prelect(*arguments, "--data", ".").refused("--data")
    assert list(tmp_path.iterdir()) == []


def test_a_dry_run_needs_no_service(prelect, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = prelect("timetable", EXAMPLES / "timetable.csv", "--zone", "UTC", "--dry-run")
    assert outcome.status == 0 and "no service was found" in outcome.err and list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["serve", "--source", "bing"], "no source"),
        (["serve", "--user-header", "X-User"], "--trusted-proxy"),
        (["serve", "--database-url", "mysql://x"], "not understood"),
        (["serve", "--public-url", "example.edu"], "not an address"),
        (["worker"], "needs a broker"),
    ],
)
def test_mistakes(prelect, tmp_path, arguments, phrase):
    assert prelect(*arguments, "--data", tmp_path).refused(phrase)


def test_a_port_in_use(prelect, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert prelect("serve", "--data", tmp_path, "--port", taken.getsockname()[1]).refused("another --port")
