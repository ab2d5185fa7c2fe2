import json
import subprocess
import sys

import numpy as np
import pytest

from adaptation import LectureModel
from adaptation.ngram.arpa_reader import read_arpa
from tests.adaptation.collection import services
from tests.builders import media, pdf
from tests.paths import EXAMPLES

SLIDES, RECORDING = EXAMPLES / "slides.md", EXAMPLES / "recording.opus"


def test_adapt_over_http_ends_with_a_summary(prelect, sites, tmp_path, monkeypatch):
    site = services.start(sites, "searxng")
    (tmp_path / "slides.pdf").write_bytes(pdf([(50, 600, "Osmosis in the protoplast")], encrypt="hush hush"))
    monkeypatch.setenv("PRELECT_SOURCE", f"searxng:{site.url}/?key=hush none")
    monkeypatch.setenv("PRELECT_PASSWORD", "hush hush")
    monkeypatch.setenv("PRELECT_VOCABULARY_SIZE", "9")
    options = (
        "--vocabulary-size",
        500,
        "--allow-network",
        "127.0.0.0/8",
        "--max-documents",
        1,
        "--url",
        f"{site.documents.url}/doc/77",
    )
    outcome = prelect("adapt", tmp_path / "slides.pdf", "--out", tmp_path / "model", *options)
    assert outcome.status == 0 and "searching" in outcome.err
    for phrase in ("Queries:    2", "1 kept, 50 dropped (50 over the limit", "500 words", "protoplast", "Time:"):
        assert phrase in outcome.out
    assert [request.path for request in site.documents.requests if "/doc/" in request.path] == ["/doc/77"]
    assert not any(b"hush" in path.read_bytes() for path in (tmp_path / "model").glob("*.json*"))


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["missing.pdf"], "missing.pdf does not exist"),
        ([EXAMPLES], "is a folder"),
        ([RECORDING], "has sound but no picture"),
        ([SLIDES, "--vocabulary-size", "0"], "above 0"),
        ([SLIDES, "--language", "xx"], "not supported"),
        ([SLIDES, "--ranking", "luck"], "no ranking"),
        ([SLIDES, "--preset", "best"], "no preset"),
        ([SLIDES, "--weights", "1,2"], "2 weights were given for 4"),
        ([SLIDES, "--background", EXAMPLES], "is not a background"),
        ([SLIDES, "--allow-network", "campus"], "write a network"),
        ([SLIDES, "--source", "bing"], "no source"),
        ([SLIDES, "--colour"], "unrecognized"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_nothing(prelect, tmp_path, arguments, phrase):
    assert prelect("adapt", *arguments, "--source", "none", "--out", tmp_path / "model").refused(phrase)
    assert list(tmp_path.iterdir()) == []


def test_a_bad_variable_is_named(prelect, monkeypatch):
    monkeypatch.setenv("PRELECT_THREADS", "many")
    assert prelect("transcribe", RECORDING, "--out", "x.txt").refused("PRELECT_THREADS")


@pytest.mark.parametrize(
    ("arguments", "name", "phrase"),
    [
        ([SLIDES], "out.txt", "not audio"),
        ([RECORDING], "out.doc", "end it in .txt"),
        ([RECORDING, "--engine", "dragon"], "out.txt", "no engine"),
        ([RECORDING, "--model", EXAMPLES], "out.txt", "not a lecture model"),
        ([RECORDING, "--without", "magic"], "out.txt", "no step 'magic'"),
        ([RECORDING, "--with", "mllr", "--without", "vtln,mllr"], "out.txt", "both on and off"),
        ([RECORDING, "--without", "speakers"], "out.rttm", "lists speakers"),
        ([RECORDING, "--adapt-from", "moonshine"], "out.txt", "only Sphinx"),
        ([RECORDING, "--speaker-model", SLIDES], "out.txt", "no speaker-embedding model"),
        ([RECORDING, "--journal", SLIDES], "out.txt", "move that file away"),
        ([RECORDING], SLIDES / "out.txt", "cannot write"),
    ],
)
def test_transcribe_s_mistakes(prelect, tmp_path, arguments, name, phrase):
    assert prelect("transcribe", *arguments, "--out", tmp_path / name).refused(phrase)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("name", "content"), [("out.vtt", "WEBVTT\n\n"), ("out.srt", ""), ("out.txt", "")])
def test_silence_gives_an_empty_valid_file(prelect, example_model, tmp_path, name, content):
    """With a lecture model too (SYSTRAN/faster-whisper#1356, opencast/opencast#6145)."""
    silence = media(tmp_path / "silence.wav", np.zeros(48_000))
    assert prelect("transcribe", silence, "--model", example_model.folder, "--out", tmp_path / name).status == 0
    assert (tmp_path / name).read_text() == content


def test_extract(prelect, tmp_path):
    (tmp_path / "deck.md").write_text("# 2 GPUs\n\n---\n\nk-means")
    assert prelect("extract", tmp_path / "deck.md").out == "--- slide 1 ---\n2 GPUs\n\n--- slide 2 ---\nk-means\n"
    assert (
        prelect("extract", tmp_path / "deck.md", "--spoken").out
        == "--- slide 1 ---\ntwo gpus\n\n--- slide 2 ---\nk means\n"
    )


def test_evaluate(prelect, tmp_path):
    (reference := tmp_path / "said.txt").write_text("The 2 thylakoids are in the stroma.", "utf-16")
    (tmp_path / "heard.vtt").write_text(
        "WEBVTT\n\nNOTE no\n\n1\n00:01.000 --> 00:02.000\n<v Ann>the two phylloids\nare in stroma\n"
    )
    (tmp_path / "empty.txt").touch()
    figures = json.loads(prelect("evaluate", reference, "--hypothesis", tmp_path / "heard.vtt").out)
    assert figures == {"words": 7, "errors": 2, "wer": 28.5714, "terms": 2, "missed_terms": 1, "false_terms": 1}
    assert json.loads(prelect("evaluate", reference, "--hypothesis", tmp_path / "empty.txt").out)["wer"] == 100
    assert prelect("evaluate", tmp_path / "empty.txt", "--hypothesis", reference).refused("no words")


def test_the_lm_tools_work_on_existing_arpa_files(prelect, tmp_path, monkeypatch):
    """kpu/kenlm#191."""
    monkeypatch.chdir(tmp_path)
    for name, text in {"a": "the cat sat\nthe cat ran\n", "b": "a dog ran\n", "words": "the\ncat\nbird\n"}.items():
        (tmp_path / name).write_text(text)
    prelect("lm", "train", "a", "--order", 3, "--out", "a.arpa")
    prelect("lm", "train", "b", "--order", 1, "--out", "b.arpa")
    prelect("lm", "train", "a", "--vocabulary", "words", "--out", "closed.arpa")
    assert read_arpa(tmp_path / "closed.arpa").words[3:] == ["bird", "cat", "the"]
    assert "Weights: 1.0000,0.0000" in prelect("lm", "mix", "a.arpa", "b.arpa", "--fit", "a", "--out", "fit.arpa").out
    prelect("lm", "mix", "a.arpa", "b.arpa", "--weights", "1,3", "--out", "mix.arpa")
    prelect("lm", "prune", "mix.arpa", "--max-ngrams", 11, "--out", "small.arpa")
    assert sum(read_arpa(tmp_path / "small.arpa").counts) <= 11 < sum(read_arpa(tmp_path / "mix.arpa").counts)
    alone, mixed = (json.loads(prelect("lm", "perplexity", name, "b").out) for name in ("a.arpa", "mix.arpa"))
    assert (alone["oov"], mixed["oov"]) == (66.6667, 0)
    assert prelect("lm", "mix", "a.arpa", "b", "--out", "x").refused("not a whole ARPA")


def test_a_library_skips_a_folder_s_bad_file_but_not_a_named_one(prelect, tmp_path):
    (inputs := tmp_path / "inputs").mkdir()
    (inputs / "good.txt").write_text("Some words")
    (inputs / "bad.jsonl").write_text('\n{"title": "no text"}')
    outcome = prelect("library", "build", tmp_path / "library", inputs, "-q")
    assert "Indexed 1 " in outcome.out and "skipped" in outcome.err
    assert prelect("library", "build", tmp_path / "other", inputs / "bad.jsonl", "-q").refused("line 2")
    assert not (tmp_path / "other").exists()


def test_a_trained_ranking_and_imported_books_serve_adapt(prelect, example_model, library, tmp_path):
    lecture = "--lecture", example_model.folder, EXAMPLES / "reference.txt"
    assert prelect("ranking", "train", *lecture, "--components", 9, "--out", tmp_path / "gmm", "-q").refused(
        "more lectures"
    )
    assert prelect("ranking", "train", *lecture, "--components", 1, "--out", tmp_path / "gmm").status == 0
    (tmp_path / "grams").write_text("the\t2000,90,9\nstroma\t2000,3,1\n")
    assert "2 words" in prelect("books", "import", tmp_path / "books", tmp_path / "grams").out
    options = "--ranking", f"gmm:{tmp_path / 'gmm'}", "--books", tmp_path / "books", "--vocabulary-size", 2000
    assert prelect("adapt", SLIDES, "--source", f"library:{library}", "--out", tmp_path / "model", *options).status == 0
    model = LectureModel(tmp_path / "model")
    assert model.manifest["book_features"] == "Google Books Ngram" and "mesophyll" in model.vocabulary


def test_help_imports_nothing_heavy():
    code = "import sys, api.cli; print([name for name in ('numpy', 'numba', 'requests', 'fastapi') if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"
