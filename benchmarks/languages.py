"""French and German lecture models against their backgrounds alone.

The scorer's baseline is English, so the baseline here is the background cut to its 40,000 most frequent words.
As in the scorer, perplexity counts only the tokens that both models know.
"""

import json
import lzma
import statistics
from pathlib import Path

from adaptation.language_model.background import load_background
from adaptation.ngram.arpa_reader import read_arpa
from adaptation.ngram.mixing import restrict
from adaptation.ngram.sentences import Sentences
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from benchmarks.bench import Bench, Figures
from benchmarks.whisper_peer import whisper_base
from recognizer.evaluation import score_transcript

_GERMAN_COURSES = ("de-ki-skript", "de-programmieren-skript", "de-grundwissen-physik")
_SEED_WORDS = 500


def _backgrounds(bench: Bench, language: str) -> dict[str, Path | None]:
    built = bench.work / f"background-{language}"
    bench.prelect("background", "build", built, bench.data / "background" / language, "--language", language)
    return {"default background": None, "built background": built}


def _compare(bench: Bench, lecture: Path, language: str, source: str, folder: Path | None) -> Figures:
    profile, model = profile_for(language), bench.work / "model"
    bench.adapt(lecture, model, "--source", source, *(["--background", folder] if folder else []))
    background = load_background(folder, profile)
    alone = restrict(
        background.model, sorted(background.frequencies, key=lambda word: -background.frequencies[word])[:40_000]
    )
    text = Sentences.from_lists(Normalizer(profile).sentences((lecture / "transcript.txt").read_text()))
    scores = {"": read_arpa(model / "lm.arpa").score(text), "background_": alone.score(text)}
    both = scores[""][1] & scores["background_"][1]
    figures: Figures = {"detected": json.loads((model / "manifest.json").read_text())["language"]}
    for prefix, (logprob, known) in scores.items():
        figures[f"{prefix}oov"] = 100 * int((~known).sum()) / text.word_count
        figures[f"{prefix}perplexity"] = float(10 ** -logprob[both].mean())
    return figures | {"scorer_oov": bench.score("model", model, lecture / "transcript.txt")["oov"]}


def french(bench: Bench) -> Figures:
    """The French lecture."""
    (lecture,) = bench.data.glob("lectures/*-fr-*")
    return {
        name: _compare(bench, lecture, "fr", bench.library, folder)
        for name, folder in _backgrounds(bench, "fr").items()
    }


def spoken_french(bench: Bench) -> Figures:
    """Two live French lectures, against their verbatim transcripts."""
    figures = {}
    for lecture in sorted((bench.data / "french").glob("*/")):
        bench.adapt(lecture, model := bench.work / "model", "--source", bench.library)
        figures[lecture.name] = {"oov": bench.score("model", model, lecture / "transcript.txt")["oov"]}
    return figures


def german(bench: Bench) -> Figures:
    """Made-up pairs, since there is no real one: a held-out document's start as slides, and its rest as transcript."""
    kept, lectures = bench.work / "german.jsonl", []
    with kept.open("w") as out:
        for shard in sorted(bench.data.glob("web/de-*.jsonl.xz")):
            with lzma.open(shard, "rt") as lines:
                documents = sorted(lines, key=len)
            if shard.name.startswith(_GERMAN_COURSES):
                text = json.loads(documents.pop())["text"]
                cut = len(" ".join(text.split(" ")[:_SEED_WORDS]))
                lectures.append(bench.work / shard.name.split(".")[0])
                lectures[-1].mkdir(exist_ok=True)
                (lectures[-1] / "slides.txt").write_text(text[:cut])
                (lectures[-1] / "transcript.txt").write_text(text[cut:])
            out.writelines(documents)
    bench.prelect("library", "build", bench.work / "german", kept)
    figures = {}
    for name, folder in _backgrounds(bench, "de").items():
        rows = [_compare(bench, lecture, "de", f"library:{bench.work / 'german'}", folder) for lecture in lectures]
        means = {key: statistics.fmean(row[key] for row in rows) for key in rows[0] if key != "detected"}
        figures[name] = means | {"each": rows}
    return figures


def fleurs(bench: Bench) -> Figures:
    """Whisper base on German and French speech, by `prelect evaluate`: the scorer's word errors are English only."""
    figures = {}
    for language in ("de", "fr"):
        speech, out = bench.data / f"speech/fleurs-{language}", bench.work / f"fleurs-{language}.txt"
        bench.prelect(
            "transcribe", speech / "audio.opus", "--engine", f"whisper:{whisper_base(bench.work)}", "--out", out
        )
        figures[language] = score_transcript(out, speech / "reference.txt", language)
    return figures
