import gzip
import math

import numpy as np
import pocketsphinx
import pytest

from adaptation import PrelectError
from adaptation.language_model.background import load_background
from adaptation.ngram.arpa_reader import read_arpa
from adaptation.ngram.arpa_writer import write_arpa
from adaptation.ngram.kneser_ney import estimate
from adaptation.ngram.sentences import Sentences
from adaptation.text.languages import profile_for
from tests.adaptation.ngram.texts import random_sentences

# As other toolkits write it: a comment, spaces, exponents, no <unk>, and a trigram whose suffix was pruned.
FOREIGN = """made by another toolkit

\\data\\
ngram 1 = 4
ngram 2 = 1
ngram 3 = 1

\\1-grams:
-0.5 zèbre -2.5e-1
-inf <s> -0.1
-6E-1 </s>
-0.4 a -0.3

\\2-grams:
-0.2 <s> a -0.05

\\3-grams:
-0.15 <s> a zèbre

\\end\\
"""


def test_a_model_survives_arpa(tmp_path):
    model = estimate(random_sentences(1, 400), 5)
    write_arpa(model, tmp_path / "model.arpa")
    again = read_arpa(tmp_path / "model.arpa")
    assert again.words == model.words
    for old, new in zip(model.levels, again.levels, strict=True):
        for name, array in vars(old).items():
            np.testing.assert_allclose(getattr(new, name), array, atol=1e-5)


@pytest.mark.parametrize(
    "save",
    [str.encode, lambda text: gzip.compress(text.encode()), lambda text: text.replace("\n", "\r\n").encode("utf-16")],
)
def test_another_toolkit_s_file_keeps_its_probabilities(tmp_path, save):
    (tmp_path / "model").write_bytes(save(FOREIGN))
    logprob, _ = read_arpa(tmp_path / "model").score(Sentences.from_lists([["a", "zèbre", "a", "zèbre"]]))
    assert logprob == pytest.approx([-0.2, -0.15, -0.25 - 0.4, -0.3 - 0.5, -0.25 - 0.6])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("just words", "no \\data\\"),
        (FOREIGN.split("-0.15")[0], "declares"),
        (FOREIGN.replace("-0.2 <s> a", "oops <s> a"), "oops"),
        (FOREIGN.replace("a zèbre", "a lion"), "1-grams lack"),
        (FOREIGN.replace("2-grams", "4-grams"), "out of order"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, text, cause):
    (tmp_path / "model").write_text(text)
    with pytest.raises(PrelectError) as refusal:
        read_arpa(tmp_path / "model")
    assert cause in str(refusal.value)


def test_the_default_background_is_pocketsphinx_s_model():
    model = load_background(None, profile_for("en")).model
    assert model.counts == [72_548, 2_051_541, 1_669_625]  # with <unk>
    stock = pocketsphinx.NGramModel.readfile(pocketsphinx.get_model_path("en-us/en-us.lm.bin"))
    words = ["<s>", *"so today we will talk about purple values of the universe".split(), "</s>"]
    expected = [stock.prob(words[max(0, end - 2) : end + 1][::-1]) * math.log10(1.0001) for end in range(1, len(words))]
    assert model.score(Sentences.from_lists([words[1:-1]]))[0] == pytest.approx(expected, abs=2e-4)
