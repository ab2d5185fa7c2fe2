import gzip

import numpy as np
import pytest
from sklearn.mixture import GaussianMixture

from adaptation import PrelectError
from adaptation.text.languages import profile_for
from adaptation.vocabulary.books import Books, import_books
from adaptation.vocabulary.evidence import Evidence
from adaptation.vocabulary.features import Features
from adaptation.vocabulary.gmm import GmmRanker, Mixture
from adaptation.vocabulary.ranking import ranker_for, select_vocabulary
from tests.builders import zipped

# Word, documents, occurrences. "spread" leads on one count, "burst" on the other, and "steady" is good on both.
ROWS = [
    ("the", 1, 1),
    ("slide", 0, 0),
    ("spread", 50, 50),
    ("burst", 2, 5000),
    ("steady", 40, 2000),
    ("rare", 1, 1),
    ("elsewhere", 0, 0),
]


def ranked(name, size=9, ruling=None):
    values = np.zeros((len(ROWS), 21))
    values[:, :2] = [row[1:] for row in ROWS]
    first, second, *_, last = np.eye(len(ROWS))
    features = Features([row[0] for row in ROWS], values)
    evidence = Evidence(
        features,
        first > 0,
        second,
        0 * first,
        0 * first,
        values[:, 0] / 1000,
        first,
        last,
        np.zeros(0),
        np.array(ruling or [0] * len(ROWS)),
    )
    return " ".join(features.words[row] for row in select_vocabulary(evidence, ranker_for(name), size))


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("doccount", "spread steady burst rare elsewhere"),
        ("f2", "burst steady spread rare elsewhere"),
        ("doc+voccount", "steady burst spread rare elsewhere"),
        ("doc+voccount:1", "spread steady burst rare elsewhere"),
        ("blend", "elsewhere spread steady burst rare"),
    ],
)
def test_rankings_follow_the_common_words_and_the_slides(name, order):
    assert ranked(name) == f"the slide {order}"
    assert ranked(name, 2) == "the slide"


def test_the_learned_ranking_prefers_words_that_many_documents_share():
    assert ranked("learned", 2) == "the slide"
    assert set(ranked("learned", 4).split()) == {"the", "slide", "spread", "steady"}


def test_rulings_outrank_the_ranking():
    assert ranked("doccount", 4, [0, -1, 0, 0, 0, 1, 0]) == "the spread steady rare"


@pytest.mark.parametrize("name", ["f22", "doc+nothing", "doc+voccount:2", "gmm:/no/such", f"gmm:{__file__}"])
def test_bad_rankings(name):
    with pytest.raises(PrelectError):
        ranker_for(name)


def test_a_stored_gmm_scores_as_scikit_learn_does(tmp_path):
    random = np.random.default_rng(0)
    features = Features([""] * 400, random.random((400, 21)))
    samples = features.scaled()[:, [0, 7]]
    fitted = [GaussianMixture(3, random_state=0).fit(part) for part in (samples[:100] ** 2, samples[100:])]
    GmmRanker(("f1", "f8"), *(Mixture(gmm.weights_, gmm.means_, gmm.covariances_) for gmm in fitted)).save(
        tmp_path / "gmm"
    )
    expected = fitted[0].score_samples(samples) - fitted[1].score_samples(samples)
    assert GmmRanker.load(tmp_path / "gmm").score(features) == pytest.approx(expected)


VERSIONS = {
    1: (
        zipped({"1gram.csv": "cell\t1990\t10\t8\t3\ncell\t1991\t20\t9\t4\nCell\t1991\t5\t2\t2\n"}),
        "#Totals\n1990\t9\t9\t300\n1991\t9\t9\t400\n",
    ),
    2: (
        gzip.compress(b"cell\t1990\t10\t3\ncell\t1991\t20\t4\nCell\t1991\t5\t2\ncell_NOUN\t1991\t9\t9\n"),
        " \t1990,9,9,300\t1991,9,9,400\t",
    ),
    3: (
        gzip.compress(b"cell\t1990,10,3\t1991,20,4\nCell\t1991,5,2\n_START_\t1991,9,9\n"),
        " \t1990,9,9,300\t1991,9,9,400\t",
    ),
}


@pytest.mark.parametrize("version", VERSIONS)
def test_google_books_files(tmp_path, version):
    (tmp_path / "grams").write_bytes(VERSIONS[version][0])
    (tmp_path / "totalcounts").write_text(VERSIONS[version][1])
    assert import_books(tmp_path / "books", [tmp_path / "grams", tmp_path / "totalcounts"]) == 1
    pages = 19 if version == 1 else 35  # estimated, where the files have none
    assert Books.load(tmp_path / "books").features(["cell"])[0] == pytest.approx([np.log(100), 35, pages, 7], rel=1e-3)


def test_real_google_books_excerpts(shared, tmp_path):
    excerpt, totals = (
        shared / "data/ngrams" / name
        for name in ("v1-eng-1gram-20090715-excerpt.tsv", "googlebooks-eng-all-totalcounts-20090715.txt")
    )
    import_books(tmp_path / "books", [excerpt, totals])
    rows = [line.split("\t") for line in excerpt.read_text().splitlines() if line.startswith("dichloro")]
    books = Books.load(tmp_path / "books")
    assert books.features([rows[0][0]])[0, 1] == sum(int(row[2]) for row in rows)
    assert books.volumes == sum(int(line.split()[3]) for line in totals.read_text().splitlines()[1:])
    with pytest.raises(PrelectError, match="line 1, is no Google Books entry"):
        import_books(tmp_path / "other", [shared / "data/ngrams/derived-v3-top-1grams-english.csv"])


def test_estimates_order_words_by_rarity():
    common, rare, unknown = Books.estimate(profile_for("en")).features(["the", "enzyme", "zzzzqq"])
    assert common[0] < rare[0] < unknown[0] and (common[1:] > rare[1:]).all()
