import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from api.lti import launches
from tests.api.course_platform import INSTRUCTOR, ROLES, Platform, key_pair
from tests.api.harness import form_in

TOOL = "https://testserver"


@pytest.fixture
def platform(ready, sites, prelect):
    platform = Platform(site=sites(), tool=TOOL)
    assert prelect("lti", "add", *platform.options, "--data", ready.service.config.data).status == 0
    platform.browser = ready.browser(base_url=TOOL, follow_redirects=False)
    platform.get_registration().set_tool_key_set(platform.browser.get("/lti/keys").json())
    return platform


def signed(platform, **launch):
    address = platform.browser.get(platform.login_url()).headers["location"]
    assert address.startswith(f"{platform.url}/auth?")
    return platform.message(dict(parse_qsl(urlsplit(address).query)), **launch)


def launched(platform, **launch):
    return platform.browser.post("/lti/launch", data=signed(platform, **launch))


def linked(platform, course="bio", **choice):
    """The custom parameters of the link that an instructor makes."""
    ticket = form_in(launched(platform, role=INSTRUCTOR, linking=True, course=course), "/lti/place")["ticket"]
    reply = platform.browser.post("/lti/place", data={"ticket": ticket} | choice)
    return reply.status_code == 200 and platform.validate_deeplinking_resp(form_in(reply, "/linked"))[0]["custom"]


def test_a_deep_link_leads_learners_to_the_students_page_and_instructors_to_the_lecturers(ready, platform):
    lecture = ready.get(ready.lecture)
    assert not linked(platform, lecture=lecture["id"]) and not linked(platform, link=lecture["captions_link"])
    custom = linked(platform, link=lecture["link"])
    assert lecture["captions_link"].endswith(launched(platform, custom=custom).headers["location"])
    assert lecture["link"].endswith(launched(platform, custom=custom, role=INSTRUCTOR).headers["location"])
    elsewhere = f"{ROLES}institution/person#Instructor"
    assert "/c/" in launched(platform, custom=custom, role=elsewhere).headers["location"]
    assert launched(platform, custom=custom, course="chemistry").status_code == 404
    assert launched(platform, linking=True).status_code == 403
    assert "/c/" not in launched(platform).text and "ticket" not in launched(platform).text
    ready.api.patch(ready.lecture, json={"published": True})
    assert "/c/" in launched(platform).text and "/l/" not in launched(platform).text
    ready.api.post(f"{ready.lecture}/link")
    assert launched(platform, custom=custom, role=INSTRUCTOR).status_code == 200  # the list, and no longer the lecture


def test_an_instructor_is_offered_their_own_lectures_and_a_new_one_joins_no_namesake_course(ready, platform):
    ready.api.patch(
        ready.lecture, json={"lecturer": "own@example.edu", "course": "Plant physiology", "published": True}
    )
    offered = (
        launched(platform, role=INSTRUCTOR, email=email).text for email in ("Own@example.edu", "other@example.edu")
    )
    assert [ready.lecture[-20:] in page for page in offered] == [True, False]
    custom = linked(platform, title="New")
    ready.client("operator").patch(
        f"/lectures/{custom['lecture']}", json={"published": True, "course": "Plant physiology"}
    )
    course = platform.browser.get(launched(platform, custom=custom).headers["location"] + "/course").text
    assert "New" in course and ready.lecture[-20:] not in course


@pytest.mark.parametrize(
    "claims",
    [
        {"iss": "https://other.example"},
        {"aud": "another"},
        {f"{launches.CLAIM}deployment_id": "2"},
        {f"{launches.CLAIM}version": "1.1"},
        {f"{launches.CLAIM}roles": None},
    ],
)
def test_a_message_that_is_not_for_this_tool_is_refused(platform, claims):
    assert launched(platform).status_code == 200 and launched(platform, claims=claims).status_code == 403


def test_a_replay_another_browser_another_login_and_another_key_are_refused(ready, platform):
    first, second = signed(platform), signed(platform)
    cookies = dict(platform.browser.cookies)
    assert ready.browser(base_url=TOOL).post("/lti/launch", data=first).status_code == 403
    assert "another login" in platform.browser.post("/lti/launch", data=first | {"state": second["state"]}).text
    assert platform.browser.post("/lti/launch", data=first).status_code == 200
    assert "has been used" in ready.browser(base_url=TOOL, cookies=cookies).post("/lti/launch", data=first).text
    platform.get_registration().set_platform_private_key(key_pair("other")[1])
    assert launched(platform).status_code == 403
    assert platform.browser.get("/lti/login?iss=https://unknown.example&login_hint=1").status_code == 403


def test_only_a_registered_platform_may_frame_and_only_pages_behind_a_link(ready, platform, prelect):
    def framers(address):
        reply = ready.browser("Boss").get(address, headers={"Sec-Fetch-Dest": "iframe"})
        return re.search("frame-ancestors (.*)", reply.headers["content-security-policy"])[1]

    lecture, data = ready.get(ready.lecture), ("--data", ready.service.config.data)
    addresses = lecture["captions_link"], lecture["link"], f"/l/{lecture['id']}", "/"
    assert list(map(framers, addresses)) == [platform.url, platform.url, "'none'", "'none'"]
    assert prelect("lti", "add", *platform.options, "--origin", "https://a.example; script-src *", *data).refused(
        "no https"
    )
    assert prelect("lti", "remove", prelect("lti", "list", *data).out.split()[0], *data).status == 0
    assert framers(lecture["link"]) == "'none'"
