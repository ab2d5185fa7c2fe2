import logging
import re

import pytest
import schemathesis
from hypothesis import given, settings, strategies

from api.service import access
from tests.api.harness import PROXY, SSO, token_in


def test_the_proxy_s_header_counts_only_from_the_proxy_and_only_when_set_up(start):
    for config, peer, status in [(SSO, PROXY, 404), (SSO, ("127.0.0.2", 1), 401), ({}, PROXY, 401)]:
        client = start(**config).browser(client=peer, headers={"X-User": "boss", "X-Forwarded-For": "127.0.0.1"})
        assert client.get("/review/none").status_code == status


def test_forged_forms_are_refused(start):
    service = start()
    browser = service.browser("first")
    token, others = token_in(browser.get("/")), token_in(service.browser("second").get("/"))
    for fields, headers in [
        ({}, {}),
        ({"csrf": others}, {}),
        ({"csrf": token}, {"Sec-Fetch-Site": "cross-site"}),
        ({"csrf": token}, {"Origin": "null"}),
    ]:
        assert browser.post("/lectures", data=fields, headers=headers).status_code == 403
    page = browser.post("/lectures", data={"csrf": token}, headers={"Origin": "http://testserver"})
    assert browser.post(f"{page.url}/slides", files={"file": ("a.txt", b"words")}).status_code == 403
    assert service.files() == [] and "default-src 'self'" in page.headers["content-security-policy"]


def test_secrets_are_neither_stored_nor_logged_and_can_be_revoked(start, prelect, caplog):
    caplog.set_level(logging.INFO, "prelect")
    service = start()
    data, browser, path = ("--data", service.service.store.root), service.browser(), service.create()
    key, once = (prelect("key", *words, *data).out.strip() for words in (("create", "--role", "operator"), ("link",)))
    link, once = service.get(path)["link"], once[once.index("/signin") :]
    assert [service.browser().get(url).status_code for url in (once, once, link)] == [200, 401, 200]
    browser.post("/signin", data={"key": key})
    secrets = key, once[8:], link[-32:], browser.cookies["prelect_session"]
    kept = b"".join(file.read_bytes() for file in service.service.store.root.glob("*.sqlite*"))
    logged = str([vars(record) for record in caplog.records if record.name.startswith("prelect")])
    assert "/l/{key}" in logged and not any(secret.encode() in kept or secret in logged for secret in secrets)

    assert prelect("key", "revoke", key, *data).status == 0 and prelect("key", "revoke", key, *data).refused(
        "no such key"
    )
    service.api.post(f"{path}/link")
    assert [browser.get(url).status_code for url in ("/review/none", link, service.get(path)["link"])] == [
        401,
        404,
        200,
    ]
    assert browser.get("/api/v1/lectures", headers={"Authorization": f"Bearer {key}"}).status_code == 401


def test_the_first_link_is_offered_only_until_an_operator_has_a_way_in(start):
    service = start()
    with service.service.database.write() as session:
        old, new = access.first_link(session), access.first_link(session)
    assert [service.browser().get(f"/signin/{link}").status_code for link in (old, new)] == [401, 200]
    with service.service.database.write() as session:
        assert access.first_link(session) is None


def test_rate_limits(start):
    service = start(requests_a_minute=3)
    replies = [service.api.get("/lectures") for _ in range(5)]
    assert replies[-1].status_code == 429 and int(replies[-1].headers["retry-after"]) > 0
    assert service.client("scheduler").get("/lectures").status_code == 200


def test_users_text_stays_text(start):
    service, evil = start(), "<script>alert(1)</script>\"'\r\nX-Evil: 1"
    path = service.create(title=evil, course=evil, terms=[evil])
    service.api.post(f"{path}/slides", files={"file": ("<img src=x>.txt", f"Plants {evil} &lt;script&gt;".encode())})
    service.work()
    browser, review = service.browser("<b>first"), path.replace("lectures", "review")
    for url in (
        "/",
        path.replace("lectures", "l"),
        review,
        f"{review}?view=all&q=<script>",
        f"{review}/versions",
        f"{review}/documents",
        path.replace("lectures", "l") + "/live",
        service.get(path)["captions_link"],
    ):
        page = browser.get(url)
        assert page.status_code == 200 and not re.search("<script>|<img src=x|<b>", page.text), url
    assert not set("<>\r\n") & set(browser.get(f"{review}/vocabulary.csv").headers["content-disposition"])


def test_metrics(ready):
    text = ready.api.get("http://testserver/metrics").text
    assert 'prelect_lectures{state="ready"} 1.0' in text and 'prelect_jobs{kind="transcribe",state="done"} 1.0' in text
    assert "prelect_request_seconds_count" in text


@pytest.fixture
def described(start, backup, database_url):
    service = start(backup=backup, database_url=database_url)
    schema = schemathesis.openapi.from_asgi("/api/v1/openapi.json", service.app)
    known = {
        "lecture_id": service.lecture.rpartition("/")[2],
        "recording_id": service.get(f"{service.lecture}/recordings")["items"][0]["id"],
    }
    return schema, known, {"Authorization": service.api.headers["Authorization"]}


def test_schemathesis_finds_no_server_error(described):
    """No job runs here, so no generated address is ever fetched."""
    schema, known, headers = described
    operations = sorted(
        (result.ok() for result in schema.get_all_operations()),
        key=lambda item: (item.method == "delete", "cancel" in item.path),
    )
    assert len(operations) > 15
    for operation in operations:
        cases = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

        @settings(max_examples=20)
        @given(strategies.one_of(cases), strategies.integers(0, 4))
        def call(case, real):
            case.path_parameters |= {name: known[name] for name in known if real and name in case.path_parameters}
            assert case.call(headers=headers).status_code < 500

        call()
