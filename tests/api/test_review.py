import csv
import io

import pytest

from tests.api.harness import RECORDING, SLIDES, token_in


def test_the_words_to_check_lead_with_their_reasons(ready):
    words = {word["word"]: word for word in ready.get(f"{ready.lecture}/vocabulary?view=check&limit=1000")["items"]}
    assert len(words) <= 120 and "the" not in words
    assert {"chlorophyl", "rubisco", "plastoquinone"} <= set(list(words)[:15])
    assert words["chlorophyl"]["likely_typo_of"] == "chlorophyll"
    rubisco = words["rubisco"]
    assert (rubisco["slides"][0]["number"], rubisco["pronunciation_source"], rubisco["features"]["doccount"]) == (
        4,
        "compound",
        2,
    )
    assert "RuBisCO" in rubisco["examples"][0]["text"] and "library" in rubisco["examples"][0]["address"]


def test_approval_makes_a_version_with_a_diff_and_rollback_undoes_it(start, backup, database_url):
    service = start(backup=backup, database_url=database_url)
    path = service.lecture
    (document,) = service.get(f"{path}/documents?q=coping")["items"]
    changes = [
        {"word": "grana", "action": "remove"},
        {"word": "Quillfrost", "action": "add"},
        {"word": "chlorophyl", "spelling": "chlorophyll"},
    ]
    changes.append({"word": "kranz", "pronunciation": "k r aa1 n t s"})
    assert service.decide(path, *changes, exclusions=[{"kind": "document", "subject": document["address"]}]).json() == {
        "revision": 1,
        "changed": 5,
    }
    assert service.api.post(f"{path}/versions/1/rollback").status_code == 409  # the decisions would be lost
    assert [service.client("operator", "second").post(f"{path}/approve").status_code for _ in range(2)] == [202, 202]
    service.work()

    assert [(version["number"], version["author"]) for version in service.get(f"{path}/versions")["items"]] == [
        (2, "second"),
        (1, "timetable"),
    ]
    diff = service.get(f"{path}/versions/2/diff")
    assert "quillfrost" in diff["added"] and {"grana", "chlorophyl", "violaxanthin"} <= set(diff["removed"])
    assert ["kranz", "pronunciation", "K R AE N Z", "K R AA N T S"] in diff["changed"]
    assert service.word(path, "grana") is None and service.word(path, "quillfrost")["written"] == "Quillfrost"

    assert service.api.post(f"{path}/versions/1/rollback").json()["version"] == 1
    assert service.word(path, "grana")["decision"] is None
    assert service.api.post(f"{path}/versions/2/rollback").json()["version"] == 2
    assert service.get(f"{path}/vocabulary?view=decided")["total"] == 4


def test_two_operators_cannot_overwrite_each_other(ready):
    def change(word, action):
        return ready.api.patch(
            f"{ready.lecture}/vocabulary",
            json={"revision": 0, "words": [{"word": name, "action": action} for name in word.split()]},
        )

    assert [change("grana", "keep").status_code, change("stroma", "remove").status_code] == [200, 200]
    clash = change("maize grana", "remove")
    assert clash.status_code == 409 and "“grana” (by timetable)" in clash.json()["detail"]
    assert ready.word(ready.lecture, "maize")["decision"] is None
    assert ready.api.post(f"{ready.lecture}/approve", json={"revision": 1}).status_code == 409


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        ({"word": "grana", "pronunciation": "G R QQ"}, "no phone"),
        ({"word": "???", "action": "add"}, "not a word"),
        ({"word": "two words", "pronunciation": "T"}, "several words"),
    ],
)
def test_bad_decisions(ready, change, phrase):
    assert phrase in ready.decide(ready.lecture, change).json()["detail"]


def test_an_added_term_is_recognized_where_it_was_missed(start):
    def heard():
        service.api.post(f"{path}/recordings", files={"file": ("talk.opus", RECORDING)})
        service.work()
        return service.api.get(f"{path}/transcript?format=txt").text

    service = start({"sources": ["none"]})
    path = service.create(b"How plants capture the light of the sun")
    assert "ferredoxin" not in heard().lower()
    service.decide(path, {"word": "ferredoxin", "action": "add"})
    service.api.post(f"{path}/approve")
    assert "ferredoxin" in heard()


def test_a_course_hands_on_its_decisions_and_corrections_but_not_to_a_stranger(ready):
    recording = ready.get(f"{ready.lecture}/recordings")["items"][0]["id"]
    ready.api.patch(
        f"{ready.lecture}/recordings/{recording}/lines/1", json={"text": "Meet the bundlewright.", "revision": 0}
    )
    ready.decide(ready.lecture, {"word": "grana", "action": "remove"}, {"word": "quillfrost", "action": "add"})
    ready.api.post(f"{ready.lecture}/approve")
    following, claimed = ready.create(SLIDES, course="bio 1"), ready.create()
    lecturer, link = ready.browser(), ready.get(claimed)["link"]
    lecturer.post(
        f"{link}/slides",
        data={"csrf": token_in(lecturer.get(link)), "course": "BIO 1"},
        files={"file": ("a.md", SLIDES)},
    )
    ready.work()
    words = "grana", "quillfrost", "bundlewright"
    assert [bool(ready.word(following, word)) for word in words] == [False, True, True]
    assert [bool(ready.word(claimed, word)) for word in words] == [False, False, False]


def import_csv(service, data):
    browser, page = service.browser("first"), service.lecture.replace("lectures", "review")
    fields = {"csrf": token_in(browser.get(page)), "revision": service.get(f"{service.lecture}/vocabulary")["revision"]}
    reply = browser.post(f"{page}/vocabulary.csv", data=fields, files={"file": ("words.csv", data)})
    decided = service.get(f"{service.lecture}/vocabulary?view=decided")["items"]
    return (
        {word["word"]: (word["decision"]["action"], word["decision"]["spelling"]) for word in decided}
        if reply.is_success
        else reply.json()["detail"]
    )


@pytest.mark.parametrize(
    ("encoding", "delimiter", "above"),
    [("utf-8-sig", ",", ""), ("cp1252", ";", "sep=;\r\n"), ("utf-16", "\t", "My words\r\n\r\n")],
)
def test_an_edited_export_imports_only_its_edits(ready, encoding, delimiter, above):
    rows = list(csv.reader(io.StringIO(ready.api.get(f"{ready.lecture}/vocabulary.csv").content.decode("utf-8-sig"))))
    by_word = {row[0]: row for row in rows}
    by_word["grana"][1], by_word["kranz"][2] = " Remove ", "Kränz"
    by_word["true"][0] = by_word["true"][2] = "TRUE"
    csv.writer(out := io.StringIO(), delimiter=delimiter).writerows([*rows, [], ["Quillfrost"]])
    expected = {"grana": ("remove", ""), "kranz": ("", "Kränz"), "quillfrost": ("add", "Quillfrost")}
    assert import_csv(ready, (above + out.getvalue()).encode(encoding)) == expected


def test_lists_bad_files_stale_exports_and_formulas(ready):
    stale = ready.api.get(f"{ready.lecture}/vocabulary.csv").content
    assert "Line 2, action" in import_csv(ready, b"word,action\ngrana,destroy")
    assert "no header" in import_csv(ready, b"grana,remove")
    assert import_csv(ready, b"=SUM(A1)\nstroma\n")["stroma"] == ("add", "")
    assert "Changed since" in import_csv(ready, stale)
    assert ",'=SUM(A1)," in ready.api.get(f"{ready.lecture}/vocabulary.csv").text
