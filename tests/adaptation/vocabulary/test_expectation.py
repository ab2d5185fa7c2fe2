import numpy as np
import pytest
from hypothesis import given, strategies

from adaptation.vocabulary.evidence import Evidence
from adaptation.vocabulary.expectation import expected_frequencies
from adaptation.vocabulary.features import Features


def expected(rows):
    """Each row: count on the slides, share of the close documents, count in all documents, general frequency."""
    slides, topical, occurrences, general = np.array(list(rows.values()), float).T
    values, nothing = np.zeros((len(rows), 21)), np.zeros(len(rows))
    values[:, 1] = occurrences
    features = Features(list(rows), values)
    evidence = Evidence(features, nothing > 0, slides, nothing, nothing, topical, general, general, nothing, nothing)
    return expected_frequencies(evidence, np.arange(len(rows)))


def test_a_word_of_the_close_documents_beats_one_that_all_documents_use():
    shares = expected(
        {
            "the": (900, 0.9, 1e6, 0.9),
            "stroma": (0, 1e-4, 10, 1e-7),
            "preprint": (0, 1e-4, 1000, 1e-7),
            "tuba": (0, 0, 0, 1e-7),
        }
    )
    assert shares["stroma"] > 3 * shares["preprint"] > 30 * shares["tuba"] > 0


def test_without_documents_the_slides_tell_the_topic():
    shares = expected({"the": (900, 0, 0, 0.9), "stroma": (3, 0, 0, 1e-7), "tuba": (0, 0, 0, 1e-7)})
    assert shares["stroma"] > 1000 * shares["tuba"]


@given(strategies.lists(strategies.tuples(*(strategies.floats(0, most) for most in (99, 1, 1e7, 1))), min_size=1))
def test_the_shares_are_positive_and_sum_to_one(rows):
    shares = list(expected({f"w{number}": row for number, row in enumerate(rows)}).values())
    assert min(shares) > 0 and sum(shares) == pytest.approx(1)
