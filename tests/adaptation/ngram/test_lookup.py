import numpy as np
import pytest

from adaptation.ngram import lookup
from adaptation.ngram.lookup import LoadedArpa, SortedArpa
from tests.paths import EXAMPLES


@pytest.mark.parametrize("block", [7, 100, 2048])
def test_searching_the_file_gives_what_kenlm_does(example_model, monkeypatch, block):
    monkeypatch.setattr(lookup, "_BLOCK", block)
    ours, oracle = SortedArpa(example_model.arpa), LoadedArpa(example_model.arpa)
    vocabulary = sorted((example_model.folder / "vocabulary.txt").read_text().split())
    lines = [line.split("\t")[1].split() for line in example_model.arpa.read_text().splitlines() if "\t" in line]
    listed = [word for line in [*lines[:: len(lines) // 300], lines[-1]] for word in line if word != "<s>"]
    words = [*(EXAMPLES / "reference.txt").read_text().lower().split(), vocabulary[0], vocabulary[-1], "zzß", *listed]
    contexts = [ours.opening, oracle.opening]
    for word in [*words, *np.random.default_rng(block).choice(vocabulary, 200).tolist()]:
        (own, contexts[0]), (theirs, contexts[1]) = ours.score(contexts[0], word), oracle.score(contexts[1], word)
        assert own == pytest.approx(theirs, abs=1e-4) and (word in ours) == (word in oracle)
