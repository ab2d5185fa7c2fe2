"""A form changes only what its user changed."""

import pytest

from adaptation.text.term_lists import split_terms
from tests.api.harness import SLIDES, form_in

DETAILS = "title", "course", "language", "starts_at", "terms", "local_only"


@pytest.fixture
def opened(start):
    """A service, a lecture, and a function that saves the lecturer's page as it was first loaded."""
    service = start()
    path = service.create(course="Botany", starts_at="2031-10-26T01:30:20Z", terms=["stoma", "Bayes, Thomas"])
    browser, link = service.browser(), service.get(path)["link"]
    fields = form_in(browser.get(link), "/slides")

    def save(**changes):
        sent = {name: value for name, value in (fields | changes).items() if value is not None}
        return browser.post(f"{link}/slides", data=sent, files={"file": ("a.md", SLIDES)})

    return service, path, save


def details(service, path):
    return {name: service.get(path)[name] for name in DETAILS}


def test_an_old_page_keeps_newer_changes(opened):
    service, path, save = opened
    newer = {"title": "Leaves", "course": "Ecology", "language": "en", "starts_at": "2031-11-02T08:00:00Z"}
    newer |= {"terms": ["xylem"], "local_only": True}
    service.api.patch(path, json=newer)
    assert save().status_code == 200
    assert details(service, path) == newer


def test_a_start_in_the_hour_that_comes_twice_stays(opened):
    service, path, save = opened
    before = details(service, path)
    save(zone="Europe/Berlin", starts_at="2031-10-26T02:30")
    assert details(service, path) == before


def test_both_sides_terms_are_merged(opened):
    service, path, save = opened
    service.api.patch(path, json={"terms": ["stoma", "Bayes, Thomas", "xylem"]})
    save(terms="Bayes, Thomas\r\n2,4-dinitrophenol\r\n", course="", local_only="on")
    saved = details(service, path)
    assert saved["terms"] == ["Bayes, Thomas", "xylem", "2,4-dinitrophenol"]
    assert (saved["course"], saved["local_only"]) == (None, True)


def test_a_field_that_both_sides_changed_is_refused_whole(opened):
    service, path, save = opened
    service.api.patch(path, json={"starts_at": "2031-11-02T08:00:00Z"})
    before, reply = details(service, path), save(starts_at="2031-12-01T09:00", title="Roots")
    assert reply.status_code == 409 and "the start" in reply.json()["detail"]
    assert details(service, path) == before and service.files() == []


def test_the_box_can_be_unticked(start):
    service = start()
    browser, link = service.browser(), service.get(path := service.create(local_only=True))["link"]
    fields = form_in(browser.get(link), "/slides")
    del fields["local_only"]
    browser.post(f"{link}/slides", data=fields, files={"file": ("a.md", SLIDES)})
    assert service.get(path)["local_only"] is False


def test_an_old_review_page_does_not_approve_newer_slides(start):
    service = start(require_review=True)
    path = service.create(SLIDES)
    service.work()
    browser, review = service.browser("first"), path.replace("lectures", "review")
    fields = form_in(browser.get(f"{review}/versions"), "/approve")
    service.api.post(f"{path}/slides", files={"file": ("other.md", b"Glaciers carve moraines and drumlins.")})
    service.work()
    assert browser.post(f"{review}/approve", data=fields).status_code == 409
    assert browser.post(review, data=fields | {"approve": "1"}).status_code == 409
    assert service.get(path)["state"] == "in_review"


@pytest.mark.parametrize(
    "terms",
    [
        ["2,4-dinitrophenol", "N,N-dimethylaniline", "trans,trans-farnesol", "3',5'-cAMP"],
        ["(R, S)-ibuprofen", "Beta(a, b)", "10,000-hour rule", "t(9;22)"],
    ],
)
@pytest.mark.parametrize("separator", [", ", "; ", "\n", "\r\n"])
def test_a_comma_inside_a_name_does_not_split_it(terms, separator):
    assert split_terms(separator.join(terms)) == terms


def test_terms_with_commas_in_the_review_its_lists_and_live(ready):
    browser, review = ready.browser("first"), ready.lecture.replace("lectures", "review")
    fields = form_in(browser.get(review), "vocabulary.csv")
    browser.post(review, data=fields | {"terms": "xylem,phloem, 1,3-butadiene"})
    browser.post(f"{review}/vocabulary.csv", data=fields, files={"file": ("a.csv", "cambium\n1,4-dioxane\n")})
    decided = ready.get(f"{ready.lecture}/vocabulary?view=decided")["items"]
    assert {word["decision"]["spelling"] or word["word"] for word in decided} == {
        *("xylem", "phloem", "1,3-butadiene", "cambium", "1,4-dioxane")
    }
    browser.post(ready.lecture.replace("lectures", "l") + "/terms", data=fields | {"terms": "2,3-BPG"})
    assert ready.get(ready.lecture)["terms"] == ["2,3-BPG"]
