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
from benchmarks.runs import audio_of, peer, warm_up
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


def two_cores(bench: Bench) -> Figures:
    """The talks with their models on two threads, beside faster-whisper's fastest setting on the shortest of them."""
    out, shortest = bench.work / "speed.txt", min(bench.talks, key=lambda talk: Recording(audio_of(talk)).declared)
    warm_up(bench)
    settings = [(1, 0), (2, 0), (2, 8), (2, 16)]  # threads, and the batched pipeline's batch
    tried = {setting: peer(bench, shortest, out, setting[0], batch=setting[1]).seconds for setting in settings}
    threads, batch = min(tried, key=tried.__getitem__)
    own = theirs = 0.0
    for talk in bench.talks:
        own += bench.prelect(
            "transcribe", audio_of(talk), "--model", bench.model(talk), "--out", out, "--threads", 2
        ).seconds
        theirs += peer(bench, talk, out, threads, batch=batch).seconds
    times = {f"{threads} threads, batch {batch}": seconds for (threads, batch), seconds in tried.items()}
    return {"peer_on_the_shortest": times, "seconds": own, "peer_seconds": theirs, "over_peer": own / theirs}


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
