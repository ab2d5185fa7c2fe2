"""The default engine and drafts beside faster-whisper, on one thread; and what happens to a draft that is right."""

import json
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.bench import Bench, Figures
from benchmarks.runs import audio_of, peer, threads_only, warm_up
from benchmarks.scores import against, pooled, spoiled_and_mended
from recognizer.audio.media import Recording

_SYSTEMS = "peer", "default", "no model", "draft"


def _run(bench: Bench, folder: Path, talk: Path) -> dict[str, float]:
    """The processor time of each system. Those that are not timed go on from the default's journal, if they can."""

    def transcribe(name: str, *options: object) -> float:
        out = folder / f"{talk.name}.{name}.json"
        command = "transcribe", audio_of(talk), "--out", out, "--threads", 1, *options
        seconds = bench.prelect(*command, variables=threads_only(1)).cpu_seconds
        out.with_suffix(".txt").write_text(json.loads(out.read_text())["text"])
        return seconds

    draft, reference = folder / f"{talk.name}.peer.txt", f"--draft={talk / 'reference.txt'}"
    model, journal = f"--model={bench.model(talk)}", f"--journal={folder / talk.name}.journal"
    other = bench.model(bench.talks[(bench.talks.index(talk) + 5) % len(bench.talks)])
    seconds = {
        "peer": peer(bench, talk, draft).cpu_seconds,
        "default": transcribe("default", model, journal),
        "draft": transcribe("draft", model, f"--draft={draft}"),
        "no model": transcribe("no model", "--without=speakers"),
    }
    transcribe("reference", model, reference, journal, "--without=speakers")
    transcribe("other model", f"--model={other}", reference, "--without=speakers")
    return seconds


def _changed(folder: Path, talks: Sequence[Path], name: str) -> Figures:
    changes = [
        change for talk in talks for change in json.loads((folder / f"{talk.name}.{name}.json").read_text())["changes"]
    ]
    words = sum(len((talk / "reference.txt").read_text().split()) for talk in talks)
    replaced = sum(len(change["draft"].split()) for change in changes)
    filled = sum(len(change["text"].split()) for change in changes if change["kind"] == "filled")
    return {"words": words, "replaced": replaced, "filled_in": filled, "percent_replaced": 100 * replaced / words}


def _scores(bench: Bench, folder: Path, talks: Sequence[Path]) -> Figures:
    names = *_SYSTEMS, "reference", "other model"
    figures = {name: pooled(bench, {talk: folder / f"{talk.name}.{name}.txt" for talk in talks}) for name in names}
    for name in ("draft", "reference", "other model"):
        figures[name] |= {"changed": _changed(folder, talks, name)}
    figures["draft"] |= {"against_peer": against(figures["draft"], figures["peer"])}
    figures["default"] |= spoiled_and_mended(figures["default"], figures["no model"])
    return figures


def talks(bench: Bench) -> Figures:
    """The talks with and without their models, by the peer, and as drafts. Two run at once, on one thread each."""
    warm_up(bench)
    shutil.rmtree(folder := bench.work / "talks", ignore_errors=True)
    folder.mkdir()
    lengths = {talk: Recording(audio_of(talk)).declared for talk in bench.talks}
    with ThreadPoolExecutor(2) as pool:
        list(map(bench.model, bench.talks))
        rows = list(pool.map(partial(_run, bench, folder), sorted(lengths, key=lengths.__getitem__, reverse=True)))
    seconds = {name: sum(row[name] for row in rows) for name in _SYSTEMS}
    held_out = [talk for talk in bench.talks if talk not in bench.tuning_talks]
    return {
        "time": {name: total / sum(lengths.values()) for name, total in seconds.items()},
        "time_over_peer": {name: total / seconds["peer"] for name, total in seconds.items()},
        "all": _scores(bench, folder, bench.talks),
        "held out": _scores(bench, folder, held_out),
    }
