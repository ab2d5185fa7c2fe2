"""What the slides' words become in a model: terms, typos and the language."""

import pytest

from adaptation import Settings, adapt
from adaptation.model.review import Review
from adaptation.pipeline import rebuild
from adaptation.text.identification import language_doubt, language_of_slides

DECK = """# Signals in the cell
- TGF-β and IL-12α reach the nucleus
- Enzymes acheive this in a seperate compartment of the cytoplsam
- The Boltzman constant sets the scale
- Merkle and Locher wrote a daemon that computes it with Skulpt
"""


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    def built(text, **options):
        folder = tmp_path_factory.mktemp("deck")
        (folder / "slides.md").write_text(text)
        settings = Settings(sources=("none",), vocabulary_size=3000, max_ngrams=20_000)
        return adapt([folder / "slides.md"], folder / "model", settings, **options)

    return built


@pytest.fixture(scope="module")
def model(build):
    return build(DECK)


def test_names_with_greek_letters_are_terms(model):
    assert {"TGF-β", "IL-12α"} <= {term.display for term in model.terms}
    assert {"tgf", "beta", "alpha"} <= set(model.vocabulary)


def test_typos_are_named_and_their_corrections_take_their_place(model):
    typos = {"acheive": "achieve", "boltzman": "Boltzmann", "cytoplsam": "cytoplasm", "seperate": "separate"}
    assert model.manifest["typos"] == typos and "seperate as separate" in model.warnings[-1]
    words = {word for term in model.terms for word in term.display.split()}
    assert {"Boltzmann", "cytoplasm", "Merkle", "Skulpt"} <= words and not typos.keys() & set(map(str.lower, words))


def test_a_rebuild_names_them_once(model, tmp_path):
    assert rebuild(model, tmp_path / "again", Review()).warnings == model.warnings


def test_a_term_is_never_a_typo(build):
    model = build(DECK, terms=["Boltzman"])
    assert model.terms[0].display == "Boltzman" and "boltzman" not in model.manifest["typos"]


def test_slides_in_two_languages_get_a_warning(build):
    model = build(
        "The glacier moves over the rock and makes a valley\n\nLe glacier avance sur la roche et creuse une vallée"
    )
    assert "--language" in model.warnings[0]


def test_one_language_gets_none():
    for text, code in (
        ("Glaciers carve moraines and drumlins.", "en"),
        ("Der Compiler prüft die Typen im Heap.", "de"),
    ):
        assert language_of_slides([text]) == code and not language_doubt([text], code)
