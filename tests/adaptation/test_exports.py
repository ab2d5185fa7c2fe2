import json
import random
import re
import zipfile
from types import SimpleNamespace
from urllib.parse import parse_qs

import kenlm
import pytest
import wordfreq
from tokenizers import Tokenizer

from adaptation.exports import corpora, export, lists
from adaptation.model.folder import Term
from benchmarks.whisper_peer import whisper_base
from tests.builders import unzipped
from tests.paths import ROOT

SPECIAL = ["k-means", "GPUs", "MP3", "Schrödinger", "$PATH", "a&b=c", "Kalman filter", "x" * 300]


def model_of(terms, language="en"):
    return SimpleNamespace(
        language=language, terms=[Term(term, 1 / (1 + place), "slides") for place, term in enumerate(terms)]
    )


def rare(language, seed, count=4000):
    rng = random.Random(seed)
    words = rng.sample([word for word in wordfreq.top_n_list(language, 200_000)[8000:] if word.isalpha()], count)
    return [rng.choice([str.lower, str.lower, str.title, str.upper])(word) for word in words]


@pytest.fixture(scope="module")
def crowded():
    return model_of([*SPECIAL, *rare("en", 0)])


@pytest.mark.parametrize("language", ["en", "de", "fr", "ru"])
def test_prompts_fit_whisper_s_real_tokenizer(language):
    tokenizer = Tokenizer.from_file(str(whisper_base(ROOT / ".cache/tests") / "tokenizer.json"))
    for seed in range(10):
        model = model_of(rare(language, seed, 200), language)
        prompt = lists.whisper_prompt(model)
        assert 40 < len(tokenizer.encode(f" {prompt.strip()}", add_special_tokens=False).ids) <= 223
        assert prompt.startswith(lists.hotwords(model)[:-2]) and prompt.startswith(model.terms[0].display)


def test_amazon(crowded):
    text = lists.amazon(crowded)
    header, *rows = (line.split("\t") for line in text.splitlines())
    assert header == ["Phrase", "SoundsLike", "IPA", "DisplayAs"] and 49_000 < len(text.encode()) <= 50_000
    assert [row[0] for row in rows[:4]] == ["k-means", "G.P.U.-s", "M.P.-three", "schrodinger"] and rows[3][
        3
    ] == "Schrödinger"
    assert all(re.fullmatch(r"[A-Za-z'.-]{1,256}", row[0]) and row[1:3] == ["", ""] for row in rows)
    assert "größe\t" in lists.amazon(model_of(["Größe"], "de"))


def test_the_other_lists(crowded):
    assert lists.azure(crowded).splitlines() == [term.display for term in crowded.terms[:500]]
    phrases = json.loads(lists.google(crowded))["phrases"]
    boosts = [phrase["boost"] for phrase in phrases]
    assert len(phrases) == 1200 and all(
        len(phrase["value"]) <= 100 and "$" not in phrase["value"] for phrase in phrases
    )
    assert boosts == sorted(boosts, reverse=True) and 20 >= boosts[0] > boosts[-1] > 0
    terms = parse_qs(lists.deepgram(crowded).strip())["keyterm"]
    assert 20 < len(terms) <= 100 and "Schrödinger" in terms
    assert lists.sherpa(crowded).startswith("K MEANS :2.5\nGPUS :1.8\nMP THREE :1.5\n")


def test_kaldi_and_text_are_cut_to_size(example_model, tmp_path, monkeypatch, prelect):
    monkeypatch.setattr(corpora, "_ARPA_BYTES", example_model.arpa.stat().st_size // 2)
    monkeypatch.setattr(corpora, "_TEXT_BYTES", 2000)
    for name in ("kaldi", "text"):
        assert prelect("export", example_model.folder, "--format", name, "--out", tmp_path / name).status == 0
    zipfile.ZipFile(tmp_path / "kaldi").extractall(tmp_path)
    words = [line.split()[0] for line in (tmp_path / "lexicon.txt").read_text().splitlines()]
    assert set(words) == set(example_model.vocabulary) and words.count("the") > 1
    assert (tmp_path / "lm.arpa").stat().st_size <= corpora._ARPA_BYTES and "rubisco" in kenlm.Model(
        str(tmp_path / "lm.arpa")
    )
    text = (tmp_path / "text").read_text()
    assert 1700 < len(text) <= 2000 and re.fullmatch(r"(?:[a-z']+(?: [a-z']+)*\n)+", text)
    assert prelect("export", example_model.folder, "--format", "word", "--out", tmp_path / "x").refused(
        "whisper-prompt"
    )


VOSK_PHONES = set("@ 3` A E I O OI U V aI aU eI i oU u { b d dZ f g h j k l m n p r s t tS v w z D N S T Z".split())


def test_vosk_s_recipe_gets_text_and_pronunciations_in_its_own_phones(example_model, tmp_path):
    export(example_model, "vosk", tmp_path / "vosk.zip")
    files = {name: data.decode() for name, data in unzipped((tmp_path / "vosk.zip").read_bytes()).items()}
    assert files.keys() == {"db/extra.txt", "db/extra.dic"}
    words, entries = files["db/extra.txt"].split(), [line.split() for line in files["db/extra.dic"].splitlines()]
    assert "thylakoid" in words and set(words) <= set(example_model.vocabulary)
    assert ["nadph", *"E n eI d i p i eI tS".split()] in entries
    assert all(word in words and set(phones) <= VOSK_PHONES for word, *phones in entries)
