"""Vocabulary coverage and perplexity on the English lectures, and what adapting costs."""

import json
import lzma
import statistics
import subprocess
from dataclasses import asdict
from pathlib import Path

from adaptation.text.files import read_blocks
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from benchmarks.bench import ROOT, Bench, Cost, Figures, get_json, interval, timed

_OVER_HTTP = ("biology-mendel", "economics-monopoly", "ml-clustering")
_MARKERS = ("zzscript", "zzstyle", "zznavigation", "zzfooter")
_LOOPBACK = ("--allow-network", "127.0.0.0/8")


def _measure(bench: Bench, lecture: Path, *options: object, kept: bool = False) -> Figures:
    model = bench.work / (f"models/{lecture.name}" if kept else "model")
    cost = bench.adapt(lecture, model, *options)
    counts = json.loads((model / "manifest.json").read_text())["counts"]
    sizes = {"arpa_megabytes": (model / "lm.arpa").stat().st_size / 1e6, "documents": counts["documents_kept"]}
    return bench.score("model", model, lecture / "transcript.txt") | asdict(cost) | sizes


def summary(rows: dict[str, Figures]) -> Figures:
    def column(name: str) -> list[float]:
        return [row[name] for row in rows.values()]

    figures: Figures = {}
    for name in ("oov", "perplexity"):
        own, stock = statistics.fmean(column(name)), statistics.fmean(column(f"stock_{name}"))
        figures |= {name: own, f"stock_{name}": stock, f"{name}_change_percent": 100 * (own / stock - 1)}
        figures[f"{name}_interval"] = interval(column(name), [1] * len(rows))
        figures[f"{name}_over_stock_interval"] = interval(column(name), column(f"stock_{name}"))
    figures |= {
        f"most_{name}": max(column(name))
        for name in ("mass_error", "not_in_lm", "seconds", "gigabytes", "arpa_megabytes")
    }
    return (
        figures | {f"mean_{name}": statistics.fmean(column(name)) for name in ("seconds", "documents")} | {"each": rows}
    )


def normalized_background(bench: Bench) -> Path:
    text = bench.work / "background.txt"
    if not text.exists():
        normalizer = Normalizer(profile_for("en"))
        blocks = (block for path in sorted((bench.data / "background/en").iterdir()) for block in read_blocks(path))
        text.write_text("".join(" ".join(words) + "\n" for block in blocks for words in normalizer.sentences(block)))
    return text


def lmplz(bench: Bench) -> Cost:
    """The peer for time and memory: a 4-gram of the English background text."""
    program = subprocess.run([ROOT / ".ci/build-lmplz"], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()
    return timed(
        program, "-o", 4, "-S", "2G", "--text", normalized_background(bench), "--arpa", bench.work / "peer.arpa"
    )


def library(bench: Bench) -> Figures:
    """The 15 English lectures, with data/web as a library."""
    rows = {lecture.name: _measure(bench, lecture, "--source", bench.library, kept=True) for lecture in bench.lectures}
    figures, peer = summary(rows), lmplz(bench)
    return figures | {"lmplz": asdict(peer), "mean_time_over_lmplz": figures["mean_seconds"] / peer.seconds}


def built_background(bench: Bench) -> Path:
    if not (built := bench.work / "background").exists():
        bench.prelect("background", "build", built, bench.data / "background/en")
    return built


def background(bench: Bench) -> Figures:
    """The same, with a background built from data/background/en."""
    options = "--source", bench.library, "--background", built_background(bench)
    return summary({lecture.name: _measure(bench, lecture, *options) for lecture in bench.lectures})


def http(bench: Bench) -> Figures:
    """Three of the lectures through bin/serve-web."""
    with bench.served_web() as url:
        options = "--source", f"searxng:{url}", *_LOOPBACK
        return summary({name: _measure(bench, bench.data / "lectures" / name, *options) for name in _OVER_HTTP})


def budget(bench: Bench) -> Figures:
    """The 15 lectures with only 300 documents fetched through bin/serve-web."""
    with bench.served_web() as url:
        options = "--source", f"searxng:{url}", *_LOOPBACK, "--max-documents", 300
        return summary({lecture.name: _measure(bench, lecture, *options) for lecture in bench.lectures})


def faults(bench: Bench) -> Figures:
    """One lecture through bin/serve-web with faults and latency, beside a clean run."""
    lecture, model = bench.data / "lectures/ml-clustering", bench.work / "model"
    with bench.served_web() as url:
        clean = _measure(bench, lecture, "--source", f"searxng:{url}", *_LOOPBACK)
    with bench.served_web("--faults", "--latency", 0.2) as url:
        faulty = _measure(bench, lecture, "--source", f"searxng:{url}", *_LOOPBACK)
        stats = get_json(f"{url}/stats")
    documents = [json.loads(line) for line in (model / "documents.jsonl").read_text().splitlines()]
    languages: list[str] = []  # the server numbers the documents in this order; those after them are English papers
    for shard in sorted(bench.data.glob("web/*.jsonl.xz")):
        with lzma.open(shard) as lines:
            languages += (json.loads(line)["lang"] for line in lines)
    kept = [int(Path(document["address"]).stem) for document in documents if document["kept"]]
    return {
        "clean": clean,
        "faulty": faulty,
        "server": stats,
        "markers_in_vocabulary": [word for word in (model / "vocabulary.txt").read_text().split() if word in _MARKERS],
        "kept_in_other_language_percent": 100
        * sum(number < len(languages) and languages[number] != "en" for number in kept)
        / len(kept),
        "dropped_without_reason": sum(not document["kept"] and not document["reason"] for document in documents),
        "reasons": json.loads((model / "manifest.json").read_text())["counts"]["drop_reasons"],
    }


def large_deck(bench: Bench) -> Figures:
    """One lecture's slides beside a deck of ten times its pages, joined from all the lectures' PDFs."""
    import pypdfium2

    usual, large = bench.data / "lectures/ml-clustering", bench.work / "large"
    large.mkdir(exist_ok=True)
    pages, joined = len(pypdfium2.PdfDocument(usual / "slides.pdf")), pypdfium2.PdfDocument.new()
    for path in sorted(bench.data.glob("lectures/*/slides.pdf")):
        deck = pypdfium2.PdfDocument(path)
        if room := min(len(deck), 10 * pages - len(joined)):
            joined.import_pages(deck, list(range(room)))
    joined.save(large / "slides.pdf")
    small, big = (bench.adapt(folder, bench.work / "model", "--source", bench.library) for folder in (usual, large))
    ratios = {"time_ratio": big.seconds / small.seconds, "memory_ratio": big.gigabytes / small.gigabytes}
    return {"pages": [pages, len(joined)], "usual": asdict(small), "large": asdict(big)} | ratios
