import math

import pytest

from adaptation import Settings, adapt
from adaptation.exports.lists import hotwords
from adaptation.text.forms import WrittenForms
from adaptation.text.languages.english import ENGLISH
from adaptation.text.normalizer import Normalizer
from api.jobs.indexing import review_priorities
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.rewards import Rewards, Weights

DECK = """
# Garbage collection

A garbage collector frees the heap. Each allocator keeps a free list.

Image courtesy of Zorblat Studios via Wikimedia. Copyright Quentin Varnobble.

---

# Allocators

The allocator takes a block from the free list, and the garbage collector puts it back. Each allocator is fast.

    valgrind --leakcheck=yes rho_2

---

# Incrementation Of The Counter

Two allocators share the heap. A larger nonempty bin is split by the allocator. The GPU and both GPUs have a heap.

Image courtesy of Zorblat Studios via Flickr.
"""


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    (deck := tmp_path_factory.mktemp("terms") / "deck.md").write_text(DECK)
    settings = Settings(sources=["none"], vocabulary_size=4000, max_ngrams=50_000)
    return adapt([deck], deck.with_name("model"), settings, terms=["quasicrystal", "thylakoids", "nucleolus"])


def test_the_list_leads_with_the_subject_and_has_no_credits_code_cuts_or_doubles(model):
    listed = [term.display for term in model.terms if term.score and term.origin == "slides"]
    assert {"allocator", "heap", "garbage collector", "free list"} <= set(listed[:8])
    assert ("GPU" in listed) + ("GPUs" in listed) == 1 and "allocators" not in listed
    for junk in ("Zorblat", "Varnobble", "via", "=", "rho_2", "larger nonempty", "each ", "Incrementation"):
        assert not any(junk in term for term in listed) and junk not in hotwords(model)


def test_the_review_list_has_only_unfamiliar_words_that_will_likely_be_said(model):
    assert "allocator" in (words := review_priorities(model))
    assert not {"zorblat", "varnobble", "heap", "leakcheck"} & set(words)


@pytest.mark.parametrize(
    ("typed", "other"), [("quasicrystal", "quasicrystals"), ("thylakoids", "thylakoid"), ("nucleolus", "nucleoli")]
)
def test_a_typed_term_does_not_displace_its_other_forms(model, typed, other):
    for lecture in (Lecture(model), Lecture(None, [typed])):
        rewards = Rewards(lecture.unigrams, Weights().usual_boost, Weights())
        general = dict(zip(lecture.unigrams.rows, lecture.unigrams.general, strict=True))
        chances = [general[word] * math.exp(rewards.whole(word) / Weights().scale) for word in (typed, other)]
        assert rewards.whole(other) > 5 and chances[1] > 0.6 * chances[0]


def test_a_capital_that_is_only_stress_is_dropped_and_a_names_is_kept():
    forms = WrittenForms(Normalizer(ENGLISH))
    forms.observe("We play roulette and write in Python. " * 4)
    forms.observe("we bet on Roulette in Python, or on roulette\n\nIncrementation Of Counters", own=True)
    assert forms.winners() == {"python": "Python"}


def test_a_documents_hyphen_does_not_join_what_the_slides_write_apart():
    forms = WrittenForms(Normalizer(ENGLISH))
    forms.observe("We use regular expressions, and k means, in a well-formed way.", own=True)
    forms.observe("A regular-expression engine has k-means.")
    assert forms.winners() == {"k means": "k-means", "well formed": "well-formed"}
