"""Time and memory, each beside a peer in the same run. Nothing else should be running."""

import json
import statistics
import sys
import wave
from dataclasses import asdict
from itertools import cycle

from adaptation.collection.web.sites import MOST_CONNECTIONS
from benchmarks.bench import Bench, Figures, get_json, timed
from benchmarks.lectures import lmplz, normalized_background
from benchmarks.runs import audio_of, peer, threads_only, warm_up
from benchmarks.whisper_peer import whisper_base
from recognizer.audio.feeding import from_recording
from recognizer.audio.media import SAMPLE_RATE, Recording

_LATENCY, _SITES = 0.2, 32
_ADAPT = """
import sys
from adaptation import Settings, adapt
slides, out, source, documents = sys.argv[1:]
budget = {"results_per_query": int(documents) // 25, "max_documents": int(documents)}
adapt([slides], out, Settings(sources=[source], **budget))
"""


def transcribing(bench: Bench, threads: int = 2) -> Figures:
    """The time to transcribe the talks with a model, beside faster-whisper; two threads each."""
    whisper, out = f"--engine=whisper:{whisper_base(bench.work)}", bench.work / f"speed-{threads}.txt"
    warm_up(bench, whisper, "--engine=moonshine")
    seconds = dict.fromkeys(("peer", "default", "whisper"), 0.0)
    for talk in bench.talks:
        command = "transcribe", audio_of(talk), "--model", bench.model(talk), "--out", out, "--threads", threads
        seconds["default"] += bench.prelect(*command, variables=threads_only(threads)).seconds
        seconds["peer"] += peer(bench, talk, out, threads).seconds
        seconds["whisper"] += bench.prelect(*command, whisper, "--passes", 1, variables=threads_only(threads)).seconds
    return seconds | {f"{name}_over_peer": seconds[name] / seconds["peer"] for name in ("default", "whisper")}


def one_thread(bench: Bench) -> Figures:
    """The same with one thread each."""
    return transcribing(bench, threads=1)


def training(bench: Bench) -> Figures:
    """`lm train` and `adapt` beside lmplz, and the time to show the help."""
    source, model, arpa = bench.library, bench.work / "model", bench.work / "peer.arpa"
    theirs = lmplz(bench)
    own = bench.prelect("lm", "train", normalized_background(bench), "--order", 4, "--out", arpa)
    arpa.unlink()
    adapting = [bench.adapt(lecture, model, "--source", source) for lecture in bench.lectures[::3]]
    return {
        "lmplz": asdict(theirs),
        "train_time_over_lmplz": own.seconds / theirs.seconds,
        "train_memory_over_lmplz": own.gigabytes / theirs.gigabytes,
        "adapt_seconds": [cost.seconds for cost in adapting],
        "adapt_over_lmplz": statistics.fmean(cost.seconds for cost in adapting) / theirs.seconds,
        "adapt_gigabytes": max(cost.gigabytes for cost in adapting),
        "help_seconds": statistics.median(bench.prelect("--help").seconds for _ in range(9)),
    }


def growth(bench: Bench) -> Figures:
    """`adapt` on corpora of about 5 and 50 million words."""
    slides, model, figures = bench.data / "lectures/marketing-finding-customers/slides.pdf", bench.work / "grown", {}
    for documents in (2500, 42_000):
        cost = timed(sys.executable, "-c", _ADAPT, slides, model, bench.library, documents)
        words = json.loads((model / "manifest.json").read_text())["counts"]["corpus_words"]
        figures[f"{documents} documents"] = {"words": words} | asdict(cost)
    return figures


def crawl(bench: Bench) -> Figures:
    """A crawl with latency, beside the least time that two connections a site allow for its requests."""
    model = bench.work / "crawled"
    with bench.served_web("--latency", _LATENCY) as url:
        options = "--source", f"searxng:{url}", "--allow-network", "127.0.0.0/8"
        bench.adapt(bench.data / "lectures/ml-clustering", model, *options)
        asked = get_json(f"{url}/stats")
    least = _LATENCY / MOST_CONNECTIONS * max(asked["searches"], (asked["pages"] + asked["robots"]) / _SITES)
    seconds = json.loads((model / "manifest.json").read_text())["seconds"]["searching"]
    return {"server": asked, "seconds": seconds, "least_seconds": least, "percent_of_limit": 100 * least / seconds}


def long_recording(bench: Bench) -> Figures:
    """Peak memory for three hours, made of the talks over and over, beside that for their first 20 minutes."""
    path, costs = bench.work / "long.wav", {}
    for minutes in (20, 180):
        pieces = (piece for talk in cycle(bench.talks) for piece in from_recording(Recording(audio_of(talk))))
        with wave.open(str(path), "wb") as file:
            file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
            while file.tell() < minutes * 60 * SAMPLE_RATE:
                file.writeframesraw(next(pieces))
        costs[minutes] = bench.prelect(
            "transcribe", path, "--model", bench.model(bench.talks[0]), "--out", path.with_suffix(".vtt")
        )
    path.unlink()
    return {f"{minutes} minutes": asdict(cost) for minutes, cost in costs.items()} | {
        "memory_ratio": costs[180].gigabytes / costs[20].gigabytes
    }
