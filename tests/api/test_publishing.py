import html
import io
import re
import zipfile

import pptx
import pytest

from adaptation.model.folder import LectureModel
from adaptation.readers import read_document
from adaptation.support.files import checksum
from api.service import stored_models
from api.service.maintenance import tidy_up
from benchmarks.videos import render
from recognizer.output.slides import follow_slides
from storage.tables import Line, Passage, Recording
from tests.api.harness import PROXY, RECORDING, SLIDES, SSO, token_in
from tests.builders import pdf, saved, screen
from tests.paths import EXAMPLES


def with_text(service, text, **details):
    """A lecture as an earlier release has left it: with a transcript that is in no index."""
    lecture = service.get(service.create(**details))
    with service.service.database.write() as session:
        session.add(recording := Recording(lecture_id=lecture["id"], name="a", file="", size=0, state="ready"))
        session.flush()
        session.add(
            Line(
                recording_id=recording.id,
                number=1,
                start=65,
                end=70,
                words=[[word, 65, 70, 1] for word in text.split()],
            )
        )
    tidy_up(service.service)
    return lecture


def publish(service, lecture, **more):
    return service.api.patch(f"/lectures/{lecture['id']}", json={"published": True} | more).raise_for_status().json()


def test_nothing_shows_until_it_is_published_and_downloads_only_if_they_are_allowed(ready):
    lecture, student = ready.get(ready.lecture), ready.browser()
    link, recording = lecture["captions_link"], ready.get(f"{ready.lecture}/recordings")["items"][0]["id"]
    shown = [
        f"{link}/course",
        f"{link}?recording={recording}",
        *(f"{link}/recordings/{recording}/{part}" for part in ("media", "track")),
    ]
    downloads = [f"{link}/recordings/{recording}/{part}" for part in ("captions.srt", "media?download=1")]

    def statuses():
        return [student.get(address).status_code for address in shown + downloads]

    assert not lecture["published"] and statuses() == [404] * 6 and "capture" not in student.get(link).text
    publish(ready, lecture)
    assert statuses() == [200] * 4 + [403] * 2 and "plants capture light" in student.get(link).text
    assert lecture["link"][-30:] not in student.get(link).text and "capture" not in student.get(f"{link}?hall=1").text
    publish(ready, lecture, downloads=["captions"])
    assert statuses() == [200] * 5 + [403]
    for change in ({"cancelled": True}, {"cancelled": False, "published": False}):
        ready.api.patch(ready.lecture, json=change)
        assert statuses() == [404] * 6


def test_a_student_finds_only_what_their_own_course_has_published(start, database_url):
    service = start(database_url=database_url, **SSO)
    own = publish(service, with_text(service, "The Thylakoïds are <script>zzown</script> stacked", course="BIO 1"))
    publish(service, with_text(service, "thylakoid zzmate", course="bio 1"))
    with_text(service, "thylakoid zzdraft", course="BIO 1")
    foreign = publish(service, with_text(service, "thylakoid zzforeign", course="BIO 2"))
    claimer = publish(service, with_text(service, "thylakoid zzclaim", lecturer="other"))
    browser = service.browser(client=PROXY, headers={"X-User": "other"})
    fields = {"csrf": token_in(browser.get("/")), "course": "BIO 1", "was-course": ""}
    browser.post(f"/l/{claimer['id']}/slides", data=fields, files={"unused": ("", b"")}).raise_for_status()
    assert service.get(f"/lectures/{claimer['id']}")["course"] == "BIO 1"

    def found(lecture, query):
        page = service.browser().get(f"{lecture['captions_link']}/course", params={"q": query}).raise_for_status().text
        assert "<script>zz" not in page
        return set(re.findall(r"zz[a-z]+", "".join(re.findall(r'class="hit".*?</p>', page, re.DOTALL))))

    assert found(own, "thylakoid") == {"zzown", "zzmate"} and found(claimer, "THYLAKOIDS") == {"zzclaim"}
    for query in ("zzdraft", 'zzforeign OR "', f"lecture_id:{foreign['id']}", "') | zzforeign:*", "*", "\0", "x" * 300):
        assert not found(own, query)
    recording = service.get(f"/lectures/{foreign['id']}/recordings")["items"][0]["id"]
    assert service.browser().get(f"{own['captions_link']}/recordings/{recording}/track").status_code == 404
    assert service.get("/search?q=zzforeign+thylakoid")["items"] == [
        {"lecture": foreign["id"], "recording": recording, "start": 65, "slide": None, "text": "thylakoid zzforeign"}
    ]
    assert (
        len((first := service.get("/search?q=thylakoid&limit=3"))["items"] + service.get(first["next"])["items"]) == 5
    )
    assert service.client("scheduler", "other").get("/search?q=thylakoid").json()["items"] == []
    service.api.delete(f"/lectures/{foreign['id']}")
    assert service.get("/search?q=zzforeign")["items"] == []
    with service.service.database.read() as session:
        assert session.query(Passage).count() == 4


def with_notes():
    deck = pptx.Presentation()
    slide = deck.slides.add_slide(deck.slide_layouts[5])
    slide.shapes.title.text, slide.notes_slide.notes_text_frame.text = "Shown", "zzsecret"
    return saved(deck)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.pptx", with_notes()),
        ("a.html", b'<section><aside class="notes">zzsecret <p>zzsecret</p></aside><h1>Shown</h1></section>'),
        ("b.html", b'<section data-notes="zzsecret">Shown</section>'),
        ("a.md", b"# Shown\n\n<!-- zzsecret -->"),
        ("b.md", b"# Shown\n\nNote: zzsecret\n\nzzsecret"),
        ("c.md", b"# Shown\n\n::: notes\nzzsecret\n:::"),
        ("a.tex", b"\\begin{document}\\begin{frame}Shown\\note{zzsecret}\\end{frame}\\end{document}"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_speaker_notes_are_read_but_are_no_part_of_what_students_see(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    document = read_document(tmp_path / name)
    assert "zzsecret" in document.text and document.faces == ("Shown",)


def test_the_page_has_slides_chapters_and_a_glossary_and_no_notes(ready):
    ready.api.post(
        f"{ready.lecture}/slides",
        files={"file": ("slides.md", SLIDES + b"\n<!-- Zzsecret zzsecret is on the exam -->")},
    )
    ready.work()
    link = publish(ready, ready.get(ready.lecture))["captions_link"]
    page = html.unescape(ready.browser().get(link).text)
    chapters = re.findall(r"</span> ([^<]+)</a></li>", page)
    assert len(chapters) >= 3 and all(title in SLIDES.decode() for title in chapters)
    assert re.search(r">RuBisCO</dt><dd>\s*<a[^>]*>Slide 4</a>\s*<a[^>]*>0:\d\d</a>", page)
    assert "zzsecret" not in page.lower() and not ready.get("/search?q=zzsecret")["items"]
    assert [hit["slide"] for hit in ready.get("/search?q=chlorophyl")["items"]] == [6]


def test_slides_follow_the_words_forwards_and_back():
    slides = [
        "Glycolysis splits glucose into pyruvate",
        "The Krebs cycle oxidizes acetyl groups",
        "The respiratory chain pumps protons",
    ]
    said = [
        "Glucose is split in glycolysis.",
        "That is simple.",
        "Pyruvate is what glycolysis leaves.",
        "Now the Krebs cycle.",
        "It is long.",
        "Acetyl groups go into that cycle.",
        "The respiratory chain pumps protons.",
        "So protons gather.",
    ]
    said += ["Back to glycolysis, glucose and pyruvate."] * 5
    assert (
        follow_slides(slides, [(4 * at, 4 * at + 3, text) for at, text in enumerate(said)], "en")
        == [0, 0, 0, 1, 1, 1, 2, 2] + [0] * 5
    )


def test_a_videos_screens_give_the_slides_their_times_and_expire_with_it(start, tmp_path):
    texts = [
        ("Light reactions", "Water is split at the second of the two photosystems", "Oxygen leaves the leaf"),
        ("The Calvin cycle", "Carbon from the air is fixed in the stroma", "Sugar is made from triose"),
        ("A live demonstration", "This screen is on none of the slides", "It is shown by itself"),
    ]
    video = render(
        [screen(*lines) for lines in texts],
        [(1, 10), (2, 10), (0, 10)],
        tmp_path / "a.mp4",
        EXAMPLES / "recording.opus",
        rate=1,
    )
    service = start({"sources": ["none"]}, recording_days=1e-9)
    path = service.create()
    service.api.post(
        f"{path}/slides",
        files={
            "file": (
                "a.pdf",
                pdf(*([(50, 700 - 90 * at, line) for at, line in enumerate(lines)] for lines in texts[:2])),
            )
        },
    )
    service.api.post(f"{path}/recordings", files={"file": ("a.mp4", video.read_bytes())})
    service.work()
    student, link = service.browser(), publish(service, service.get(path))["captions_link"]
    page = student.get(link).text
    assert "data-timeline='[[0.0, 1], [10.0, 2], [20.0, 0]]'" in page
    pictures = re.findall(r'<img src="(/c/[^"]+)"', page)
    assert [address.split("/", 5)[5] for address in pictures] == ["slides/0", "slides/1", "screens/1"]
    assert all(student.get(address).content.startswith(b"\xff\xd8") for address in pictures)
    tidy_up(service.service)
    assert [student.get(address).status_code for address in pictures] == [200, 200, 404]
    assert "is not kept" in student.get(link).text


def test_the_lecturer_removes_and_respells_terms_without_approving_an_operators_drafts(ready):
    ready.decide(ready.lecture, {"word": "ferredoxin", "action": "remove"})
    browser, link = ready.browser(), ready.get(ready.lecture)["link"]
    csrf = token_in(browser.get(link))
    browser.post(f"{link}/term", data={"csrf": csrf, "remove": "stroma"}).raise_for_status()
    page = browser.post(f"{link}/term", data={"csrf": csrf, "term": "RuBisCO", "spelling": "Rubisco"}).text
    assert "Remove Rubisco" in page and "Remove stroma" not in page
    ready.work()
    lecture = ready.get(ready.lecture)
    assert (lecture["version"], lecture["reviewed"]) == (2, False) and ready.word(ready.lecture, "ferredoxin")
    assert ready.word(ready.lecture, "stroma") is None and ready.word(ready.lecture, "rubisco")["written"] == "Rubisco"


def test_the_page_follows_the_stage_and_gives_the_date_of_deletion(start, backup):
    service = start(backup=backup, retention_days=36500)
    after, before = (
        service.browser().get(service.get(path)["link"]).text for path in (service.lecture, service.create())
    )
    assert after.index("After the lecture") < after.index("Before the lecture") and before.index(
        "Before the"
    ) < before.index("After the")
    assert re.search(r'will be deleted on <time datetime="21', after)
    assert "Transcript ready" in service.browser("Boss").get("/?show=all").text


def test_a_packed_version_serves_like_a_plain_one(start, monkeypatch, tmp_path):
    service = start()
    plain = service.create(SLIDES)
    service.work()
    monkeypatch.setattr(stored_models, "SMALL", 0)
    packed = service.create(SLIDES)
    service.work()
    sizes = [service.service.store.size_of(path[1:]) for path in (plain, packed)]
    assert sizes[1] < sizes[0] / 2
    for path in (plain, packed):
        zipfile.ZipFile(io.BytesIO(service.api.get(f"{path}/model").content)).extractall(tmp_path / path[-20:])
    old, new = (LectureModel(tmp_path / path[-20:]) for path in (plain, packed))
    assert (
        old.manifest["checksums"]
        == new.manifest["checksums"]
        == {name: checksum(new.folder / name) for name in new.manifest["files"]}
    )
    service.decide(packed, {"word": "stroma", "action": "remove"})
    service.api.post(f"{packed}/approve", json={}).raise_for_status()
    service.api.post(f"{packed}/recordings", files={"file": ("a.opus", RECORDING)})
    service.work()
    assert "thylakoid" in service.api.get(f"{packed}/transcript").text and service.word(packed, "stroma") is None
    monkeypatch.setattr("api.service.maintenance._IDLE_UPLOAD", 0)
    tidy_up(service.service)
    assert not [path for path in service.files() if "unpacked" in str(path)] and service.word(packed, "thylakoid")
