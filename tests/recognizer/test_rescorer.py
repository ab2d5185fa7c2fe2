import json
import math

import pytest
from hypothesis import given, strategies

from benchmarks.rescorer import gemma
from recognizer.lattice.graph import Lattice, Scales
from recognizer.lattice.stretches import joined, stretches
from tests.paths import EXAMPLES, ROOT


@pytest.fixture(scope="module")
def weights():
    pytest.importorskip("llama_cpp", reason="needs the rescorer extra, which takes long to compile")
    return gemma(ROOT / ".cache/tests")


def lattice_of(*slots):
    links = [(at, at + 1, word, score) for at, slot in enumerate(slots) for word, score in slot.items()]
    return Lattice.connect({at: float(at) for at in range(len(slots) + 1)}, links, 0, len(slots), Scales(sharpness=1.5))


@given(
    strategies.lists(
        strategies.dictionaries(strategies.sampled_from("abcd"), strategies.floats(-4, 0), min_size=1),
        min_size=1,
        max_size=5,
    )
)
def test_stretches_joined_again_have_the_same_posteriors(slots):
    lattice = lattice_of(*slots)
    again = joined(lattice, stretches(lattice, 8, math.inf))
    assert sorted(again.posteriors) == pytest.approx(sorted(lattice.posteriors))


def test_readings_that_differ_only_in_writing_are_one():
    (readings,) = stretches(lattice_of({"The": -1.0, "the": -1.2, "a": -0.9}), 8, 10)
    assert [reading.words for reading in readings] == [["The"], ["a"]]


def test_a_tree_of_readings_scores_as_llama_cpp_does_each_by_itself(weights):
    from llama_cpp import Llama

    from recognizer.rescorer import CausalModel

    model, oracle = (
        CausalModel(weights, 1),
        Llama(str(weights), n_ctx=64, n_batch=64, n_threads=1, logits_all=True, verbose=False),
    )
    context = [model.start, *model.tokens("Plants take in carbon")]
    readings = [model.tokens(text) for text in (" dioxide from the air", " dioxide for the hair", " die oxide from")]
    model.scores([*context, *model.tokens(" and something that is dropped again")], readings[:2])
    expected = []
    for reading in readings:
        oracle.reset()
        oracle.eval(context + reading)
        rows = Llama.logits_to_logprobs(oracle.scores[len(context) - 1 : len(context + reading) - 1])
        expected.append(sum(row[token] for row, token in zip(rows, reading, strict=True)))
    assert model.scores(context, readings) == pytest.approx(expected, abs=0.8)  # its products round by the batch's size
    assert expected[0] > max(expected[1:]) + 5
    assert model.start not in model.tokens("<bos>")


def test_the_rescorer_changes_only_doubtful_words(weights, example_model, prelect, tmp_path):
    command = "transcribe", EXAMPLES / "recording.opus", "--model", example_model.folder, "--without", "speakers"
    command += "--journal", tmp_path / "journal", "--threads", 1, "--out"
    assert (
        prelect(*command, tmp_path / "a.json").status
        == prelect(*command, tmp_path / "b.json", "--rescorer", weights).status
        == 0
    )
    plain, rescored = (json.loads((tmp_path / name).read_text()) for name in ("a.json", "b.json"))
    assert plain["words"] != rescored["words"]
    assert all(
        word["text"].strip(".,").lower() in rescored["text"].lower()
        for word in plain["words"]
        if word["confidence"] > 0.9
    )


def test_a_file_that_is_no_model_is_refused(weights, prelect, tmp_path):
    command = "transcribe", EXAMPLES / "recording.opus", "--out", tmp_path / "a.txt", "--rescorer"
    assert prelect(*command, EXAMPLES / "slides.md").refused("not a GGUF file")
    with weights.open("rb") as whole:
        (tmp_path / "cut.gguf").write_bytes(whole.read(100_000))
    assert prelect(*command, tmp_path / "cut.gguf").refused("cannot load")
    assert prelect(*command[:-1], "--with", "rescorer").refused("--rescorer")
