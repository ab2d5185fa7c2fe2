"""Each user's journey in real Chromium, against `prelect serve`. Screenshots land in .cache/screenshots."""

import re
import sys
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from benchmarks.deployment import deployed
from benchmarks.processes import eventually, free_port, running
from benchmarks.rooms import read_samples, with_noise, write_wav
from tests.api.course_platform import INSTRUCTOR, Platform
from tests.api.harness import SLIDES
from tests.builders import ZOOM_CAPTIONS
from tests.paths import EXAMPLES, ROOT, program
from tests.voices import spoken

expect.set_options(timeout=90_000)
WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]}
OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.*",
    "--disable-background-networking",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def service(tmp_path_factory, serve_options):
    with deployed(tmp_path_factory.mktemp("served"), *serve_options) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Its microphone plays the example's synthetic speech once."""
    sound = write_wav(
        tmp_path_factory.mktemp("microphone") / "speech.wav", np.pad(read_samples(EXAMPLES / "recording.opus"), 16_000)
    )
    microphone = [
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={sound}%noloop",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"), args=[*OFFLINE, *microphone])


@pytest.fixture
def page(browser, service):
    context = browser.new_context(viewport={"width": 1280, "height": 860}, timezone_id="Europe/Berlin", locale="en-GB")
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith(("http://127.0.0.", "data:")) or faults.append(request.url)
    )
    yield page
    context.close()
    assert faults == []


def inspect(page, name):
    """The page meets WCAG 2.2 AA as far as axe can tell, and fits a phone."""
    for suffix, width in (("-phone", 320), ("", 1280)):
        page.set_viewport_size({"width": width, "height": 860})
        page.evaluate("scrollTo(0, 0); new Promise((done) => setTimeout(done, 100))")  # lines are drawn only in view
        page.screenshot(path=ROOT / f".cache/screenshots/{name}{suffix}.png", full_page="words" not in name)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    violations = Axe().run(page, options=WCAG).response["violations"]
    assert [(violation["id"], violation["nodes"][0]["html"]) for violation in violations] == []


def sign_in(page, service):
    page.goto(service.url)
    page.get_by_label("Operator key").fill(service.key)
    page.get_by_role("button", name="Sign in").click()


def test_a_lecturer(page, service, tmp_path):
    lecture = service.api.post("/lectures", json={"title": "How plants capture light"}).json()
    page.goto(lecture["link"])
    page.get_by_label("Course").fill("Plant physiology")
    page.get_by_label("Start").fill("2031-07-01T10:15")
    page.get_by_label("Extra terms").fill("Quillfrost")
    page.get_by_label("Keep my slides off the web").check()
    page.get_by_label("Drop your slides here").set_input_files({"name": "empty.pdf", "mimeType": "", "buffer": b""})
    page.get_by_role("button", name="Save and prepare").click()
    expect(page.get_by_role("alert")).to_contain_text("empty.pdf is empty")

    dropped = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'week4.md')); return d }", SLIDES.decode()
    )
    page.locator(".drop").first.dispatch_event("drop", {"dataTransfer": dropped})
    page.get_by_role("button", name="Save and prepare").click()
    expect(page.locator(".stages [aria-current]")).to_be_visible()
    page.screenshot(path=ROOT / ".cache/screenshots/lecturer-progress.png")
    expect(page.locator(".chips")).to_contain_text("RuBisCO")
    expect(page.locator(".chips summary").first).to_have_text("Quillfrost")
    expect(page.get_by_label("Start")).to_have_value("2031-07-01T10:15")
    saved = service.get(f"/lectures/{lecture['id']}")
    assert (saved["starts_at"], saved["local_only"]) == ("2031-07-01T08:15:00Z", True)

    speech = read_samples(EXAMPLES / "recording.opus")
    doubtful = with_noise(speech[:200_000], -2, 0)  # a noisy ending, so that some words are marked
    recording = write_wav(tmp_path / "week4.wav", np.concatenate([speech, doubtful]))
    page.get_by_label("Drop the recording here").set_input_files(recording)
    page.get_by_role("button", name="Transcribe").click()
    line = page.locator(".transcript li", has_text="RuBisCO")
    line.locator("p").click()
    expect(line).to_have_attribute("aria-current", "true")
    assert page.evaluate("player.currentTime") >= float(line.get_attribute("data-start")) > 5
    assert page.locator(".transcript mark").count() > 0

    page.locator("#line-1").get_by_role("link").click()
    expect(page.locator("#line-1 .said")).to_be_focused()
    page.locator("#line-1 .said").fill("Today we see how plants capture light.")
    expect(page.locator("#saved")).to_have_text("Saved")
    page.get_by_role("link", name="Back to the lecture").click()
    expect(page.locator("#line-1 .badge")).to_have_text("Corrected")
    page.get_by_role("button", name="Remove stroma").click()
    expect(page.locator(".terms")).not_to_contain_text("stroma")
    expect(page.get_by_text("are being built in")).to_be_hidden()
    page.get_by_role("button", name="Publish").click()
    expect(page.locator("#sharing .badge")).to_have_text("Published")
    with page.expect_download() as download:
        page.get_by_role("link", name="WebVTT").click()
    assert "Today we see how" in download.value.path().read_text()
    page.get_by_text("Download for another recognizer").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="faster-whisper hotwords").click()
    assert download.value.path().read_text().startswith("Quillfrost, ")
    inspect(page, "lecturer")


def test_a_lecturer_who_has_captions_already(page, service):
    lecture = service.api.post("/lectures", json={"title": "Light, with captions"}).json()
    service.api.post(f"/lectures/{lecture['id']}/slides", files={"file": ("week4.md", SLIDES)})
    page.goto(lecture["link"])
    page.get_by_label("Drop the recording here").set_input_files(EXAMPLES / "recording.opus")
    captions = {"name": "zoom.vtt", "mimeType": "", "buffer": ZOOM_CAPTIONS.encode()}
    page.get_by_label("Captions that you already have").set_input_files(captions)
    page.get_by_role("button", name="Transcribe").click()
    expect(page.locator(".transcript ins").first).to_have_text("thylakoid")
    inspect(page, "lecturer-captions")


def test_a_scheduler_s_lectures_reach_the_dashboard(page, service, tmp_path):
    def starting(hours):
        return (datetime.now(UTC) + timedelta(hours=hours)).isoformat()

    (tmp_path / "broken.pdf").write_bytes(b"%PDF-1.4 oops")
    service.settled(
        service.submit(tmp_path / "broken.pdf", title="Markov chains", course="Linear algebra", starts_at=starting(5))
    )
    service.api.post(
        "/lectures", json={"title": "Monopoly pricing", "course": "Microeconomics", "starts_at": starting(0.5)}
    )
    page.goto(f"{service.url}/docs")
    expect(page.get_by_role("heading", name="POST /api/v1/lectures/{lecture_id}/slides")).to_be_visible()
    inspect(page, "reference")
    page.goto(re.search(r"http\S+/signin/\S+", service.log.read_text())[0])
    inspect(page, "dashboard")
    for tab, title in (("Late", "Monopoly pricing"), ("Failed", "broken.pdf is a damaged PDF")):
        page.get_by_role("link", name=f"1 {tab}").click()
        expect(page.locator(".lectures > li")).to_contain_text(title)
    page.get_by_role("link", name="Markov chains").click()
    inspect(page, "failed")
    page.get_by_label("With all its files").check()
    page.get_by_role("button", name="Delete").click()
    expect(page.get_by_role("link", name="0 Failed")).to_be_visible()
    timetable = f"title;start\nEigenvalues;{starting(30)}".encode()
    page.get_by_label("iCalendar or CSV").set_input_files({"name": "term.csv", "mimeType": "", "buffer": timetable})
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("The timetable is in: 1 created")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    inspect(page, "welcome")


def test_an_operator(page, service, tmp_path):
    (tmp_path / "week4.md").write_bytes(SLIDES)
    lecture = service.submit(tmp_path / "week4.md", title="Photosynthesis", course="Plant physiology")
    service.settled(lecture)
    sign_in(page, service)
    page.get_by_role("link", name=re.compile("Review.*Photosynthesis")).click()
    page.get_by_role("checkbox", name="rubisco", exact=True).press("w")
    expect(page.locator("details[open]")).to_contain_text("week4.md, slide 4")
    page.evaluate("scrollTo(0, 0)")
    inspect(page, "words")

    page.get_by_role("checkbox", name="grana", exact=True).press("r")
    page.get_by_role("checkbox", name="chlorophyl", exact=True).press("s")
    page.keyboard.type("chlorophyll\n")
    expect(page.get_by_text("Saved 2 decisions")).to_be_visible()
    held = []  # the keys work as soon as the words show, while the page is still loading
    page.route("**/page.js", lambda route: held.append(route))
    page.reload(wait_until="commit")
    for word in ("stroma", "ferredoxin"):
        page.get_by_role("checkbox", name=word, exact=True).press("x")
        expect(page.get_by_role("checkbox", name=word, exact=True)).to_be_checked()
    assert page.evaluate("document.readyState") != "complete"
    page.unroute("**/page.js")
    page.wait_for_load_state()
    page.get_by_label("Add terms").fill("Quillfrost, Z-scheme")
    page.get_by_role("button", name="Keep ticked").click()
    expect(page.get_by_text("Saved 4 decisions")).to_be_visible()

    service.api.patch(
        f"/lectures/{lecture}/vocabulary", json={"revision": 2, "words": [{"word": "kranz", "action": "keep"}]}
    )
    page.get_by_label("Decision on kranz", exact=True).select_option("Remove")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("Changed since you loaded")

    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("link", name="Documents").click()
    page.get_by_label("Exclude Coping with the sun").check()
    page.get_by_role("button", name="Save excluded documents").click()
    expect(page.get_by_text("Saved 1 decision")).to_be_visible()
    inspect(page, "documents")
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("heading", name="Version 2 In use")).to_be_visible()
    expect(page.locator(".facts").first).to_contain_text(re.compile("quillfrost.*grana", re.DOTALL))
    inspect(page, "versions")
    page.get_by_role("button", name="Use version 1").click()
    expect(page.get_by_role("heading", name="Version 1 In use")).to_be_visible()


def test_from_the_microphone_to_a_student_through_a_dropped_connection(page, browser, service):
    lecture = service.settled(service.submit(EXAMPLES / "slides.md", title="How plants capture light"))
    page.add_init_script(
        "window.sockets = []; WebSocket = class extends WebSocket { constructor(url) { sockets.push(super(url)) } }"
    )
    page.goto(lecture["link"])
    page.get_by_role("link", name="Live captions").click()
    page.get_by_label("Add a term").fill("Quillfrost")
    page.keyboard.press("Enter")
    expect(page.locator(".chips")).to_have_text("Quillfrost")

    second = browser.browser_type.launch(executable_path=program("chromium"), args=OFFLINE)
    student = second.new_page(viewport={"width": 390, "height": 700})
    student.goto(page.get_by_label("Their link").input_value())
    expect(student.get_by_role("status")).to_have_text("Waiting for the lecture to start")
    page.get_by_label("Keep the sound").check()
    page.get_by_role("button", name="Start the microphone").click()
    expect(student.locator("#feed")).to_contain_text("membrane")
    page.evaluate("sockets.forEach((socket) => socket.close())")
    expect(student.locator("#feed")).to_contain_text("enzyme")
    student.screenshot(path=ROOT / ".cache/screenshots/student-live.png")
    page.screenshot(path=ROOT / ".cache/screenshots/lectern-live.png")
    expect(student.locator("#lines")).to_contain_text("heat")
    text = " ".join(student.locator("#lines p").all_inner_texts())
    assert [text.count(word) for word in ("capture", "membrane", "fluid", "enzyme", "heat")] == [1] * 5
    assert len(text.split()) == pytest.approx(len((EXAMPLES / "reference.txt").read_text().split()), rel=0.15)
    expect(page.locator("#lines p")).to_have_text(student.locator("#lines p").all_inner_texts())
    assert page.evaluate("sockets.filter((socket) => socket.url.includes('/stream')).length") == 2

    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#state")).to_contain_text("Stopped")
    inspect(page, "lectern")
    expect(student.locator("#feed")).to_have_attribute("data-edition", "1.0")  # the full transcript has replaced it
    student.get_by_label("Colours").select_option("Yellow on black")
    for _ in range(3):
        student.get_by_label("Larger text").click()
    student.reload()
    expect(student.locator("#lines")).to_have_css("color", "rgb(255, 235, 59)")
    student.locator("#feed").press("Home")
    expect(student.get_by_text("Today we")).to_be_in_viewport()
    inspect(student, "student")
    page.goto(f"{lecture['captions_link']}?hall=1")
    inspect(page, "hall")
    second.close()


def transcribed(service, sound, **details):
    """A lecture with the example's slides and this recording, and the address of its editor."""
    lecture = service.settled(service.submit(EXAMPLES / "slides.md", **details))
    path = f"/lectures/{lecture['id']}/recordings"
    recording = service.api.post(path, files={"file": (sound.name, sound.read_bytes())}).json()["id"]
    eventually(lambda: service.get(path)["items"][0]["state"] == "ready")
    return lecture, f"{lecture['link']}/recordings/{recording}/editor"


@pytest.fixture(scope="module")
def published(service):
    lecture, _ = transcribed(service, EXAMPLES / "recording.opus", title="How plants capture light", course="Botany")
    service.api.patch(f"/lectures/{lecture['id']}", json={"published": True, "downloads": ["captions"]})
    return lecture


def test_a_student(page, published):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(published["captions_link"])
    page.get_by_label("Search this lecture").press_sequentially("rubisco")
    expect(page.locator("#transcript li:visible")).to_have_count(1)
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator("#caption")).to_contain_text("RuBisCO")
    page.evaluate("player.pause()")
    expect(page.locator("#slides figure:visible")).to_contain_text("RuBisCO")
    expect(page.locator("#chapters [aria-current]")).to_contain_text("Calvin")
    page.get_by_label("Search this lecture").fill("")
    page.get_by_label("Speed").select_option("1.5")
    assert page.evaluate("player.playbackRate") == 1.5
    page.get_by_role("button", name="Copy a link").press("Enter")
    expect(page.locator(".copied")).to_be_visible()
    page.goto(page.evaluate("navigator.clipboard.readText()"))
    expect(page.locator("#transcript [aria-current]")).to_contain_text("RuBisCO")
    inspect(page, "study")

    page.locator(".glossary div", has_text="thylakoid").first.get_by_role("link").last.press("Enter")
    expect(page.locator("#transcript [aria-current]")).to_contain_text("thylakoid")
    with page.expect_download() as download:
        page.get_by_role("link", name="Transcript").press("Enter")
    assert "capture light" in download.value.path().read_text()
    page.get_by_role("link", name="Botany").press("Enter")
    page.get_by_label("Search the course").press_sequentially("enzymes\n")
    expect(page.locator(".hit").first).to_contain_text("enzyme")
    inspect(page, "course")
    page.locator(".hit a").first.press("Enter")
    expect(page.locator("#transcript [aria-current]")).to_contain_text("enzyme")


def test_an_editor(page, browser, service, tmp_path):
    speech = read_samples(EXAMPLES / "recording.opus")
    parts = [
        speech,
        spoken("The carrier is called plastosemiquinone."),
        with_noise(speech[:200_000], -2, 0),
        spoken("So the plastosemiquinone waits for one more."),
    ]
    lecture, address = transcribed(
        service, write_wav(tmp_path / "week4.wav", np.concatenate(parts)), title="Light reactions"
    )
    saved, keys = page.locator("#saved"), page.keyboard

    def transcript():
        expect(saved).to_have_text("Saved")
        return " ".join(service.api.get(f"/lectures/{lecture['id']}/transcript?format=txt").text.split())

    page.goto(f"{address}#line-1")
    expect(page.locator("#line-1 .said")).to_be_focused()
    keys.press("End")
    keys.type(" <b>All</b> of it.")
    expect(saved).to_have_text("Saving…")
    assert "light. <b>All</b> of it." in transcript()
    keys.press("Control+z")
    expect(page.locator("#line-1")).not_to_contain_text("All")

    count = page.locator("#lines li").count()
    keys.press("Home")
    for _ in range(9):
        keys.press("ArrowRight")
    page.wait_for_function("() => player.currentTime > 0.3")  # the sound has followed the cursor
    keys.press("Control+Enter")
    expect(page.locator("#lines li").first).to_contain_text("under a second")
    keys.press("ArrowUp")
    keys.press("Alt+m")
    expect(page.locator("#lines li")).to_have_count(count)

    for _ in range(30):
        keys.press("Alt+n")
        if page.locator("#choices button").count():
            break
    keys.press("Alt+h")
    page.wait_for_function("() => !player.paused")
    inspect(page, "editor")
    before = transcript()
    keys.press("Alt+1")
    assert transcript() != before

    line = page.locator("#lines .said", has_text="called")
    line.fill(re.sub(r"called .*?(\.|$)", "called plastosemiquinone.", line.inner_text(), count=1))
    keys.press("Enter")
    expect(page.locator("#suggestions ins")).to_contain_text("plastosemiquinone", ignore_case=True)
    inspect(page, "editor-suggestions")
    keys.press("Alt+s")
    keys.press("Enter")
    expect(page.locator("#suggested")).to_be_hidden()
    assert transcript().lower().count("plastosemiquinone") == 2

    page.get_by_text("Find and replace").press("Enter")
    page.get_by_label("Find", exact=True).fill("stroma")
    page.get_by_label("Replace with").press_sequentially("matrix\n")
    expect(page.locator("#replace output")).to_contain_text("replaced")
    assert "stroma" not in transcript()

    other = browser.new_page()
    other.goto(f"{address}#line-1")
    page.context.set_offline(True)
    page.locator("#line-1 .said").fill("Mine is this.")
    expect(saved).to_have_text("Not saved")
    assert not page.evaluate("dispatchEvent(new Event('beforeunload', {cancelable: true}))")
    other.locator("#line-1 .said").fill("Theirs is that.")
    expect(other.locator("#saved")).to_have_text("Saved")
    page.context.set_offline(False)
    expect(page.locator("#line-1 .notice")).to_contain_text("Theirs is that.")
    page.get_by_role("button", name="Keep mine").press("Enter")
    expect(other.locator("#line-1 .said")).to_have_text("Mine is this.")
    other.close()


def test_a_launch_from_a_course_platform(page, service, published, sites, prelect):
    sites()  # the platform takes the second address, and so is another site than Prelect
    platform = Platform(site=sites(), tool=service.url)
    assert prelect("lti", "add", *platform.options, "--data", service.data).status == 0
    frame = page.frame_locator("iframe")
    platform.launch = {"role": INSTRUCTOR, "linking": True}
    page.goto(platform.login_url())
    expect(page.get_by_role("heading", name="Add a lecture")).to_be_visible()
    inspect(page, "lti")
    page.goto(f"{platform.url}/course")
    frame.get_by_label("The lecturer's private link").press_sequentially(published["link"] + "\n")
    expect(frame.get_by_text("The link is in the course")).to_be_visible()

    platform.launch = {"custom": platform.items[0]["custom"]}
    page.goto(f"{platform.url}/course")
    frame.locator("#chapters a").last.press("Enter")
    expect(frame.locator("#transcript [aria-current]")).to_be_visible()
    platform.launch |= {"role": INSTRUCTOR}
    page.goto(f"{platform.url}/course")
    frame.get_by_role("button", name="Save", exact=True).press("Enter")
    expect(frame.get_by_role("button", name="Unpublish")).to_be_visible()


# Headless Chromium has no voices. This stands in for one on the device and one on the network, which speak until told.
VOICES = """
window.said = [];
window.SpeechSynthesisUtterance = class { constructor(text) { this.text = text } };
const voices = [{ name: "remote", lang: "es-ES", localService: false }, { name: "local", lang: "es_MX", localService: true }];
Object.defineProperty(window, "speechSynthesis", { value: Object.assign(new EventTarget(), {
  getVoices: () => voices, speak: (utterance) => said.push(utterance), cancel() {},
}) });
"""


def test_from_the_microphone_to_a_spanish_reader_through_a_killed_translator(page, serve_options, tmp_path):
    program("apertium")
    port = free_port()
    options = *serve_options, "--translate-to", "es", "--translator", f"chat:http://127.0.0.1:{port}/v1#any"
    with (
        running([sys.executable, "-m", "tests.chat_server", port], port, cwd=ROOT) as translator,
        deployed(tmp_path, *options) as service,
    ):
        lecture = service.settled(service.submit(EXAMPLES / "slides.md", title="How plants capture light"))
        sign_in(page, service)
        page.goto(f"{service.url}/review/{lecture['id']}")
        page.get_by_role("link", name="Glossary").click()
        page.get_by_label("Spanish for stroma").fill("estroma")
        page.get_by_role("button", name="Save the glossary").click()
        expect(page.get_by_text("Saved 1 translation")).to_be_visible()
        inspect(page, "glossary")

        student, original = page.context.new_page(), page.context.new_page()
        student.add_init_script(VOICES)
        student.on("pageerror", lambda error: pytest.fail(str(error)))
        student.goto(lecture["captions_link"])
        student.get_by_label("Language").select_option("Spanish (machine translation)")
        student.get_by_role("button", name="Show").press("Enter")
        student.get_by_role("button", name="Read aloud").press("Enter")
        original.goto(lecture["captions_link"] + "?language=es-terms")
        page.bring_to_front()
        page.goto(f"{lecture['link']}/live")
        page.get_by_label("Keep the sound").check()
        page.get_by_role("button", name="Start the microphone").click()
        expect(student.locator("#lines")).to_contain_text("plantas")
        shown = student.locator("#lines p").all_inner_texts()
        translator.kill()
        expect(original.locator("#lines")).to_contain_text("heat")
        expect(original.locator(".gloss").first).to_have_text("stroma: estroma")
        expect(student.get_by_role("status")).to_contain_text("The translator does not answer")
        expect(student.locator("#partial")).to_contain_text("heat")
        translator.start()
        expect(student.locator("#lines")).to_contain_text("calor")
        lines = student.locator("#lines p").all_inner_texts()
        assert lines[: len(shown)] == shown
        assert [" ".join(lines).count(word) for word in ("plantas", "estroma", "RuBisCO", "calor")] == [1] * 4
        student.evaluate("said[0].onend()")
        first, second = student.evaluate("said.map(({ text, rate, voice }) => [text, rate, voice.name])")
        assert first == [lines[0], 1, "local"] and second[0] == lines[1] and second[1] > 1.5
        inspect(student, "student-spanish")

        page.get_by_role("button", name="Stop").click()
        path = f"/lectures/{lecture['id']}"
        eventually(lambda: service.get(f"{path}/recordings")["items"][0]["state"] == "ready")
        track = f"{path}/recordings/{service.get(f'{path}/recordings')['items'][0]['id']}/translations/es"
        eventually(lambda: not service.get(track)["translating"])
        page.goto(lecture["link"])
        page.get_by_role("button", name="Publish").click()
        page.get_by_role("link", name="Spanish").click()
        page.get_by_label("how plants capture").fill("Hoy vemos cómo las plantas captan la luz.")
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        expect(page.get_by_text("Edited")).to_be_visible()
        inspect(page, "translation")

        student.goto(lecture["captions_link"] + "?language=es")
        student.get_by_role("button", name="Read aloud").press("Enter")
        expect(student.locator("#transcript")).to_contain_text("calor")
        student.locator("#transcript a").first.click()
        expect(student.locator("#caption")).to_contain_text("Hoy vemos")
        student.wait_for_function("() => said.length && said[0].text.startsWith('Hoy vemos') && player.volume < 0.5")
        inspect(student, "study-spanish")
