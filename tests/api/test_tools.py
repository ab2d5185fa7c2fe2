"""Prelect inside other tools: the official OpenAI client, and the commands that Opencast runs."""

import io
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openai
import pytest

from benchmarks.deployment import deployed
from benchmarks.processes import eventually, free_port
from benchmarks.rooms import read_samples, write_wav
from recognizer import transcribe
from tests.builders import media
from tests.paths import EXAMPLES

EVENT = "5f0c1d2e-3a4b-4c5d-8e6f-708192a3b4c5"


@pytest.fixture(scope="module")
def service(tmp_path_factory, serve_options):
    with deployed(tmp_path_factory.mktemp("tools"), *serve_options) as deployment:
        deployment.lecture = deployment.submit(EXAMPLES / "slides.md", course="BIO 1", external_id=EVENT)
        deployment.settled(deployment.lecture)
        yield deployment


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    """ "The pigments sit in the thylakoid membrane…", where Opencast would keep it."""
    folder = tmp_path_factory.mktemp("workspace") / "mediapackage" / EVENT / "track-1"
    folder.mkdir(parents=True)
    return write_wav(folder / "presenter.v2.wav", read_samples(EXAMPLES / "recording.opus")[45_000:135_000])


@pytest.fixture
def client(service):
    return openai.OpenAI(
        base_url=f"{service.url}/v1", api_key=service.key, max_retries=0, _strict_response_validation=True
    )


def test_the_official_openai_client(client, service, clip):
    create = client.audio.transcriptions.create
    assert {model.id for model in client.models.list()} == {"BIO 1", EVENT}
    assert "ThylaKoid" in create(model="bio 1", file=clip, prompt="ThylaKoid, grana").text
    detailed = create(
        model=EVENT,
        file=clip,
        response_format="verbose_json",
        timestamp_granularities=["word", "segment"],
        language="en",
    )
    assert (detailed.language, round(detailed.duration)) == ("english", 6) and "thylakoid" in [
        word.word for word in detailed.words
    ]
    assert "".join(segment.text for segment in detailed.segments).strip() == detailed.text
    assert create(model=service.lecture, file=clip, response_format="vtt").startswith("WEBVTT")
    assert create(model="BIO 1", file=clip, response_format="diarized_json").segments[0].speaker == "A"
    assert service.get(f"/lectures/{service.lecture}/recordings")["total"] == 0
    eventually(lambda: not list(service.data.glob("lectures/incoming/*")))


def test_its_errors_are_in_openai_s_shape(client, clip):
    create = client.audio.transcriptions.create
    with pytest.raises(openai.NotFoundError, match="names no lecture") as refusal:
        create(model="whisper-1", file=clip)
    assert refusal.value.code == "model_not_found"
    with pytest.raises(openai.BadRequestError, match=r"notes\.mp3 is damaged"):
        create(model="BIO 1", file=("notes.mp3", b"my notes" * 99))
    with pytest.raises(openai.BadRequestError, match="verbose_json"):
        create(model="BIO 1", file=clip, timestamp_granularities=["word"])
    with pytest.raises(openai.AuthenticationError):
        client.with_options(api_key="wrong").models.list()


def test_one_prelect_as_another_s_engine(service, clip, monkeypatch):
    monkeypatch.setenv("PRELECT_OPENAI_KEY", service.key)
    assert "thylakoid" in transcribe(clip, engine=f"openai:{service.url}/v1#BIO 1").text


def test_exports_are_downloads(service):
    path = f"/lectures/{service.lecture}/export"
    assert "RuBisCO" in service.api.get(f"{path}/hotwords").text and service.api.get(f"{path}/word").status_code == 422
    assert zipfile.ZipFile(io.BytesIO(service.api.get(f"{path}/kaldi").content)).namelist() == [
        "lexicon.txt",
        "lm.arpa",
    ]


def test_opencast_s_whisper_call_gets_the_event_s_model(service, clip, tmp_path, monkeypatch):
    monkeypatch.setenv("PRELECT_KEY", service.key)
    command = [
        Path(sys.executable).with_name("prelect-opencast"),
        clip,
        "--model",
        "base",
        "--output_dir",
        tmp_path / "out",
    ]
    done = subprocess.run(
        [*command, "--compute_type", "int8", "--vad_filter", "True", "--url", service.url], capture_output=True
    )
    assert (done.returncode, done.stdout + done.stderr) == (0, b"")
    assert "thylakoid" in (tmp_path / "out/presenter.v2.vtt").read_text()
    assert json.loads((tmp_path / "out/presenter.v2.json").read_text())["language"] == "en"


def test_opencast_s_vosk_call_with_a_folder_of_models(prelect, example_model, clip, tmp_path):
    shutil.copytree(example_model.folder, tmp_path / EVENT)
    assert prelect("opencast", "-i", clip, "-o", tmp_path / "a.vtt", "-l", "eng", "--models", tmp_path).err == ""
    assert "thylakoid" in (tmp_path / "a.vtt").read_text()


@pytest.mark.parametrize("samples", [np.zeros(48_000), None])
def test_opencast_gets_a_vtt_whatever_is_missing(prelect, tmp_path, samples):
    """No speech or no sound (opencast/opencast#6145), and no service."""
    path = media(tmp_path / "slides.mkv", samples, video=True)
    options = "--model", "ggml-base.bin", "-ovtt", "-oj", "--output-file", tmp_path / "x", "--language", "auto"
    outcome = prelect("opencast", path, *options, "--url", f"http://127.0.0.1:{free_port()}")
    assert outcome.status == 0 and "does not answer" in outcome.err and (tmp_path / "x.vtt").read_text() == "WEBVTT\n\n"
    assert json.loads((tmp_path / "x.json").read_text())["result"] == {"language": "en"}
    assert prelect("opencast", path, "--output_dir", tmp_path, "--task", "translate").refused("does not translate")


WHISPER_CPP_SETTINGS = """
-bs 5 -ml 60 -t 2 -p 1 -mc -1 -sow -bo 5 -wt 0.010000 -et 2.400000 -lpt -1.000000 -di -tdrz -nf --vad -vm silero.bin
-vt 0.500000 -vspd 250 -vsd 100 -vmsd 30.000000 -vp 30 -vo 0.100000 --language auto
""".split()


def test_opencast_s_whisper_cpp_call_finds_the_event_in_the_workspace(prelect, service, clip, monkeypatch):
    """It gets a copy with a random name, and an empty argument at the end."""
    monkeypatch.setenv("PRELECT_KEY", service.key)
    monkeypatch.setenv("PRELECT_URL", service.url)
    workspace = clip.parents[3]
    (other := workspace / "mediapackage/another-event/track-1").mkdir(parents=True)
    write_wav(other / clip.name, np.zeros(16_000))
    (job := workspace / "collection/subtitles/job-7").mkdir(parents=True)
    copy = shutil.copy(clip, job / "0b7e41d6-91c2-4e55-8a30-6d2f5c8e1a94.wav")
    arguments = copy, "--model", "/models/ggml-base.bin", "-ovtt", "-oj", "--output-file", job / clip.stem
    outcome = prelect("opencast", *arguments, *WHISPER_CPP_SETTINGS, "")
    assert (outcome.status, outcome.err) == (0, "") and "thylakoid" in (job / "presenter.v2.vtt").read_text()
    shutil.copy(clip, other)
    assert "no lecture model is named presenter.v2" in prelect("opencast", *arguments, "").err
