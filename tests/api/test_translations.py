"""Translation in the service: the glossary, a recording's tracks, and live captions."""

import html
import time

import pytest
from sqlalchemy import select, update
from starlette.websockets import WebSocketDisconnect

from api.service import live
from api.service.access import User
from recognizer import Word
from storage.tables import Job, MachineTranslation
from tests.api.harness import SLIDES, form_in, token_in
from tests.chat_server import ROUTE, by_apertium, completion, data_in
from tests.paths import program
from tests.standin import Answer


def catch_up(service):
    with service.service.database.write() as session:
        session.execute(update(Job).values(not_before=0))
    service.work("translate")


@pytest.fixture
def translating(start, backup):
    def run(*translators, **more):
        program("apertium")
        service = start(backup=backup, translators=translators or ("apertium",), translate_to=("es", "fi"), **more)
        recording = service.get(f"{service.lecture}/recordings")["items"][0]["id"]
        service.recording = f"{service.lecture}/recordings/{recording}"
        service.track = lambda: service.get(f"{service.recording}/translations/es")["items"]
        return service

    return run


@pytest.fixture
def service(translating):
    service = translating()
    assert {each["state"] for each in service.track()} == {"waiting"}
    service.api.post(f"{service.lecture}/translate")
    catch_up(service)
    return service


def set_terms(service, revision=0, **entries):
    return service.api.patch(f"{service.lecture}/glossary", json={"revision": revision, "languages": {"es": entries}})


def correct(service, find, replacement):
    service.api.post(f"{service.recording}/replace", json={"find": find, "with": replacement}).raise_for_status()


def test_a_correction_renews_its_sentence_unless_a_person_has_edited_that(service):
    first, second, *rest = service.track()
    assert first["text"].startswith("Hoy") and {each["state"] for each in rest} == {"machine"}
    edit = {"text": "Mi <b>frase</b>.", "seen": second["text"]}
    assert service.api.patch(f"{service.recording}/translations/es/{second['key']}", json=edit).status_code == 204
    assert service.api.patch(f"{service.recording}/translations/es/{second['key']}", json=edit).status_code == 409
    correct(service, "plants", "dogs")
    correct(service, "fluid", "water. It is")
    assert service.track()[0]["state"] == "waiting" and "plantas" not in service.track()[0]["text"]
    catch_up(service)
    first, second, *others = service.track()
    assert "perros" in first["text"] and (second["text"], second["state"]) == (edit["text"], "outdated")
    assert others == rest
    with service.service.database.read() as session:
        assert not any("plantas" in text for text in session.scalars(select(MachineTranslation.text)))
    assert "Mi &lt;b&gt;frase" in service.api.get(f"{service.lecture}/transcript?language=es").text
    address = f"{service.recording}/translations/es/{second['key']}"
    assert service.api.patch(address, json={"text": "Otra.", "seen": "stale"}).status_code == 409
    service.api.patch(address, json={"text": "", "seen": edit["text"]})
    catch_up(service)
    assert "agua" in service.track()[1]["text"]


def test_the_glossary_is_reviewed_and_holds_the_translator(service):
    operator, home = service.browser("first"), service.lecture.replace("/lectures", "/review")
    page = operator.get(f"{home}/glossary")
    form = form_in(page, "/glossary") | {"term-0": "light", "translation-0-es": "<i>lumbre"}
    assert "Saved 1 translation" in operator.post(f"{home}/glossary", data=form).text
    assert set_terms(service, light="luz").status_code == 409
    sheet = {"file": ("a.csv", "Term;Finnish;Spanish\nstroma;strooma;estroma\nlight;;\n".encode("utf-16"))}
    operator.post(f"{home}/glossary.csv", data={"csrf": token_in(page), "revision": 1}, files=sheet)
    assert "stroma,estroma,strooma" in operator.get(f"{home}/glossary.csv").text
    catch_up(service)
    first, second, *_ = service.track()
    assert "<i>lumbre" in first["text"] and "estroma" in second["text"]

    student = service.browser()
    link = service.get(service.lecture)["captions_link"]
    track = f"{link}/recordings/{service.recording[-20:]}/track?language=es"
    assert student.get(track).status_code == 404 and "lumbre" not in student.get(f"{link}?language=es").text
    service.api.patch(service.lecture, json={"published": True})
    spanish = student.get(f"{link}?language=es").text
    assert "machine translation" in spanish and "<i>" not in spanish and "<i>lumbre" in html.unescape(spanish)
    assert "estroma" in student.get(track).text and student.get(track.replace("=es", "=fi")).status_code == 404
    assert "stroma: strooma" in student.get(f"{link}?language=fi-terms").text


def test_mined_terms_wait_for_a_required_review(translating, sites):
    links = {"query": {"pages": [{"title": "stroma", "langlinks": [{"title": "Matriz"}]}]}}
    wiki = sites({"/w/api.php": links})
    service = translating(settings={"sources": [f"wikipedia:{wiki.url}"], "contact": "a@example.edu"})
    service.api.patch(service.lecture, json={"local_only": True, "review_required": True})
    catch_up(service)
    assert wiki.requests == []
    service.api.patch(service.lecture, json={"local_only": False})
    catch_up(service)
    asked = len(wiki.requests)
    assert "matriz" not in service.track()[1]["text"]
    service.api.post(f"{service.lecture}/approve")
    catch_up(service)
    assert "matriz" in service.track()[1]["text"] and len(wiki.requests) == asked


def test_a_remote_translator_gets_no_notes_and_no_lecture_that_is_kept_off_the_web(translating, sites):
    server = sites({ROUTE: completion("Frase <script>.")})
    service = translating(f"chat:{server.url}/v1#small", "apertium")
    service.api.patch(service.lecture, json={"local_only": True})
    service.api.post(f"{service.lecture}/slides", files={"file": ("a.md", SLIDES + b"<!-- enzyme plants zzsecret -->")})
    service.work("long", "translate")
    assert server.requests == [] and service.track()[0]["text"].startswith("Hoy")
    service.api.patch(service.lecture, json={"local_only": False})
    catch_up(service)
    assert not any(b"zzsecret" in request.body for request in server.requests) and data_in(server.requests[0])["slides"]
    assert ["RuBisCO"] in [[term for term in each["missed"] if term == "RuBisCO"] for each in service.track()]
    page = (
        service.browser().get(service.get(service.lecture)["link"] + service.recording[30:] + "/translations/es").text
    )
    assert "Frase &lt;script&gt;." in page and "Lacks" in page


def test_a_dead_translator_is_reported_and_tried_again(translating, sites, monkeypatch):
    monkeypatch.setattr("recognizer.translation.chat._DELAYS", ())
    server = sites({ROUTE: Answer(status=503)})
    service = translating(f"chat:{server.url}/v1#small")
    service.api.post(f"{service.lecture}/translate")
    catch_up(service)
    state = service.get(f"{service.recording}/translations/es")
    assert (
        state["translating"] and "answers 503" in state["reason"] and service.get(service.lecture)["state"] == "ready"
    )
    server.routes[ROUTE] = by_apertium()
    catch_up(service)
    assert service.track()[0]["text"].startswith("Hoy")


def test_a_live_sentence_is_translated_once_and_never_delays_the_original(translating, sites):
    answer, gate = by_apertium(), []

    def slowly(request):
        while not gate:
            time.sleep(0.05)
        return answer(request)

    server = sites({ROUTE: slowly})
    service = translating(f"chat:{server.url}/v1#small")
    lecture = service.get(service.lecture)
    row = live.begin(service.service, User("operator", "first"), lecture["id"], False, None)
    feed = "/c/" + lecture["captions_link"].rpartition("/")[2] + "/feed"

    def say(text, start):
        words = [Word(word, start + at / 2, start + at / 2 + 0.4) for at, word in enumerate(text.split())]
        live.settle(service.service, row, words, (start + 9) * 16_000)

    def lines(socket, count):
        found = []
        while len(found) < count:
            message = socket.receive_json()
            assert message["first"] == len(found) and not message["partial"]
            found += message["lines"]
        return found

    with (
        service.browser() as client,
        client.websocket_connect(f"{feed}?language=es") as first,
        client.websocket_connect(f"{feed}?language=es") as second,
        client.websocket_connect(feed) as original,
    ):
        say("The water is", 0)
        say("green. The dog sleeps.", 10)
        assert " ".join(lines(original, 2)).startswith("The water is green.")
        gate.append("open")
        assert lines(first, 2) == lines(second, 2) == ["El agua es verde.", "Los sueños de perro."]
        assert [data_in(request)["sentence"] for request in server.requests] == [
            "The water is green.",
            "The dog sleeps.",
        ]
        service.api.post(f"{service.lecture}/link")
        with pytest.raises(WebSocketDisconnect):
            while True:
                assert not first.receive_json().get("lines")


def test_a_lecture_is_not_translated_into_its_own_language(translating):
    service = translating()
    path = service.create(language="es")
    catch_up(service)
    assert service.get(f"{path}/glossary") == {"revision": 0, "languages": {"fi": {}}}
    assert service.api.patch(f"{path}/glossary", json={"revision": 0, "languages": {"es": {}}}).status_code == 422


def test_the_service_refuses_a_translator_that_it_would_never_use(prelect, tmp_path):
    program("apertium")
    assert prelect("serve", "--data", tmp_path, "--translator", "apertium").refused("--translate-to")


def test_students_get_only_the_glossary_entries_that_are_said(translating):
    service = translating()
    set_terms(service, water="agua", zzsecret="zzsecreto")
    lecture = service.get(service.lecture)
    row = live.begin(service.service, User("operator", "first"), lecture["id"], False, None)
    live.settle(service.service, row, [Word("Water.", 0, 1)], 16_000)
    address = "/c/" + lecture["captions_link"].rpartition("/")[2]
    with service.browser() as client, client.websocket_connect(f"{address}/feed?language=es-terms") as socket:
        assert socket.receive_json()["glosses"] == [["Water: agua"]]
        assert "zzsecret" not in client.get(f"{address}?language=es-terms").text
