"""What follows a lecture: the slide that students are shown, search, opening a long transcript, and storage."""

import json
import shutil
import statistics
import time
from contextlib import ExitStack
from itertools import cycle, groupby, islice
from pathlib import Path

import numpy as np
from sqlalchemy import insert, select, text

from adaptation.model.folder import LectureModel
from adaptation.model.packing import unpack_model
from api.jobs.indexing import index_version
from api.service import search
from api.service.config import Config
from api.service.core import Service
from api.service.stored_models import pack_version
from api.service.word_index import INDEX
from benchmarks.bench import ROOT, Bench, Figures
from benchmarks.deployment import Deployment, deployed
from benchmarks.fitting import fit, numbers_in
from benchmarks.processes import eventually, postgres
from benchmarks.runs import audio_of
from recognizer.output.cues import make_cues
from recognizer.output.json_transcript import read_words
from recognizer.output.slides import follow_slides
from recognizer.transcript import Transcript
from storage.passages import plain_words
from storage.tables import Lecture, Line, Passage, Recording, new_id

# Each segment's slide, model-labelled.
_REGULAR_EXPRESSIONS = (0, 1, 2, 3, 5, 6, 9, 10, 13, 14, 15, 17, 19, 20, 21, 22, 23)
_LECTURES, _PASSAGES, _COURSE = 5000, 120, 25  # passages are half a minute each
_QUERIES = 200


def _right_slide(bench: Bench, name: str) -> float:
    """The percentage of the speaking time. The sound files of `indus-caa` are named after their slides."""
    talk = next(talk for talk in bench.talks if talk.name == name)
    out = bench.work / "transcripts" / f"{name}.json"
    if not out.exists():
        bench.prelect("transcribe", audio_of(talk), "--model", bench.model(talk), "--without=speakers", "--out", out)
    truth = list(_REGULAR_EXPRESSIONS)
    if name == "indus-caa":
        sounds = [path.split(".")[:2] for path in json.loads((talk / "source.json").read_text())["paths"][1:]]
        truth = [slide for slide, (_, run) in enumerate(groupby(sounds)) for _ in run]
    spans = [list(map(float, row.split("\t")[:2])) for row in (talk / "segments.tsv").read_text().splitlines()]
    cues = make_cues(Transcript(tuple(read_words(out)), spans[-1][1]))
    captions = [(cue.start, cue.end, " ".join(cue.lines)) for cue in cues]
    path = np.array(follow_slides([slide.text for slide in LectureModel(bench.model(talk)).slides], captions, "en"))
    moments = np.arange(0, spans[-1][1], 0.25)
    shown = path[np.maximum(np.searchsorted([cue.start for cue in cues], moments, "right") - 1, 0)]
    return 100 * float(
        np.mean(shown == np.array(truth)[np.searchsorted([start for start, _ in spans], moments, "right") - 1])
    )


def right_slide(bench: Bench) -> Figures:
    """How much of the time the right slide is shown, from the words alone."""
    return {name: _right_slide(bench, name) for name in ("indus-caa", "regular-expressions")}


def slide_weights(bench: Bench) -> Figures:
    """Fits how slides are followed to one talk, and checks it on the other."""
    start = numbers_in("recognizer.output.slides:FOLLOWING")
    return fit(
        start, lambda: -_right_slide(bench, "indus-caa"), lambda: -_right_slide(bench, "regular-expressions"), 0.5
    )


def _captions(bench: Bench) -> list[str]:
    """The lectures' transcripts, eight words at a time."""
    words = " ".join((lecture / "transcript.txt").read_text() for lecture in bench.lectures).split()
    return [" ".join(words[at : at + 8]) for at in range(0, len(words), 8)]


def _fill(service: Service, captions: list[str]) -> None:
    """The same passages come again in many lectures, so every word is commoner here than in a real archive."""
    chunks = [captions[at : at + 9] for at in range(0, len(captions), 9)]
    source = cycle([(list(enumerate(chunk)), " ".join(plain_words(" ".join(chunk)))) for chunk in chunks])
    with service.database.write() as session:
        for number in range(_LECTURES):
            lecture, recording, course = new_id(), new_id(), f"course {number // _COURSE}"
            names = {"owner": "scheduler:timetable", "title": course, "course": course, "course_key": course}
            session.execute(insert(Lecture), [names | {"id": lecture, "published": True, "course_confirmed": True}])
            session.execute(
                insert(Recording),
                [{"id": recording, "lecture_id": lecture, "name": "", "file": "", "size": 0, "state": "ready"}],
            )
            owner = {"lecture_id": lecture, "recording_id": recording}
            rows = [
                owner | {"place": at, "lines": lines, "words": words}
                for at, (lines, words) in enumerate(islice(source, _PASSAGES))
            ]
            session.execute(insert(Passage), rows)
        session.execute(text("ANALYZE"))


def _timed_searches(server: Deployment, captions: list[str]) -> Figures:
    rng = np.random.default_rng(0)
    known = sorted({word for caption in captions for word in plain_words(caption)})
    queries = [" ".join(rng.choice(captions).split()[: rng.integers(1, 4)]) for _ in range(_QUERIES // 2)]
    queries += [*rng.choice(known, _QUERIES // 2 - 2), "zzabsent", "the"]
    course = server.get("/lectures?limit=1&offset=2500")["items"][0]["captions_link"] + "/course"
    figures = {}
    for name, address in (("all lectures", "/search"), ("a course's page", course)):
        times = []
        for query in queries:
            start = time.perf_counter()
            server.api.get(address, params={"q": query}).raise_for_status()
            times.append(1000 * (time.perf_counter() - start))
        figures[name] = {"median_ms": statistics.median(times), "p95_ms": float(np.percentile(times, 95))}
    return figures


def searching(bench: Bench) -> Figures:
    """Search over 5,000 lectures of an hour, through a real server, on each database."""
    captions, figures = _captions(bench), {}
    for name in ("sqlite", "postgresql"):
        shutil.rmtree(folder := bench.work / "searching", ignore_errors=True)
        folder.mkdir()
        with ExitStack() as stack:
            url = f"{stack.enter_context(postgres())}/postgres" if name == "postgresql" else ""
            _fill(Service(Config(data=folder / "data", database_url=url)), captions)
            figures[name] = _timed_searches(stack.enter_context(deployed(folder, database_url=url)), captions)
    shutil.rmtree(folder)
    return figures


def _lengthen(data: Path, captions: list[str]) -> int:
    """Give the one recording three hours of lines."""
    with Service(Config(data=data)).database.write() as session:
        recording = session.scalars(select(Recording)).one()
        for number, caption in enumerate(captions[:3000], 100):
            start = 3.5 * number
            words = [
                [word, start + at / 3, start + at / 3 + 0.3, 0.5 if at == number % 12 else 0.9, 1, []]
                for at, word in enumerate(caption.split())
            ]
            session.add(Line(recording_id=recording.id, number=number, start=start, end=start + 3.4, words=words))
        recording.duration = 3.5 * 3101
        search.index_transcript(session, recording)
    return 3000


def long_transcript(bench: Bench) -> Figures:
    """In Chromium: how long three hours of captions take to open, and how long a key and a save take in the editor."""
    from playwright.sync_api import sync_playwright

    shutil.rmtree(folder := bench.work / "long-transcript", ignore_errors=True)
    folder.mkdir()
    with deployed(folder, "--source", "none", "--no-pictures") as server, sync_playwright() as playwright:
        lecture = server.settled(server.submit(bench.data / "lectures/ml-clustering/slides.pdf"))
        path, sound = f"/lectures/{lecture['id']}", (ROOT / "examples/recording.opus").read_bytes()
        recording = server.api.post(f"{path}/recordings", files={"file": ("a.opus", sound)}).json()["id"]
        eventually(lambda: server.get(f"{path}/recordings")["items"][0]["state"] == "ready")
        figures: Figures = {"captions": _lengthen(server.data, _captions(bench))}
        server.api.patch(path, json={"published": True})
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        painted = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
        pages = {"lecturer": lecture["link"], "student": lecture["captions_link"]}
        for name, address in (pages | {"editor": f"{lecture['link']}/recordings/{recording}/editor"}).items():
            times = [float(page.evaluate(painted)) for _ in map(page.goto, [address] * 5)]
            figures[f"{name}_ms"] = {"first": times[0], "median": statistics.median(times)}
        page.locator("#line-2000 .said").click()
        start = time.perf_counter()
        for _ in range(30):
            page.keyboard.type("a")
            page.evaluate(painted)
        figures["key_ms"] = 1000 * (time.perf_counter() - start) / 30
        start = time.perf_counter()
        page.keyboard.press("Enter")
        page.locator("#saved.good").wait_for()
        return figures | {"save_ms": 1000 * (time.perf_counter() - start)}


def stored_size(bench: Bench) -> Figures:
    """A version as the service stores it, for the lecture with the most text."""
    models = sorted(
        (LectureModel(bench.model(lecture)) for lecture in bench.lectures),
        key=lambda model: model.manifest["counts"]["corpus_words"],
    )
    folder, figures = bench.work / "stored", {}

    def megabytes() -> float:
        return sum(path.stat().st_size for path in folder.rglob("*")) / 1e6

    for model in models[-1:]:
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(model.folder, folder / "model")
        index_version(model, folder / INDEX, None)
        row, start = {"words": model.manifest["counts"]["corpus_words"], "unpacked_mb": megabytes()}, time.monotonic()
        pack_version(folder, None)
        row |= {"packed_mb": megabytes(), "packing_s": time.monotonic() - start}
        start = time.monotonic()
        unpack_model(folder / "model", folder / "again")
        figures[model.folder.name] = row | {"unpacking_s": time.monotonic() - start}
    return figures
