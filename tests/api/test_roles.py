"""Every route with every role. Each request is valid, so whoever is allowed must succeed."""

import re

import pytest

from adaptation.model.display import Display
from api.service import requests
from api.web.app import API_ROUTERS, OTHER_ROUTERS
from benchmarks.rooms import write_wav
from tests.api.harness import PROXY, SLIDES, SSO, token_in
from tests.voices import silence

KEYS, PEOPLE = {"owner", "other scheduler", "operator key"}, {"operator", "lecturer", "other lecturer"}
EVERYONE = KEYS | PEOPLE | {"nobody", "link", "other link", "replaced link", "revoked key", "student"}
# Who may use the routes that start like this. The first match counts, and a route with none fails the test.
RULES = [
    ("/api/v1/lectures/{lecture_id}", {"owner", "operator key"}),
    ("/api/v1/model", {"owner", "operator key"}),
    ("/api/v1/", KEYS),
    ("/v1/audio", {"owner", "operator key"}),
    ("/v1/models", KEYS),
    ("/c/", EVERYONE),  # who has the students' link; test_publishing has what it shows of an unpublished lecture
    ("/lti/keys", EVERYONE),
    ("/lti/", set()),  # without a platform's signature; test_lti has those with one
    ("/timetable", {"operator"}),
    ("/metrics", KEYS),
    ("/l/{key}/voice$", {"lecturer", "link"}),  # nobody may agree for them
    ("/l/{key}", {"operator", "lecturer", "link"}),
    ("/review/", {"operator"}),
    ("/lectures/{lecture_id}", {"operator"}),
    ("/lectures$", PEOPLE),
    ("/signout", PEOPLE),
    ("/signin", set()),  # with a wrong secret
    ("/(healthz|readyz|docs|)$", EVERYONE),
]
ROUTES = [
    (method, prefix + route.path)
    for prefix, routers in (("/api/v1", API_ROUTERS), ("", OTHER_ROUTERS))
    for router in routers
    for route in router.routes
    for method in route.methods
]
# Routes that leave the lecture unfit for others come last, in this order.
LAST = [
    "/term",
    "/transcribe",
    "/retry",
    "/slides",
    "/recordings",
    "/delete",
    "/{recording_id}",
    "/cancel",
    "/link",
    "/{lecture_id}",
]


def place(entry):
    method, route = entry
    if route.endswith("{sentence}"):  # before any correction changes it
        return -2, True
    late = [number for number, end in enumerate(LAST) if route.endswith(end)] if method != "GET" else []
    return (-1 if method == "PATCH" else max(late, default=-1)), method != "GET"


def body(method, route, lecture, csrf, sound):
    fields = {"csrf": csrf, "revision": 0, "text": "x", "sure": "1", "terms": "" if "review" in route else "xylem"}
    fields |= {"remove": "stroma", "command": '{"do": "name", "speaker": 1, "name": "Guest"}'}
    files = {"/slides": SLIDES, "/recordings": sound, "glossary.csv": b"term,es\n", ".csv": b"word,action\n"}
    files["/timetable"] = b"title,start\n"
    if route.endswith("{sentence}"):  # it changes nothing, so that the key holds
        fields["text"] = ""
    if method in ("GET", "DELETE"):
        return {"params": {"v1/model": {"name": lecture["id"]}, "1/search": {"q": "light"}}.get(route[-8:])}
    if route.endswith("/transcriptions"):
        return {"data": {"model": lecture["id"]}, "files": {"file": ("a.wav", sound)}}
    if content := next((content for end, content in files.items() if route.endswith(end)), None):
        return {"data": fields, "files": {"file": ("a.md", content)}}
    if not route.startswith("/api/"):
        return {"data": fields}
    given = {"{number}": {"revision": 0, "text": "x"}, "/vocabulary": {"revision": 0}, "/lectures": {"title": "x"}}
    given |= {"/glossary": {"revision": 0, "languages": {}}, "{sentence}": {"text": "", "seen": ""}}
    given["/replace"] = {"find": "a", "with": "b"}
    return {"json": next((json for end, json in given.items() if route.endswith(end)), {})}


@pytest.mark.parametrize("role", sorted(EVERYONE))
def test_every_route_with_every_role(start, backup, role, monkeypatch, tmp_path):
    service = start(backup=backup, translators=("chat:http://127.0.0.1:9#unused",), translate_to=("es",), **SSO)
    replaced = service.api.patch(
        service.lecture, json={"lecturer": "Own", "published": True, "downloads": ["captions"]}
    ).json()["link"]
    lecture, other = service.api.post(f"{service.lecture}/link").json(), service.get(service.create())
    links = {"link": lecture["link"], "other link": other["link"], "replaced link": replaced}
    links = {name: link.rpartition("/")[2] for name, link in (links | {"student": lecture["captions_link"]}).items()}
    keys = {"owner": ("scheduler", "timetable"), "other scheduler": ("scheduler",), "operator key": ("operator",)}
    users = {"operator": "boss", "lecturer": "own", "other lecturer": "another"}
    headers = {"X-User": users[role]} if role in users else {}
    if role in keys or role == "revoked key":
        headers["Authorization"] = f"Bearer {service.key(*keys.get(role, ['operator']), revoked=role not in keys)}"
    client = service.browser(client=PROXY, headers=headers, follow_redirects=False)
    home = "/" if role in users else f"/l/{links[role]}" if role in ("link", "other link") else None
    csrf = token_in(client.get(home)) if home else ""
    values = {"lecture_id": lecture["id"], "number": 1, "kind": "vtt", "deed": "reinstate", "secret": "wrong"}
    values["recording_id"] = service.get(f"{service.lecture}/recordings")["items"][0]["id"]
    values |= {"name": "azure", "token": links["student"], "key": lecture["id"] + links.get(role, "")[20:]}
    values |= {"source": "slides", "place": 0, "language": "es"}
    track = service.get(f"{service.lecture}/recordings/{values['recording_id']}/translations/es")
    values["sentence"] = track["items"][-1]["key"]
    monkeypatch.setattr(Display, "jpeg", lambda *_: b"the example's slides cannot be drawn")
    service.api.post(f"{service.lecture}/recordings", files={"file": ("junk", b"for a retry")})
    service.work()
    answered = requests.is_answered
    monkeypatch.setattr(requests, "is_answered", lambda *job: service.work("request") or answered(*job))
    sound, before = write_wav(tmp_path / "a.wav", silence(1)).read_bytes(), service.get(service.lecture)

    assert len(ROUTES) > 45
    for method, route in sorted(ROUTES, key=place):
        allowed = next(roles for pattern, roles in RULES if re.match(pattern.replace("{", r"\{"), route))
        reply = client.request(method, route.format(**values), **body(method, route, lecture, csrf, sound))
        expected = (200, 201, 202, 204, 303) if role in allowed else (401, 403, 404)
        assert reply.status_code in expected, (method, route, reply.text[:200])
    if role not in ("owner", "operator key", "operator", "lecturer", "link"):
        assert service.get(service.lecture) == before
        assert lecture["id"] not in client.get("/?show=all").text + client.get("/api/v1/lectures").text
        assert lecture["id"] not in client.get("/api/v1/search?q=light").text
