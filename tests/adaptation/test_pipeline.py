import json
import shutil
import subprocess
import sys

import pytest

from adaptation import LectureModel, PrelectError, Settings, adapt, build_background
from adaptation.ngram.arpa_reader import read_arpa
from adaptation.support.files import checksum
from adaptation.text.corpus import Corpus
from adaptation.vocabulary.features import Features
from recognizer.evaluation import score_model
from tests.paths import EXAMPLES

SLIDES = [EXAMPLES / "slides.md"]
SMALL = {"vocabulary_size": 3000, "max_ngrams": 50_000}


def test_the_folder_s_files_agree(example_model):
    folder, words = example_model.folder, example_model.vocabulary
    assert len(set(words)) == len(words) == 8000 and words[0] == "the"
    assert set(read_arpa(example_model.arpa).words) == {*words, "<s>", "</s>", "<unk>"}
    assert {line.split()[0].split("(")[0] for line in example_model.lexicon.read_text().splitlines()} == set(words)
    assert all(checksum(folder / name) == digest for name, digest in example_model.manifest["checksums"].items())
    assert sum(example_model.manifest["weights"].values()) == pytest.approx(1)
    assert example_model.manifest["book_features"] == "estimated from wordfreq"
    assert len(Corpus.load(folder / "corpus.npz")) == 1 + example_model.manifest["counts"]["documents_kept"] == 4
    assert set(words) <= set(Features.load(folder / "features.npz").words)


def test_terms_come_from_slides_and_documents(example_model):
    assert {"thylakoid", "violaxanthin", "photosystems"} <= set(example_model.vocabulary)
    terms = {term.display: term.origin for term in example_model.terms}
    assert terms["RuBisCO"] == terms["NADPH"] == terms["carbon dioxide"] == "slides"
    assert "the" not in terms


def test_documents_are_recorded(example_model):
    records = [json.loads(line) for line in (example_model.folder / "documents.jsonl").read_text().splitlines()]
    (calvin,) = (record for record in records if record["address"].endswith("calvin-cycle.md"))
    assert calvin["kept"] and 0 < calvin["similarity"] < 1 and "photorespiration" in calvin["queries"]


def test_the_independent_scorer_agrees(shared, example_model):
    command = [sys.executable, shared / "bin/score", "model", example_model.folder, EXAMPLES / "reference.txt"]
    figures = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    assert figures["not_in_lm"] == 0 and figures["mass_error"] < 1e-3
    assert figures["perplexity"] < figures["stock_perplexity"] / 2
    assert figures["oov"] == score_model(example_model, EXAMPLES / "reference.txt")["oov"] < figures["stock_oov"]


def test_the_paper_s_preset_with_several_seeds(library, tmp_path, capfd):
    """A name that no dictionary has is added, and everyday speech stays possible (alphacep/vosk-server#268)."""
    (tmp_path / "glossary.txt").write_text("Doctor Vanterpoolix", "utf-16")
    stages = []
    settings = Settings.preset("paper", sources=[f"library:{library}"], **SMALL)
    model = adapt([*SLIDES, tmp_path / "glossary.txt"], tmp_path / "model", settings, stages.append)
    assert model.manifest["weights"] == {"background": 0.5, "slides and documents": 0.5}
    assert {"vanterpoolix", "plastoquinone", "morning"} <= set(model.vocabulary)
    assert "\nvanterpoolix V AE N T ER P" in model.lexicon.read_text()
    assert {"reading", "searching", "ranking", "lexicon", "language model"} <= {progress.stage for progress in stages}
    assert capfd.readouterr() == ("", "")


def test_a_background_of_one_s_own_with_fitted_weights(tmp_path):
    (tmp_path / "speech.txt").write_text("Well, good morning to you all. We have 2 things to do.")
    assert build_background(tmp_path / "background", [tmp_path / "speech.txt"]) == 12
    settings = Settings(sources=["none"], background=tmp_path / "background", fit_text=tmp_path / "speech.txt", **SMALL)
    model = adapt(SLIDES, tmp_path / "model", settings)
    assert model.manifest["weights"]["slides"] < 0.05
    assert (model.manifest["background"]["origin"], model.warnings) == ("12 words of text", [])
    with pytest.raises(PrelectError, match="is for the language en"):
        adapt(SLIDES, tmp_path / "other", Settings(sources=["none"], background=tmp_path / "background", language="de"))


def test_speech_near_the_topic_is_drawn_from_the_background_unless_its_format_kept_no_text(tmp_path):
    (tmp_path / "speech.txt").write_text("We stir the soup. " * 270 + "The chlorophyll just sits there. " * 30)
    build_background(background := tmp_path / "background", [tmp_path / "speech.txt"])
    settings = Settings(sources=["none"], background=background, **SMALL)
    weights = adapt(SLIDES, tmp_path / "model", settings).manifest["weights"]
    assert weights["background"] == pytest.approx(4 * weights["similar speech"], rel=1e-3)

    (background / "text.npz").unlink()
    manifest = background / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 1, "files": ["ngrams.npz"]}))
    older = adapt(SLIDES, tmp_path / "older", settings).manifest["weights"]
    assert older == pytest.approx({"background": 1 - weights["slides"], "slides": weights["slides"]})


@pytest.mark.parametrize(
    ("language", "slides", "words"),
    [
        (
            "de",
            "Der Garbage Collector räumt die Speicherbereiche auf, wenn sie nicht mehr gebraucht werden.",
            {"garbage", "speicherbereiche", "groß"},
        ),
        (
            "fr",
            "Une métaclasse est la classe d'une classe, et l'introspection permet de la voir.",
            {"métaclasses", "d'introspection", "c'est"},
        ),
        (
            "nl",
            "De celwand is een laag die niet bij alle cellen voorkomt en van cellulose is gemaakt.",
            {"celwand", "het"},
        ),
    ],
)
def test_other_languages_are_detected_and_adapted(tmp_path, language, slides, words):
    (tmp_path / "slides.txt").write_text(slides)
    model = adapt([tmp_path / "slides.txt"], tmp_path / "model", Settings(sources=["none"], **SMALL))
    assert (model.language, model.manifest["background"]["origin"]) == (language, "wordfreq")
    assert words <= set(model.vocabulary)
    assert score_model(model, tmp_path / "slides.txt")["oov"] == 0


def test_an_interruption_leaves_the_earlier_model_and_nothing_else(example_model, tmp_path):
    def interrupt(progress):
        if progress.stage == "ranking":
            raise KeyboardInterrupt

    shutil.copytree(example_model.folder, tmp_path / "model")
    with pytest.raises(KeyboardInterrupt):
        adapt(SLIDES, tmp_path / "model", Settings(sources=["none"]), interrupt)
    assert [path.name for path in tmp_path.iterdir()] == ["model"]
    assert LectureModel(tmp_path / "model").manifest == example_model.manifest


def test_a_user_s_files_are_never_replaced(example_model, tmp_path):
    shutil.copytree(example_model.folder, tmp_path / "model")
    (tmp_path / "model/thesis.txt").write_text("years of work")
    for out, cause in ((tmp_path, "is not a lecture model"), (tmp_path / "model", "would delete thesis.txt")):
        with pytest.raises(PrelectError, match=cause):
            adapt(SLIDES, out, Settings(sources=["none"]))


def test_incomplete_and_newer_models_are_refused(example_model, tmp_path):
    (tmp_path / "manifest.json").write_text(json.dumps(example_model.manifest))
    with pytest.raises(PrelectError, match="lacks"):
        LectureModel(tmp_path)
    (tmp_path / "manifest.json").write_text(json.dumps(example_model.manifest | {"format_version": 99}))
    with pytest.raises(PrelectError, match="upgrade Prelect"):
        LectureModel(tmp_path)
