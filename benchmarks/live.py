"""Live captions through a real server: delay, accuracy, how many lectures it holds, and many readers."""

import asyncio
import json
import random
import shutil
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from difflib import SequenceMatcher
from itertools import chain, cycle, islice
from pathlib import Path

import numpy as np
from websockets.asyncio.client import connect

from adaptation.model.folder import LectureModel
from api.live.client import LiveClient
from api.service.config import Config
from api.service.core import Service
from benchmarks.bench import Bench, Figures
from benchmarks.deployment import Deployment, deployed
from benchmarks.runs import audio_of
from benchmarks.scores import pooled
from recognizer.audio.feeding import from_recording, in_real_time
from recognizer.audio.media import Recording
from recognizer.lattice.graph import bare
from storage.tables import Lecture, Version

PIECES_A_MINUTE = 600
_READERS = 300
_LATEST = 3.0  # seconds until 95% of the words are shown, for a machine to hold that many lectures
_LOADING = 6  # seconds that each recognizer gets, as it would before a lecture


@contextmanager
def serving(
    bench: Bench, name: str, talks: Sequence[Path], *options: object
) -> Iterator[tuple[Deployment, list[Figures]]]:
    """A lecture for each talk, with the talk's model put in place and loaded."""
    shutil.rmtree(folder := bench.work / name, ignore_errors=True)
    folder.mkdir()
    with deployed(folder, "--source", "none", "--live-lectures", len(talks), *options) as server:
        service = Service(Config(data=server.data))
        lectures = [server.api.post("/lectures", json={"title": talk.name}).json() for talk in talks]
        for number, (talk, lecture) in enumerate(zip(talks, lectures, strict=True)):
            item = service.store.new_item(lecture["id"])
            (service.store.path(item) / "model").symlink_to(bench.model(talk))
            terms = [term.display for term in LectureModel(bench.model(talk)).terms[:60]]
            blank = {"origin": "slides", "author": "", "decisions": [], "inputs": "", "summary": {"terms": terms}}
            with service.database.write() as session:
                session.add(
                    Version(lecture_id=lecture["id"], number=1, job_id=number, folder=item, language="en", **blank)
                )
                session.get_one(Lecture, lecture["id"]).version = 1
            server.api.get(f"{lecture['link']}/live").raise_for_status()
            time.sleep(_LOADING)
        yield server, lectures


def speak(lecture: Figures, pieces: Iterable[bytes]) -> tuple[str, list[list[float]], float]:
    """In real time. Gives the settled text, each word's delays, and the share of segments whose beam was narrowed.

    The delays are until a word first stands in its place, and until the very word that settles does.
    """
    messages: list[tuple[float, Figures]] = []
    LiveClient(lecture["link"], None, False, lambda message: messages.append((time.monotonic(), message))).run(
        in_real_time(pieces)
    )
    texts: list[str] = []
    started, delays, hurried = messages[0][0], [], []
    partials: list[tuple[float, list[str]]] = []
    for moment, message in messages[1:-1]:
        if words := [word for line in message["lines"] for word in line["words"]]:
            settled, shown = [bare(word["text"]) for word in words], np.full((2, len(words)), moment)
            for earlier, partial in partials:
                for kind, first, last, start, end in SequenceMatcher(None, settled, partial, False).get_opcodes():
                    # A guess at the edge of the partial text stands for no more words than it has.
                    last = min(last, first + end - start) if end == len(partial) else last
                    rows = slice(0, {"equal": 2, "replace": 1}.get(kind, 0))
                    shown[rows, first:last] = np.minimum(shown[rows, first:last], earlier)
            # A word's end may take in the pause after it, which would flatter the delay.
            ends = [min(word["end"], word["start"] + 0.1 + 0.06 * len(word["text"])) for word in words]
            delays += (shown - started - ends).T.tolist()
            texts += (word["text"] for word in words)
            hurried.append(message["hurried"])
            partials = []
        partials.append((moment, list(map(bare, message["partial"].split()))))
    return " ".join(texts), delays, float(np.mean(hurried))


def word_delays(results: Sequence[tuple[str, list[list[float]], float]]) -> Figures:
    shown, final = np.percentile([delay for _, delays, _ in results for delay in delays], [50, 95], axis=0).T.tolist()
    hurried = 100 * float(np.mean([row[2] for row in results]))
    return {"shown_median_and_95th": shown, "final_median_and_95th": final, "hurried_percent": hurried}


def latency(bench: Bench) -> Figures:
    """The talks at once, in real time: the longest as two lectures, of which one has 300 readers."""
    longest, *others = (list(from_recording(Recording(audio_of(talk)))) for talk in bench.long_talks)
    parts = [longest[: len(longest) // 2], longest[len(longest) // 2 :], *others]
    with (
        serving(bench, "latency", [bench.long_talks[0], *bench.long_talks]) as (server, lectures),
        _Audience(server, lectures[0]) as audience,
        ThreadPoolExecutor(len(lectures)) as pool,
    ):
        results = list(pool.map(speak, lectures, parts))
    first, second, *texts = (text for text, *_ in results)
    outputs = {talk: bench.work / f"{talk.name}.live.txt" for talk in bench.long_talks}
    for out, text in zip(outputs.values(), [f"{first} {second}", *texts], strict=True):
        out.write_text(text)
    return word_delays(results) | pooled(bench, outputs) | audience.figures


def capacity(bench: Bench) -> Figures:
    """Ever more lectures at once, each a different minute of the longest talk. Nothing else should be running."""
    talk, figures = bench.long_talks[0], {}
    pieces = list(from_recording(Recording(audio_of(talk))))
    for count in range(3, 13):
        with serving(bench, "capacity", [talk] * count) as (_, lectures), ThreadPoolExecutor(count) as pool:
            parts = [pieces[1000 * number : 1000 * number + PIECES_A_MINUTE] for number in range(count)]
            figures[f"{count} lectures"] = delays = word_delays(list(pool.map(speak, lectures, parts)))
        if delays["shown_median_and_95th"][1] > _LATEST:
            break
    return figures


class _Audience:
    """Readers in a thread of their own. Each drops its connection now and then, and a third of them come late."""

    def __init__(self, server: Deployment, lecture: Figures) -> None:
        self._server, self._lecture = server, lecture
        self._over = False
        self._lines: list[list[str]] = [[] for _ in range(_READERS)]
        self._thread = threading.Thread(target=lambda: asyncio.run(self._gather()))
        self.figures: Figures = {}

    def __enter__(self) -> "_Audience":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over = True
        self._thread.join()
        stored = [
            line["text"]
            for line in self._server.get(f"/lectures/{self._lecture['id']}/transcript?format=json")["lines"]
        ]
        self.figures = {"lines": len(stored), "readers_with_every_line_once": self._lines.count(stored)}

    async def _gather(self) -> None:
        await asyncio.gather(*map(self._read, range(_READERS)))

    async def _read(self, number: int) -> None:
        chance, lines, edition = random.Random(number), self._lines[number], ""
        await asyncio.sleep(chance.uniform(0, 100 if number % 3 == 0 else 3))
        while True:
            address = f"ws{self._lecture['captions_link'][4:]}/feed?edition={edition}&count={len(lines)}"
            async with connect(address, open_timeout=60) as socket:
                with suppress(TimeoutError):
                    async with asyncio.timeout(chance.uniform(20, 60)):
                        async for text in socket:
                            message = json.loads(text)
                            lines[message["first"] :], edition = message["lines"], message["edition"]
                            if self._over and not message["live"] and not message["lines"]:
                                return


def _megabytes(process: int) -> list[float]:
    """Of a process, and of its children."""
    children = [
        child for path in Path(f"/proc/{process}/task").glob("*/children") for child in path.read_text().split()
    ]
    return [int(Path(f"/proc/{each}/statm").read_text().split()[1]) * 4096 / 1e6 for each in (process, *children)]


def readers(bench: Bench) -> Figures:
    """300 readers of 90 minutes of the talks, fed as fast as they are recognized. Memory is by minute of audio."""
    talks = cycle(chain.from_iterable(from_recording(Recording(audio_of(talk))) for talk in bench.long_talks))
    memory: dict[int, list[float]] = {}
    with (
        serving(bench, "readers", bench.long_talks[:1]) as (server, (lecture,)),
        _Audience(server, lecture) as audience,
    ):

        def watch(message: Figures) -> None:
            if (minute := message.get("settled", 0) // (60 * 16_000)) in (10, 30, 60, 88) and minute not in memory:
                memory[minute] = _megabytes(server.daemons["server"].process.pid)

        LiveClient(lecture["link"], None, False, watch).run(islice(talks, 90 * PIECES_A_MINUTE))
    return audience.figures | {"megabytes_of_server_and_recognizer": memory}
