import pytest

from adaptation.model.review import Choice, Review, site_name
from adaptation.ngram.arpa_reader import read_arpa
from adaptation.pipeline import rebuild


@pytest.fixture(scope="module")
def reviewed(example_model, tmp_path_factory):
    choices = (
        Choice("plastocyanin", "remove"),
        Choice("quillfrost protocol", "add", "Quillfrost protocol"),
        Choice("kranz", "", "Kränz", "K R EH N T S"),
        Choice("stroma", "", "STROMA"),
        Choice("elsewhereword", "keep"),
    )
    excluded = frozenset(record.address for record in example_model.documents if "coping" in record.address)
    review = Review(choices, excluded, ("Last week we met the bundlewright.",), ("the bundlewright",))
    return rebuild(example_model, tmp_path_factory.mktemp("reviewed") / "model", review)


def test_a_removed_word_is_gone_from_every_file(reviewed):
    assert "plastocyanin" not in read_arpa(reviewed.arpa).words
    for name in ("vocabulary.txt", "lexicon.dict", "terms.tsv"):
        assert "plastocyanin" not in (reviewed.folder / name).read_text()
    assert len(reviewed.vocabulary) == 8000


def test_additions_spellings_and_pronunciations(reviewed):
    assert (reviewed.terms[0].display, reviewed.terms[0].origin) == ("Quillfrost protocol", "review")
    assert {"quillfrost", "kränz"} <= set(reviewed.vocabulary) and "kranz" not in reviewed.vocabulary
    assert "\nkränz K R EH N T S\n" in reviewed.lexicon.read_text()
    assert {"STROMA", "Kränz"} <= {term.display for term in reviewed.terms}
    assert "elsewhereword" not in reviewed.vocabulary  # keeping does not bring in what this lecture never had


def test_exclusions_and_earlier_transcripts(reviewed):
    assert "violaxanthin" not in reviewed.vocabulary and "bundlewright" in reviewed.vocabulary
    assert reviewed.manifest["counts"]["drop_reasons"] == {"excluded in review": 1}
    assert reviewed.manifest["weights"]["earlier lectures"] > 0.1


def test_an_empty_review_gives_the_first_model_back(example_model, reviewed, tmp_path):
    assert rebuild(reviewed, tmp_path / "model", Review()).manifest["checksums"] == example_model.manifest["checksums"]


def test_site_names():
    addresses = ["https://A.example:8/x#y", "papers.jsonl#a/b", "notes/week1/a.pdf"]
    assert list(map(site_name, addresses)) == ["a.example", "papers.jsonl", "notes/week1"]
