"""What each release wrote opens whole. Add every new release to `RELEASES`."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from adaptation import LectureModel, Settings, adapt
from adaptation.model.review import Review
from adaptation.pipeline import rebuild
from recognizer import transcribe
from tests.api.harness import Harness
from tests.paths import EXAMPLES, ROOT

RELEASES = ["e8ba4f9"]


@pytest.fixture(scope="module", params=RELEASES)
def stored(request, tmp_path_factory):
    """The folder that `write.py` fills, run with the release's code from the repository's history."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", request.param], capture_output=True, check=False)
    if archive.returncode:
        pytest.skip(f"needs the commit {request.param}, which this copy of the repository lacks")
    code, folder = tmp_path_factory.mktemp("release"), tmp_path_factory.mktemp("stored")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(code, filter="data")
    variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(code), os.environ["PYTHONPATH"]])}
    subprocess.run([sys.executable, Path(__file__).with_name("write.py"), folder], cwd=code, env=variables, check=True)
    return folder


@pytest.fixture
def settings(stored):
    return Settings(
        sources=[f"library:{stored / 'library'}"], backgrounds=[stored / "background"], vocabulary_size=3000
    )


def includes(now, then):
    """An answer may have gained fields, and nothing else."""
    if isinstance(then, dict):
        return all(name in now and includes(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(includes, now, then))
    return now == then


def test_library_and_background(stored, settings, tmp_path):
    model, old = adapt([EXAMPLES / "slides.md"], tmp_path / "model", settings), LectureModel(stored / "model")
    assert model.manifest["background"] == old.manifest["background"]
    assert {record.address for record in model.documents} == {record.address for record in old.documents}
    assert "violaxanthin" in model.vocabulary


def test_lecture_model_and_journal(stored, tmp_path):
    before = json.loads((stored / "transcript.json").read_text())["text"].split()
    now = transcribe(EXAMPLES / "recording.opus", stored / "model", journal=stored / "journal").text.split()
    assert "thylakoid" in now and len(set(now) ^ set(before)) < 0.1 * len(before)
    old = LectureModel(stored / "model")
    assert len(set(rebuild(old, tmp_path / "again", Review()).vocabulary) ^ set(old.vocabulary)) < 30


@pytest.mark.parametrize("form", ["folder", "backup"])
def test_service(stored, settings, tmp_path, form):
    if form == "folder":
        shutil.copytree(stored / "data", tmp_path / "data")
    backup = stored / "backup.tar" if form == "backup" else None
    service, facts = (
        Harness(backup, data=tmp_path / "data", settings=settings),
        json.loads((stored / "service.json").read_text()),
    )
    service.api.headers["Authorization"], path = facts["key"], facts["path"]
    for route, then in facts["answers"].items():
        now = service.api.get(path + route).raise_for_status().text
        assert now == then or includes(json.loads(now), json.loads(then)), route
    service.api.post(
        f"{path}/approve", json={"revision": service.get(f"{path}/vocabulary")["revision"]}
    ).raise_for_status()
    service.work()
    assert service.get(path)["version"] == 2 and service.word(path, "zeaxanthin")
    service.service.database.close()


def test_a_damaged_backup_is_refused(stored, prelect, tmp_path):
    assert prelect("backup", "--verify", stored / "backup.tar").status == 0
    with tarfile.open(stored / "backup.tar") as files:
        last = files.getmembers()[-1].offset
    (tmp_path / "cut.tar").write_bytes((stored / "backup.tar").read_bytes()[:last])
    assert prelect("restore", tmp_path / "cut.tar", "--data", tmp_path / "data").status == 2
    assert not (tmp_path / "data/lectures").exists()
