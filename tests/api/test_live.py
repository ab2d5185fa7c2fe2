"""Live captions against a real server, with synthetic speech."""

import json
import re
import subprocess
import sys
import time
import wave
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

import httpx
import numpy as np
import pytest
from scipy.signal import resample_poly
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from api.live.client import LiveClient
from api.web.revocation import CHECK_SECONDS
from benchmarks.deployment import deployed
from benchmarks.processes import eventually
from benchmarks.rooms import read_samples, write_wav
from tests.api.harness import token_in
from tests.paths import EXAMPLES

SPEECH = read_samples(EXAMPLES / "recording.opus")
AUDIO = (SPEECH * 32767).astype("<i2").tobytes()
OPENING = AUDIO[:90_000]  # "Today we look at how plants capture light."


@pytest.fixture(scope="module")
def service(tmp_path_factory, serve_options):
    with deployed(tmp_path_factory.mktemp("live"), *serve_options, "--live-lectures", 2) as deployment:
        deployment.adapted = deployment.settled(deployment.submit(EXAMPLES / "slides.md"))
        yield deployment


def new_lecture(service):
    return service.api.post("/lectures", json={"title": "Live"}).json()


def ws(url):
    return "ws" + url.removeprefix("http")


def until(socket, kind):
    """The messages up to the first of this type."""
    messages = [json.loads(socket.recv(90))]
    while messages[-1]["type"] not in (kind, "error"):
        messages.append(json.loads(socket.recv(90)))
    return messages


@contextmanager
def microphone(lecture, query=""):
    with connect(f"{ws(lecture['link'])}/stream?{query}", max_queue=None) as socket:
        yield socket, json.loads(socket.recv(90))


def finish(socket):
    socket.send('{"type": "end"}')
    return " ".join(line["text"] for message in until(socket, "done") for line in message.get("lines", ()))


def stored(service, lecture):
    return " ".join(service.api.get(f"/lectures/{lecture['id']}/transcript?format=txt").text.split())


def test_a_lecture_through_a_dropped_connection_and_a_killed_server(service):
    lecture, messages = service.adapted, []

    def source():
        for start in range(0, len(AUDIO), 3200):
            if start == 832_000:  # past the longest segment
                eventually(lambda: any(message.get("lines") for message in messages))
                service.daemons["server"].kill()
                service.daemons["server"].start()
            yield AUDIO[start : start + 3200]
            time.sleep(0.02)

    LiveClient(lecture["link"], None, True, messages.append).run(source())
    lines = [line for message in messages for line in message.get("lines", ())]
    text = " ".join(line["text"] for line in lines)
    assert [line["number"] for line in lines] == list(range(1, len(lines) + 1))
    assert [text.count(word) for word in ("plants", "membrane", "enzyme", "avoids", "heat")] == [1] * 5, text
    assert [message["type"] for message in messages].count("ready") > 1 and any(
        message.get("partial") for message in messages
    )

    with connect(f"{ws(lecture['captions_link'])}/feed") as reader:
        live = json.loads(reader.recv(90))
        assert " ".join(live["lines"]) == text or live["edition"] != "0.0"
        while live["edition"] == "0.0":  # the full transcript replaces the live one
            live = json.loads(reader.recv(120))
    assert (
        live["first"] == 0
        and " ".join(live["lines"]) == stored(service, lecture)
        and "RuBisCO" in stored(service, lecture)
    )
    (kept,) = service.data.rglob("live.wav")
    with wave.open(str(kept)) as file:
        assert file.readframes(10**7) == AUDIO


def test_a_reconnection_goes_on_where_the_server_is_and_readers_get_each_line_once(service):
    lecture = new_lecture(service)
    with microphone(lecture) as (socket, ready):
        socket.send(OPENING[:50_000])
        until(socket, "update")
        with microphone(lecture) as (_, refusal):
            assert (refusal["status"], "another device" in refusal["detail"]) == (409, True)
    with microphone(lecture, f"resume={ready['recording']}") as (socket, again):
        assert (again["recording"], again["offset"]) == (ready["recording"], 25_000)
        socket.send(OPENING[50_000:])
        text = finish(socket)
    assert text.startswith("Today we") and text.count("plants capture light") == 1 and text == stored(service, lecture)
    assert list((service.data / "lectures" / lecture["id"]).rglob("*.wav")) == []
    with microphone(lecture, f"resume={ready['recording']}") as (_, refusal):
        assert refusal["status"] == 410

    with connect(f"{ws(lecture['captions_link'])}/feed") as reader:
        first = json.loads(reader.recv(90))
    with microphone(lecture) as (socket, _):  # after the break
        socket.send(AUDIO[-120_000:])
        later = finish(socket)
    with connect(
        f"{ws(lecture['captions_link'])}/feed?edition={first['edition']}&count={len(first['lines'])}"
    ) as reader:
        assert (" ".join(first["lines"]), " ".join(json.loads(reader.recv(90))["lines"])) == (text, later)
        service.api.post(f"/lectures/{lecture['id']}/link")
        assert until(reader, "error")[-1]["status"] == 404


@pytest.mark.parametrize("keep", [0, 1])
def test_a_microphone_that_is_stopped_and_started_again_makes_one_recording(service, keep):
    lecture = new_lecture(service)
    for _ in range(2):
        with microphone(lecture, f"keep={keep}") as (socket, _):
            socket.send(OPENING)
            finish(socket)
    eventually(lambda: service.get(f"/lectures/{lecture['id']}/recordings")["items"][0]["state"] == "ready")
    (recording,) = service.get(f"/lectures/{lecture['id']}/recordings")["items"]
    assert recording["duration"] == pytest.approx(len(OPENING) / 16_000, abs=0.1)
    assert service.api.get(f"/lectures/{lecture['id']}/transcript?format=txt").text.count("capture") == 2


def test_a_full_server_refuses_clearly(service):
    with microphone(new_lecture(service)) as (first, _), microphone(new_lecture(service)) as (second, _):
        with microphone(third := new_lecture(service)) as (_, refusal):
            assert refusal["status"] == 503 and "all the lectures that it can" in refusal["detail"]
        assert service.get(f"/lectures/{third['id']}/recordings")["total"] == 0
        assert finish(first) == finish(second) == ""


def test_only_the_lecture_s_people_may_speak(service):
    lecture = new_lecture(service)
    own, key = f"{ws(service.url)}/api/v1/lectures/{lecture['id']}", {"Authorization": f"Bearer {service.key}"}
    cookie = {
        "Cookie": service.api.post(f"{service.url}/signin", data={"key": service.key})
        .headers["set-cookie"]
        .split(";")[0]
    }
    service.api.cookies.clear()
    for address, headers, code in [
        (f"{own}/stream", {}, 4401),
        (f"{own}/vosk", {"Authorization": "Bearer wrong"}, 4401),
        (f"{ws(service.url)}/api/v1/lectures/{'0' * 20}/stream", key, 4404),
        (f"{ws(lecture['link'])}x/stream", {}, 4404),
        (f"{ws(lecture['captions_link']).replace('/c/', '/l/')}/stream", {}, 4404),
        (f"{ws(lecture['captions_link'])}x/feed", {}, 4404),
        (f"{ws(service.url)}/l/{lecture['id']}/stream", {}, 4401),
        (f"{ws(service.url)}/l/{lecture['id']}/stream", cookie | {"Origin": "https://elsewhere.example"}, 4403),
    ]:
        with connect(address, additional_headers=headers) as socket:
            assert "vosk" in address or json.loads(socket.recv(90))["status"] == code - 4000
            with pytest.raises(ConnectionClosed):
                socket.recv(90)
            assert socket.close_code == code, address
    for message in (b"odd", "[1]", '{"type": "other"}'):
        with connect(f"{own}/stream", additional_headers=key) as socket:
            socket.send(message)
            assert until(socket, "error")[-1]["status"] == 422
    service.api.delete(f"/lectures/{lecture['id']}")
    eventually(lambda: '{state="captioning"} 0' in service.api.get(f"{service.url}/metrics").text)


def test_a_model_is_loaded_before_the_start(service):
    soon = (datetime.now(UTC) + timedelta(minutes=5)).isoformat()
    assert '{state="loaded"} 0' in service.api.get(f"{service.url}/metrics").text
    service.api.patch(f"/lectures/{service.adapted['id']}", json={"starts_at": soon})
    eventually(lambda: '{state="loaded"} 1' in service.api.get(f"{service.url}/metrics").text)


def test_a_term_added_meanwhile_counts_from_the_next_segment(service):
    pause = bytes(80_000)
    with microphone(service.adapted) as (socket, _):
        socket.send(OPENING + pause)
        while not until(socket, "update")[-1]["lines"]:
            pass
        change = {"revision": 0, "words": [{"word": "CaptureLight", "action": "add"}]}
        service.api.patch(f"/lectures/{service.adapted['id']}/vocabulary", json=change).raise_for_status()

        def spelled():
            socket.send(OPENING + pause)
            while not (lines := until(socket, "update")[-1]["lines"]):
                pass
            return "CaptureLight" in lines[0]["text"]

        eventually(spelled, 60)
        finish(socket)
    assert (
        stored(service, service.adapted).startswith("Today we")
        and "capture light" in stored(service, service.adapted)[:60]
    )


def test_vosk_s_protocol(service):
    """As its sample client speaks it: one reply for each piece, and its exact end message."""
    audio = (resample_poly(np.pad(SPEECH[:45_000], (0, 40_000)), 441, 160) * 32767).astype("<i2").tobytes()
    with connect(f"{ws(new_lecture(service)['link'])}/vosk") as socket:
        socket.send('{ "config" : { "sample_rate" : 44100, "words": true } }')
        replies = []
        for message in [*(audio[start : start + 17_641] for start in range(0, len(audio), 17_641)), '{"eof" : 1}']:
            socket.send(message)
            replies.append(json.loads(socket.recv(90)))
        assert list(socket) == []
    (result,) = (reply for reply in replies if "result" in reply)
    assert any("Today" in reply.get("partial", "") for reply in replies) and replies[-1] == {"text": ""}
    assert (
        result["result"][-1]["word"] == "light"
        and 2 < result["result"][-1]["start"] < 2.6
        and result["text"].startswith("Today")
    )


def test_the_command_reads_a_file_or_standard_input(service, prelect, tmp_path):
    path, lecture = write_wav(tmp_path / "opening.wav", SPEECH[:45_000]), new_lecture(service)
    address = f"{service.url}/api/v1/lectures/{lecture['id']}"
    assert "plants capture light" in prelect("live", address, path, "--key", service.key).out
    for data, options in ((path.read_bytes(), []), (OPENING, ["--raw", "16000"])):
        command = [sys.executable, "-m", "api.cli", "live", lecture["link"], "--fast", *options]
        assert b"plants capture light" in subprocess.run(command, input=data, capture_output=True, check=True).stdout
    assert prelect("live", address, path).refused("valid key")
    assert prelect("live", service.url, path).refused("not a lecture's")


def heard_by_students(lecture):
    with connect(f"{ws(lecture['captions_link'])}/feed") as reader:
        return " ".join(json.loads(reader.recv(90))["lines"])


def test_replacing_the_link_ends_its_microphone(service):
    lecture = new_lecture(service)
    with microphone(lecture) as (old, _):
        old.send(OPENING)
        until(old, "update")
        renewed = service.api.post(f"/lectures/{lecture['id']}/link").json()
        with suppress(ConnectionClosed):
            old.send(AUDIO[-120_000:])
        with microphone(renewed) as (new, ready):
            assert ready["type"] == "ready" and finish(new) == ""
        assert until(old, "error")[-1]["status"] == 404
    assert "plants" in heard_by_students(renewed) and "heat" not in heard_by_students(renewed)


@pytest.mark.parametrize("dialect", ["stream", "vosk"])
def test_revoking_a_key_ends_its_idle_sockets(service, prelect, dialect):
    key, lecture = (
        prelect("key", "create", "--role", "operator", "--data", service.data).out.strip(),
        new_lecture(service),
    )
    address = f"{ws(service.url)}/api/v1/lectures/{lecture['id']}/{dialect}"
    with connect(address, additional_headers={"Authorization": f"Bearer {key}"}) as socket:
        eventually(lambda: service.get(f"/lectures/{lecture['id']}/recordings")["total"])
        prelect("key", "revoke", key, "--data", service.data)
        with pytest.raises(ConnectionClosed):
            while socket.recv(90):
                pass
        assert socket.close_code == 4401
    eventually(lambda: not service.get(f"/lectures/{lecture['id']}/recordings")["total"])


def test_replacing_the_link_ends_its_upload_and_its_download(service, tmp_path):
    lecture = new_lecture(service)
    csrf = token_in(httpx.get(lecture["link"]))

    def parts():
        yield f'--b\r\nContent-Disposition: form-data; name="csrf"\r\n\r\n{csrf}\r\n'.encode()
        yield b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.wav"\r\n\r\nRIFF'
        eventually(lambda: list((service.data / "lectures" / lecture["id"]).rglob("a.wav")))
        service.api.post(f"/lectures/{lecture['id']}/link")
        yield b"\r\n--b--\r\n"

    headers = {"Content-Type": "multipart/form-data; boundary=b"}
    assert httpx.post(f"{lecture['link']}/recordings", content=parts(), headers=headers).status_code == 404
    assert service.get(f"/lectures/{lecture['id']}/recordings")["total"] == 0

    path, long = f"/lectures/{lecture['id']}", write_wav(tmp_path / "long.wav", np.zeros(16_000 * 1200))
    recording = service.api.post(f"{path}/recordings", files={"file": long.read_bytes()}).json()["id"]
    eventually(lambda: service.get(f"{path}/recordings")["items"][0]["state"] == "ready")
    with httpx.stream("GET", f"{service.get(path)['link']}/recordings/{recording}/media") as download:
        service.api.post(f"{path}/link")
        time.sleep(1.5 * CHECK_SECONDS)
        with pytest.raises(httpx.RemoteProtocolError):
            download.read()


def test_a_term_counts_in_a_lecture_without_a_model(service):
    lecture = service.api.post("/lectures", json={"title": "Live", "terms": ["CaptureLight"]}).json()
    with microphone(lecture) as (socket, _):
        socket.send(OPENING)
        assert "CaptureLight" in finish(socket)


def test_a_language_without_an_engine_is_refused_at_once(service):
    with microphone(service.api.post("/lectures", json={"title": "Live", "language": "fr"}).json()) as (_, refusal):
        assert refusal["status"] == 422 and "no engine for French" in refusal["detail"]


def say(socket, *messages):
    """The reply to the last message."""
    for message in messages:
        socket.send(message)
        reply = json.loads(socket.recv(90))
    return reply


def test_vosk_s_reset_gives_the_final_result_and_goes_on(service):
    with connect(f"{ws(new_lecture(service)['link'])}/vosk") as socket:
        socket.send('{"config": {"sample_rate": 16000.0}}')
        assert "plants capture light" in say(socket, OPENING, '{"reset" : 1}')["text"]
        assert say(socket, '{"reset" : 1}') == {"text": ""}
        again = say(socket, OPENING, '{"eof" : 1}')
    assert again["text"].count("plants") == 1 and 2.8 < again["result"][0]["start"] < 3.3


def test_several_vosk_sockets_are_one_lecture_s_speakers(service):
    """As Jigasi connects: a socket for each participant, which carries sound only while they speak."""
    lecture = new_lecture(service)
    address, question = f"{ws(lecture['link'])}/vosk?keep=1", AUDIO[-120_000:]
    with connect(address) as first, connect(address) as second:
        for socket in (first, second):
            socket.send('{"config" : {"sample_rate" : 16000.0 }}')
        say(first, bytes(64_000), OPENING)
        eventually(lambda: "plants" in heard_by_students(lecture))  # with no pause sent
        with microphone(lecture) as (_, refusal):
            assert refusal["status"] == 409
        asked = say(second, question, '{"eof" : 1}')
        assert "heat" in asked["text"] and "plants" not in asked["text"] and asked["result"][0]["start"] < 1
        lines = service.get(f"/lectures/{lecture['id']}/transcript?format=json")["lines"]
        assert "plants" in say(first, '{"eof" : 1}')["text"]
    assert [lines[0]["speaker"], lines[-1]["speaker"]] == [1, 2] and lines[-1]["start"] > 4.5
    assert service.get(f"/lectures/{lecture['id']}/recordings")["total"] == 1
    with wave.open(str(next((service.data / "lectures" / lecture["id"]).rglob("live.wav")))) as file:
        assert file.readframes(10**7) == bytes(64_000) + OPENING + question


def test_no_link_is_logged(service):
    log = service.log.read_text()
    assert "microphone connected" in log and not re.search(r"/[lc]/\w{20}", log) and "Traceback" not in log
